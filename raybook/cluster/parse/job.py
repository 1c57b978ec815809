"""Where every parse begins: the cheap checks, the model, and the choice of job."""

from contextlib import ExitStack
from typing import Any

from raybook.cluster.parse.file_job import parse_to_file
from raybook.cluster.parse.folder_job import parse_to_folder
from raybook.cluster.parse.overlap import refuse_overlap
from raybook.cluster.parse.report import Report
from raybook.cluster.parse.request import Request
from raybook.cluster.parse.sources import refuse_unusable, stored_standard_input
from raybook.errors import UsageError
from raybook.formats.reading import STANDARD_STREAM, data_files
from raybook.formats.registry import checked_format
from raybook.pipeline.model import Model


def run_parse(request: Request) -> dict[str, Any]:
    """Parse, and return the report. Work left undone is a JobError."""
    source, target = request.source, request.target
    report = Report(source, target, request.options.chosen())
    _check_arguments(request)
    with ExitStack() as stack:
        files = []
        if source != STANDARD_STREAM:
            files = data_files(source)
            refuse_overlap(source, files, target, request.to_folder)
            refuse_unusable(files, request.options)
        model = Model.load(request.model)
        report.model = {"url": request.model, "fingerprint": model.fingerprint}
        if not request.to_folder:
            return parse_to_file(request, files, model, report)
        files = files or [stack.enter_context(stored_standard_input(target))]
        return parse_to_folder(request, files, model, report)


def _check_arguments(request: Request) -> None:
    if not request.source or not request.target:
        raise UsageError("The input and the output must each be a path, a URL or `-`.")
    for format in filter(None, (request.options.input_format, request.output_format)):
        checked_format(format)
    if request.workers is not None and request.workers < 1:
        raise UsageError(f"--workers must be at least 1, not {request.workers}.")
    if not request.to_folder and (request.address or (request.workers or 1) > 1):
        request.callback.notice(
            "One file is written by this process alone. To use workers, make the output a folder."
        )
