"""The parse job: any input to a folder of Parquet shards, each sentence exactly once."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from raybook.cluster.capacity import PARSE_MEMORY
from raybook.cluster.connection import connect, is_private
from raybook.errors import JobError, RaybookError
from raybook.formats.input.parts import why_undivided
from raybook.job.execution import Execution, ParsePool
from raybook.job.lease import Lease
from raybook.job.output_folder import OutputFolder
from raybook.job.planning import JobPlan, JobSpec, StorageState, plan
from raybook.job.probes import probe_storage
from raybook.job.product import Product
from raybook.job.provenance import Provenance, bundled_name
from raybook.job.record import JobRecord
from raybook.job.report import Report, raybook_version
from raybook.job.request import Request
from raybook.job.shards import InputShard, output_name, rejects_name
from raybook.job.sources import stored_standard_input
from raybook.job.stream import first_rejection
from raybook.job.worker import WorkerConfig
from raybook.machine import local_workers
from raybook.pipeline.bundled import DEFAULT, FORMER_DEFAULTS, bundled
from raybook.pipeline.model import Model
from raybook.progress import printable
from raybook.storage import InputFile, join, redacted
from raybook.storage.hub import is_on_hub

_FAILURES_SHOWN = 5
_OUTPUT_MISSING = (
    "a worker wrote it, but it is not there. Use storage that all nodes share, such as S3."
)
# A shard with so many bytes, and so large a share of the work, keeps other workers waiting.
_LARGE_BYTES, _LARGE_SHARE = 1 << 20, 1 / 16


def parse_to_folder(
    request: Request, files: Sequence[InputFile], model: Model, report: Report
) -> dict[str, Any]:
    if is_on_hub(request.output):
        request.callback.notice(
            f"{request.output} is on the Hugging Face Hub, where every shard is a commit, and "
            "commits are rationed. Write to a disk or a bucket, and upload the folder afterwards."
        )
    lease = Lease(request.output, request.input)
    with lease.held(request.callback), ExitStack() as stack:
        files = files or [stack.enter_context(stored_standard_input(request.output))]
        found = probe_storage(request, files)
        model, planned = make_plan(request, found, model, report)
        folder = OutputFolder(lease, planned.record, found.sizes)
        folder.begin(planned.pending)
        try:
            if planned.pending:
                config = WorkerConfig(
                    request.options, request.product, request.aliases, folder.url, lease.token
                )
                with start_pool(request, config, model, len(planned.pending), report) as pool:
                    Execution(request, pool, folder, report).run(planned.shards)
        finally:
            # After Ctrl-C too, so that the next run finds everything that was finished.
            summary = _close(folder, report)
            for notice in request.product.notices(summary["counts"]):
                request.callback.notice(notice)
            request.callback.finished(summary)
    if report.failures:
        raise JobError(_failure_message(report))
    report.raise_if_all_rejected()
    return summary


def make_plan(
    request: Request, found: StorageState, model: Model, report: Report
) -> tuple[Model, JobPlan]:
    """The plan, and the model that carries it out. The user is told what it entails."""
    name = bundled_name(request.model)
    if former := _former_default(request, found.record):
        request.callback.notice(
            f"{redacted(request.output)} was begun with the model that is now called {former}, "
            f"and goes on with it. To parse everything with today's {DEFAULT}, add --overwrite."
        )
        name, model = former, Model.load(bundled(former))
        report.model = {"url": name, "fingerprint": model.fingerprint}
    settings: dict[str, Any] = {"model": model.fingerprint, "options": request.options.chosen()}
    settings |= request.product.settings()
    if request.aliases:
        settings["names"] = request.aliases.fingerprint
    provenance = Provenance(raybook_version(), model.fingerprint, name, settings.get("rules"))
    spec = JobSpec(
        request.input, request.output, settings, provenance, request.overwrite, request.prune
    )
    planned = plan(spec, found)
    for notice in [*planned.notices, *_notice_of_large_shards(request, found, planned.pending)]:
        request.callback.notice(notice)
    report.shards, report.rejects = len(planned.shards), join(request.output, "_rejects")
    return model, planned


def _former_default(request: Request, record: JobRecord) -> str | None:
    """The present name of a folder's model, if that was the default then and is still bundled."""
    if request.model not in (None, DEFAULT) or request.overwrite or not record.settings:
        return None
    is_same_job = record.settings.get("options") == request.options.chosen() and (
        record.settings.get("product", Product.name) == request.product.name
    )
    return FORMER_DEFAULTS.get(record.settings["model"]) if is_same_job else None


def _notice_of_large_shards(
    request: Request, found: StorageState, pending: Sequence[InputShard]
) -> Iterator[str]:
    """A job lasts as long as its largest shard, however many workers it has."""
    limit = max(_LARGE_BYTES, _LARGE_SHARE * sum(shard.size for shard in pending))
    undivided = (shard for shard in pending if shard.parts == found.most_parts.get(shard.file.name))
    large = {shard.file: shard.size for shard in undivided if shard.size > limit}
    if large and request.workers != 1:
        file = max(large, key=large.__getitem__)
        others = f" So it is with {len(large) - 1} more of the files." * (len(large) > 1)
        yield why_undivided(file.name, request.reading) + others


@contextmanager
def start_pool(
    request: Request, config: WorkerConfig, model: Model, shards: int, report: Report
) -> Iterator[ParsePool]:
    callback, workers = request.callback, request.workers
    if is_private(request.address):
        workers = min(workers or local_workers(PARSE_MEMORY), shards)
    callback.stage("Starting Ray" if is_private(request.address) else "Joining the cluster")
    with connect(request.address, workers or 1):
        # Only now, because `connect` has settings to make before Ray is first imported.
        from raybook.cluster.pool import Pool

        callback.stage("Starting workers (the first run on a machine compiles)")
        pool: ParsePool = Pool(config.start, model, workers, report.run, callback)
        with closing(pool):
            yield pool
        report.ended = time.monotonic()


def _close(folder: OutputFolder, report: Report) -> dict[str, Any]:
    for stem in folder.audit():
        report.failures.append(
            {"shard": join(folder.url, output_name(stem)), "reason": _OUTPUT_MISSING}
        )
    for entry in folder.record.entries.values():
        if done := entry["done"]:
            report.shards_done += 1
            report.tally.add(done["tally"])
            report.notices.update(done.get("notices", []))
    report.made_by, report.first_reason = folder.record.shard_counts(), _first_reason(folder)
    summary = report.as_dict()
    folder.close(summary)
    report.warn_once(report.notices)
    return summary


def _first_reason(folder: OutputFolder) -> str | None:
    for stem, entry in folder.record.entries.items():
        if entry["done"] and entry["done"]["tally"].get("rejected_rows"):
            with suppress(RaybookError, ValueError):  # The job need not fail for want of this.
                return first_rejection(join(folder.url, rejects_name(stem)))
            break
    return None


def _failure_message(report: Report) -> str:
    lines = [f"{len(report.failures):,} of {report.shards:,} shards failed; the rest are written."]
    for failure in report.failures[:_FAILURES_SHOWN]:
        named = failure["reason"].startswith(failure["shard"])
        lines.append("  " + ("" if named else f"{failure['shard']}: ") + failure["reason"])
    lines.append("_report.json lists them all. Running the same command again tries only those.")
    return printable("\n".join(lines))
