"""What the benchmarks share: reading a bank, scoring, timing, and printing a table."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from raybook.corpus.batch import Batch
from raybook.evaluation.metrics import score
from raybook.formats.input.reading import read_batches
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline

# The last is for PyTorch. onnxruntime has no such setting.
AS_AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "FBGEMM_ENABLE_INSTRUCTIONS": "AVX2",
}


class Result(NamedTuple):
    name: str
    rate: float  # sentences a second
    score: float | None  # LF
    memory: int
    size: int
    load_seconds: float
    instructions: str = ""  # of raybook's kernels


class Run(NamedTuple):
    output: str
    errors: str
    seconds: float
    peak_memory: int


def run_watched(command: Sequence[object], whole_tree: bool = False, **settings: str) -> Run:
    """Run a command, and note its peak resident size, or that of all its processes together."""
    started, peak, words = time.perf_counter(), 0, list(map(str, command))
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(words, stdout=output, stderr=errors, env=os.environ | settings)
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(1 if whole_tree else 0.02)
            now = _shared_out(process.pid) if whole_tree else _bytes(process.pid, "status", "VmHWM")
            peak = max(peak, now)
        seconds = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{words[0]} failed:\n{errors.read()[-2000:]}")
        return Run(output.read(), errors.read(), seconds, peak)


def _shared_out(process: int) -> int:
    """The memory of a process and its descendants, with shared pages counted once."""
    children: list[int] = []
    with suppress(OSError):
        for listing in Path(f"/proc/{process}/task").glob("*/children"):
            children += map(int, listing.read_text().split())
    return _bytes(process, "smaps_rollup", "Pss") + sum(map(_shared_out, children))


def _bytes(process: int, file: str, field: str) -> int:
    with suppress(OSError):
        if found := re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process}/{file}").read_text()):
            return 1024 * int(found[1])
    return 0


def bank_of(source: str) -> Batch:
    return Batch.concatenate(read_batches(source))


def lf_of(model: Model, gold: Batch) -> float:
    return score([gold], [Pipeline(model).parse(gold).batch]).as_dict()["LF"]


def rate_of(model: Model, sentences: Batch, repeats: int = 3) -> float:
    """The median of sentences a second of CPU time, Arrow in to Arrow out."""
    pipeline, seconds = Pipeline(model), []
    pipeline.warm_up()
    for _ in range(repeats):
        started = time.process_time()
        pipeline.parse(sentences)
        seconds.append(time.process_time() - started)
    return len(sentences) / statistics.median(seconds)


class RelativeSpeed:
    """Rates swing with the machine, so parsers are compared with the first that was timed."""

    def __init__(self, sentences: Batch) -> None:
        self._sentences, self._first = sentences, 0.0

    def of(self, model: Model) -> str:
        rate = rate_of(model, self._sentences)
        self._first = self._first or rate
        return f"{rate / self._first:.2f}"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def percent(share: float) -> str:
    return f"{100 * share:.2f}"
