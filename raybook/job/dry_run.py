"""What a run would do, found out without Ray and without writing anything."""

from collections.abc import Sequence
from typing import Any

from raybook.formats.input.reading import STANDARD_STREAM
from raybook.job import lease
from raybook.job.folder_job import make_plan
from raybook.job.probes import probe_storage
from raybook.job.report import Report
from raybook.job.request import Request
from raybook.job.shards import output_name
from raybook.job.sources import stored_standard_input
from raybook.pipeline.model import Model
from raybook.storage import InputFile, join, name_of, read_current, stat_file


def dry_run(
    request: Request, files: Sequence[InputFile], model: Model, report: Report
) -> dict[str, Any]:
    """Refuses whatever the run itself would refuse before it starts Ray."""
    if not files:
        with stored_standard_input(request.output, is_dry=True) as piped:
            files = [piped]
    size = sum(file.size for file in files)
    summary = {
        "input": report.source,
        "output": report.target,
        "files": [file.name for file in files],
        "bytes": size,
        "left_out": report.left_out,
    }
    if not request.to_folder:
        exists = request.output != STANDARD_STREAM and stat_file(request.output)
        replaced = [name_of(request.output)] if exists else []
        whole = {"shards_done": 0, "to_parse": summary["files"], "bytes_to_parse": size}
        return summary | whole | {"to_replace": replaced, "to_remove": []}

    if holder := read_current(join(request.output, lease.NAME)):
        request.callback.notice(f"{request.output} is held by {lease.describe(holder)}.")
    found = probe_storage(request, files)
    _, planned = make_plan(request, found, model, report)
    to_write = (output_name(shard.stem) for shard in planned.pending)
    obsolete = map(output_name, planned.record.obsolete)
    return summary | {
        "shards_done": len(planned.shards) - len(planned.pending),
        "to_parse": [shard.label(shard.file.name) for shard in planned.pending],
        "bytes_to_parse": round(sum(shard.size for shard in planned.pending)),
        "to_replace": [name for name in to_write if name in found.sizes],
        "to_remove": [name for name in obsolete if name in found.sizes],
    }
