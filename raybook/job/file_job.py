"""Parsing to one file or to standard output, in this process and without Ray."""

import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from typing import Any

import pyarrow as pa

from raybook.corpus.validated import Rejection
from raybook.formats.input.reading import STANDARD_STREAM, read_standard_input
from raybook.job.duplicate_ids import IdSample
from raybook.job.prescan import prescan_shard, widest_kept
from raybook.job.report import Report
from raybook.job.request import Request
from raybook.job.shards import InputShard
from raybook.job.sources import NamedBatches, read_shard
from raybook.job.stream import Reject, parse_stream, rejects_file, start_pipeline
from raybook.pipeline.model import Model
from raybook.storage import InputFile, beside, mark_output, name_of, remove


class _NothingParsedError(Exception):
    """Keeps an empty file from replacing the output, while the rejects are still published."""


def parse_to_file(
    request: Request, files: Sequence[InputFile], model: Model, report: Report
) -> dict[str, Any]:
    callback, product, counters = request.callback, request.product, report.tally
    callback.stage("Loading the kernels")
    pipeline = start_pipeline(model, request.options, product)
    report.run.startup_seconds = time.monotonic() - report.started
    counters.restart()
    ids = IdSample()
    callback.stage("Parsing" if product.is_graphs else f"Making {product.name}")

    def announce(source: str, rejection: Rejection) -> None:
        callback.notice(f"Rejected: {rejection.describe(source)}")

    def tables(store: Reject) -> Iterator[pa.RecordBatch]:
        def reject(source: str, rejection: Rejection) -> None:
            report.first_reason = report.first_reason or rejection.describe(source)
            store(source, rejection)

        rows = ids.watching(_rows(request, files, report))
        for table in parse_stream(pipeline, product, request.aliases, rows, counters, reject):
            report.run.sentences = int(counters.sums["sentences"])
            report.run.given_graphs = int(counters.sums["given_graphs"])
            callback.progress(report.run.sentences)
            yield table
        if report.all_rejected:
            raise _NothingParsedError

    if request.output != STANDARD_STREAM:
        report.rejects = beside(request.output, f"_{name_of(request.output)}.rejects.jsonl")
    with (
        rejects_file(report.rejects) if report.rejects else nullcontext(announce) as store,
        suppress(_NothingParsedError),
    ):
        product.write_file(tables(store), request.output, request.output_format)
    counters.lap("write")
    report.notices.update(ids.notices())
    report.warn_once(report.notices)
    report.raise_if_all_rejected()
    mark_output(request.input, request.output)
    if report.rejects and not report.first_reason:
        remove([report.rejects])  # An earlier run's.
    summary = report.as_dict()
    for notice in product.notices(summary["counts"]):
        callback.notice(notice)
    callback.finished(summary)
    return summary


def _rows(request: Request, files: Sequence[InputFile], report: Report) -> NamedBatches:
    reading = request.reading
    if not files:
        yield from read_standard_input(reading, report.notices)
    prescanned = map(InputShard, files if reading.columns.keep else ())
    kept = widest_kept({shard: prescan_shard(shard, reading) for shard in prescanned}, reading)
    for file in files:
        yield from read_shard(InputShard(file, kept=kept), reading, report.notices)
