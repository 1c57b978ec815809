"""Parsing to one file or to standard output, in this process and without Ray."""

import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

from raybook.cluster.parse.report import Report
from raybook.cluster.parse.request import Request
from raybook.cluster.parse.sources import validate_files, validate_standard_input
from raybook.cluster.parse.stream import Reject, parse_stream, rejects_file
from raybook.corpus.batch import Batch
from raybook.corpus.storage import InputFile, absolute, remove
from raybook.corpus.validated import Rejection
from raybook.formats.reading import STANDARD_STREAM
from raybook.formats.writing import write_batches
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline


def parse_to_file(
    request: Request, files: Sequence[InputFile], model: Model, report: Report
) -> dict[str, Any]:
    callback, options, tally = request.callback, request.options, report.tally
    callback.stage("Loading the kernels")
    pipeline = Pipeline(model, options.max_tokens)
    pipeline.warm_up()
    report.run.startup_seconds = time.monotonic() - report.started
    tally.restart()
    callback.stage("Parsing")

    def announce(source: str, rejection: Rejection) -> None:
        callback.notice(f"Rejected: {rejection.describe(source)}")

    def parsed(reject: Reject) -> Iterator[Batch]:
        rows = validate_files(files, options) if files else validate_standard_input(options)
        for batch in parse_stream(pipeline, rows, tally, reject):
            report.run.sentences += len(batch)
            callback.progress(report.run.sentences)
            yield batch

    if request.target != STANDARD_STREAM:
        folder, _, name = absolute(request.target).rpartition("/")
        report.rejects = f"{folder}/_{name}.rejects.jsonl"
    with rejects_file(report.rejects) if report.rejects else nullcontext(announce) as reject:
        write_batches(parsed(reject), request.target, format=request.output_format)
    tally.lap("write")
    if report.rejects and not tally.sums["rejected_rows"]:
        remove([report.rejects])  # An earlier run's.
    summary = report.as_dict()
    callback.finished(summary)
    return summary
