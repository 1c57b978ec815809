"""The parse job: any input to a folder of Parquet shards, each sentence exactly once."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from raybook.cluster.capacity import PARSE_MEMORY
from raybook.cluster.connection import connect, is_private
from raybook.cluster.shard_queue import Failed
from raybook.errors import JobError, RaybookError, StorageError
from raybook.formats.input.parts import why_undivided
from raybook.job.lease import Lease
from raybook.job.output_folder import OutputFolder
from raybook.job.planning import Findings, Goal, Plan, plan
from raybook.job.prescan import informed, kept_in_output, to_survey, widest_kept
from raybook.job.probes import gather
from raybook.job.report import Report, raybook_version
from raybook.job.request import Request
from raybook.job.shards import Shard, output_name, rejects_name
from raybook.job.sources import stored_standard_input
from raybook.job.stream import first_rejection
from raybook.job.worker import Assignment
from raybook.machine import local_workers
from raybook.pipeline.bundled import DEFAULT, FORMER_DEFAULTS, bundled
from raybook.pipeline.model import Model
from raybook.storage import InputFile, join, redacted

if TYPE_CHECKING:
    from raybook.cluster.pool import Pool

_FAILURES_SHOWN = 5
_UNSEEN = "a worker wrote it, but it is not there. Use storage that all nodes share, such as S3."
# A shard with so many bytes, and so large a share of the work, keeps other workers waiting.
_LARGE_BYTES, _LARGE_SHARE = 1 << 20, 1 / 16


def parse_to_folder(
    request: Request, files: Sequence[InputFile], model: Model, report: Report
) -> dict[str, Any]:
    lease = Lease(request.output, request.input)
    with lease.held(request.callback), ExitStack() as stack:
        files = files or [stack.enter_context(stored_standard_input(request.output))]
        found = gather(request, files)
        model, planned = make_plan(request, found, model, report)
        folder = OutputFolder(lease, planned.record, found.sizes)
        folder.begin(planned.pending)
        try:
            if planned.pending:
                assignment = Assignment(request.options, request.product, folder.url, lease.token)
                with start_pool(request, assignment, model, len(planned.pending), report) as pool:
                    shards = _survey(request, pool, planned.shards, folder, report)
                    _parse(request, pool, shards, folder, report)
        finally:
            # After Ctrl-C too, so that the next run finds everything that was finished.
            summary = _close(folder, report)
            request.callback.finished(summary)
    if report.failures:
        raise JobError(_failure_message(report))
    report.raise_if_all_rejected()
    return summary


def make_plan(
    request: Request, found: Findings, model: Model, report: Report
) -> tuple[Model, Plan]:
    """The plan, and the model that carries it out. The user is told what it entails."""
    model = _former_default(request, found, report) or model
    recipe = _recipe(request, model.fingerprint)
    allowed = (request.overwrite, request.prune)
    planned = plan(Goal(request.input, request.output, recipe, raybook_version(), *allowed), found)
    for notice in [*planned.notices, *_tell_of_large_shards(request, found, planned.pending)]:
        request.callback.notice(notice)
    report.shards, report.rejects = len(planned.shards), join(request.output, "_rejects")
    return model, planned


def _recipe(request: Request, fingerprint: str) -> dict[str, Any]:
    return {"model": fingerprint, "options": request.options.chosen(), **request.product.recipe()}


def _former_default(request: Request, found: Findings, report: Report) -> Model | None:
    """The command that began a folder goes on with its model, though its name has moved on."""
    if request.model not in (None, DEFAULT) or request.overwrite:
        return None
    for fingerprint, name in FORMER_DEFAULTS.items():
        if found.record.recipe == _recipe(request, fingerprint):
            request.callback.notice(
                f"{redacted(request.output)} was begun with the model that is now called {name}, "
                f"and goes on with it. To parse everything with today's {DEFAULT}, add --overwrite."
            )
            report.model = {"url": name, "fingerprint": fingerprint}
            return Model.load(bundled(name))
    return None


def _tell_of_large_shards(
    request: Request, found: Findings, pending: Sequence[Shard]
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
    request: Request, assignment: Assignment, model: Model, shards: int, report: Report
) -> Iterator["Pool"]:
    callback, workers = request.callback, request.workers
    if is_private(request.address):
        workers = min(workers or local_workers(PARSE_MEMORY), shards)
    callback.stage("Starting Ray" if is_private(request.address) else "Joining the cluster")
    with connect(request.address, workers or 1):
        # Only now, because `connect` has settings to make before Ray is first imported.
        from raybook.cluster.pool import Pool

        callback.stage("Starting workers (the first run on a machine compiles)")
        with closing(Pool(assignment, model, workers, report.run, callback)) as pool:
            yield pool
        report.ended = time.monotonic()


def _survey(
    request: Request, pool: "Pool", shards: Sequence[Shard], folder: OutputFolder, report: Report
) -> list[Shard]:
    """The shards that are left to parse, each with what it must know of the others."""
    reading, entries = request.reading, folder.record.entries
    pending = [shard for shard in shards if not entries[shard.stem]["done"]]
    surveys, unread = {}, {}
    for settled in pool.run("survey", to_survey(shards, pending, reading)):
        folder.save_when_due()
        for shard, outcome in settled:
            if isinstance(outcome, Failed):
                unread[shard.file] = outcome.reason
            else:
                surveys[shard] = outcome
    if not surveys and not unread:
        return pending

    done = next((shard for shard in shards if entries[shard.stem]["done"]), None)
    earlier = []
    if done and reading.columns.keep:
        earlier.append(kept_in_output(join(folder.url, output_name(done.stem)), reading))
    kept = widest_kept(surveys, reading, *earlier)
    if earlier and kept != earlier[0]:
        request.callback.notice(
            "New input needs wider types for the kept columns, so every shard is parsed again."
        )
        folder.begin(shards)
        return _survey(request, pool, shards, folder, report)
    for shard in pending:
        if shard.file in unread:
            report.failures.append({"shard": str(shard), "reason": unread[shard.file]})
    readable = (shard for shard in informed(shards, surveys, kept) if shard.file not in unread)
    return [shard for shard in readable if not entries[shard.stem]["done"]]


def _parse(
    request: Request, pool: "Pool", shards: Sequence[Shard], folder: OutputFolder, report: Report
) -> None:
    callback, run = request.callback, report.run
    done_before = sum(bool(entry["done"]) for entry in folder.record.entries.values())
    for settled in pool.run("parse", shards):
        for shard, outcome in settled:
            if isinstance(outcome, Failed):
                report.failures.append({"shard": str(shard), "reason": outcome.reason})
            else:
                folder.finish(shard, outcome.completion)
                run.add_shard(outcome.completion["tally"], outcome.peak_memory)
        if run.nodes:
            run.startup_seconds = run.startup_seconds or time.monotonic() - report.started
            callback.progress(run.sentences, done_before + run.shards, report.shards)
        try:
            folder.save_when_due()
        except StorageError as error:
            callback.notice(f"{error}\nThe job goes on, and will save its record later.")


def _close(folder: OutputFolder, report: Report) -> dict[str, Any]:
    for stem in folder.audit():
        report.failures.append({"shard": join(folder.url, output_name(stem)), "reason": _UNSEEN})
    for entry in folder.record.entries.values():
        if done := entry["done"]:
            report.shards_done += 1
            report.tally.add(done["tally"])
            report.notices.update(done.get("notices", []))
    report.versions, report.first_reason = folder.record.versions, _first_reason(folder)
    summary = report.as_dict()
    folder.close(summary)
    report.tell(report.notices)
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
    return "\n".join(lines)
