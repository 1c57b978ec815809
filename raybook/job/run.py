"""Where every parse begins: the cheap checks, the model, and the choice of job."""

from collections.abc import Sequence
from typing import Any

from raybook.corpus.schema import PREFIX
from raybook.errors import UsageError
from raybook.formats.input.folders import choose_files
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.job.dry_run import dry_run
from raybook.job.file_job import parse_to_file
from raybook.job.folder_job import parse_to_folder
from raybook.job.prescan import refuse_missing_kept
from raybook.job.report import Report
from raybook.job.request import Request
from raybook.job.sources import refuse_unusable
from raybook.pipeline.model import Model
from raybook.storage import InputFile, redacted, refuse_overlap


def run_parse(request: Request) -> dict[str, Any]:
    """Parse, and return the report; or the plan of a dry run. Work left undone is a JobError."""
    _check_arguments(request)
    names = redacted(request.source), redacted(request.target)
    report = Report(*names, request.options.chosen(), request.product)
    if request.names and request.aliases:
        report.names = {"url": redacted(request.names), "fingerprint": request.aliases.fingerprint}
    files = [] if request.source == STANDARD_STREAM else _usable_files(request, report)
    model = Model.load(request.model)
    report.model = {"url": request.model and redacted(request.model)}
    report.model["fingerprint"] = model.fingerprint
    job = dry_run if request.dry_run else parse_to_folder if request.to_folder else parse_to_file
    return job(request, files, model, report)


def _check_arguments(request: Request) -> None:
    if not request.source or not request.target:
        raise UsageError("The input and the output must each be a path, a URL or `-`.")
    if request.workers is not None and request.workers < 1:
        raise UsageError(f"--workers must be at least 1, not {request.workers}.")
    request.product.check(request.options)
    if taken := [name for name in request.options.keep if name in request.product.later_columns]:
        renamed = ", ".join(f"`{name}` is called `{PREFIX}{name}`" for name in taken)
        request.callback.notice(f"Kept columns keep their names, so raybook's own {renamed}.")
    if not request.to_folder and (request.address or (request.workers or 1) > 1):
        request.callback.notice(
            "One file is written by this process alone. To use workers, make the output a folder."
        )
    if request.prune and not request.to_folder:
        request.callback.notice("--prune is not used, since the output is one file.")


def _usable_files(request: Request, report: Report) -> Sequence[InputFile]:
    files, left_out = choose_files(
        request.input, request.reading, report.notices, skip_earlier_outputs=True
    )
    # An unfinished job's folder is of no concern where only the text beside it is read.
    reads_shards = any(file.name.endswith(".parquet") for file in files)
    report.is_input_unfinished = reads_shards and report.notices.count("unfinished_input") > 0
    report.files, report.left_out = len(files), [file.name for file in left_out]
    refuse_overlap(request.input, files, request.output, request.to_folder)
    report.warn_once(report.notices)
    sample_notices = refuse_unusable(files, request.reading)
    if request.to_folder or request.dry_run:
        # One file's job prescans the input in any case, and tells all that it has seen at its end.
        refuse_missing_kept(files, request.reading)
        report.warn_once(sample_notices)
    return files
