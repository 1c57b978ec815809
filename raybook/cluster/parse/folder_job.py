"""The parse job: any input to a folder of Parquet shards, each sentence exactly once."""

import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from raybook.cluster.connection import connect, is_private
from raybook.cluster.parse.job_record import JobRecord
from raybook.cluster.parse.planning import plan
from raybook.cluster.parse.report import Report
from raybook.cluster.parse.request import Request
from raybook.cluster.parse.shards import Shard, output_name
from raybook.corpus.storage import InputFile, join
from raybook.errors import JobError, StorageError
from raybook.machine import local_cores
from raybook.pipeline.model import Model

_FAILURES_SHOWN = 5
_UNSEEN = "a worker wrote it, but it is not there. Use storage that all nodes share, such as S3."


def parse_to_folder(
    request: Request, files: Sequence[InputFile], model: Model, report: Report
) -> dict[str, Any]:
    record, pending = plan(request, files, model.fingerprint)
    report.shards, report.rejects = len(record.entries), join(record.folder, "_rejects")
    try:
        if pending:
            _parse_on_ray(request, pending, model, record, report)
    finally:
        # After Ctrl-C too, so that the next run finds everything that was finished.
        summary = _close(record, report)
        request.callback.finished(summary)
    if report.failures:
        raise JobError(_failure_message(report))
    return summary


def _parse_on_ray(
    request: Request, shards: Sequence[Shard], model: Model, record: JobRecord, report: Report
) -> None:
    callback, run, workers = request.callback, report.run, request.workers
    if is_private(request.address):
        workers = min(workers or local_cores(), len(shards))
    callback.stage("Starting Ray" if is_private(request.address) else "Joining the cluster")
    with connect(request.address, workers or 1):
        # Only now, because `connect` has settings to make before Ray is first imported.
        from raybook.cluster.parse.pool import Pool
        from raybook.cluster.parse.worker import Failed

        callback.stage("Starting workers (the first run on a machine compiles)")
        with closing(Pool(request, model, workers, run)) as pool:
            for settled in pool.run(shards):
                for shard, outcome in settled:
                    if isinstance(outcome, Failed):
                        report.failures.append({"shard": str(shard), "reason": outcome.reason})
                    else:
                        record.add(shard, outcome.completion)
                        run.add_shard(outcome.completion["tally"], outcome.peak_memory)
                if run.nodes:
                    run.startup_seconds = run.startup_seconds or time.monotonic() - report.started
                    done = report.shards - len(shards) + run.shards
                    callback.progress(run.sentences, done, report.shards)
                try:
                    record.save_when_due()
                except StorageError as error:
                    callback.notice(f"{error}\nThe job goes on, and will save its record later.")
        report.ended = time.monotonic()


def _close(record: JobRecord, report: Report) -> dict[str, Any]:
    for stem in record.audit():
        report.failures.append({"shard": join(record.folder, output_name(stem)), "reason": _UNSEEN})
    for entry in record.entries.values():
        if entry["done"]:
            report.shards_done += 1
            report.tally.add(entry["done"]["tally"])
    summary = report.as_dict()
    record.close(summary)
    return summary


def _failure_message(report: Report) -> str:
    lines = [f"{len(report.failures):,} of {report.shards:,} shards failed; the rest are written."]
    for failure in report.failures[:_FAILURES_SHOWN]:
        named = failure["reason"].startswith(failure["shard"])
        lines.append("  " + ("" if named else f"{failure['shard']}: ") + failure["reason"])
    lines.append("_report.json lists them all. Running the same command again tries only those.")
    return "\n".join(lines)
