"""Compiling the kernels ahead of any job, on all cores."""

import logging
import multiprocessing
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from raybook.corpus.batch import Batch
from raybook.errors import RaybookError
from raybook.extraction.events.table import extract_events
from raybook.jit import cache_root, compile_together, missing_kernels
from raybook.machine import local_cores
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline

_MOST_PROCESSES = 6  # With more, all would only wait for the largest kernel.


def warm_up(models: Sequence[str], events: bool) -> Path:
    """Returns the folder that has the kernels."""
    if not (folder := cache_root()):
        raise RaybookError("No folder can hold the kernels. Set RAYBOOK_CACHE to a writable one.")
    task = _small_task(models, events)
    helpers = min(local_cores(), _MOST_PROCESSES, len(missing_kernels(task))) - 1
    if helpers < 1:
        compile_together(task)
        return folder
    with ProcessPoolExecutor(helpers, multiprocessing.get_context("spawn")) as pool:
        for _ in range(helpers):
            pool.submit(_help, models, events)  # What a helper fails to compile, this process does.
        compile_together(task)
    return folder


def _help(models: Sequence[str], events: bool) -> None:
    logging.getLogger("raybook").setLevel(logging.ERROR)
    compile_together(_small_task(models, events))


def _small_task(models: Sequence[str], events: bool) -> Callable[[], None]:
    pipelines = [Pipeline(Model.load(name)) for name in models]

    def task() -> None:
        graphs = Batch.concatenate(pipeline.parse_sample() for pipeline in pipelines)
        if events:
            list(extract_events(graphs))

    return task
