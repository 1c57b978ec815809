"""What the driver needs for many input files: python jobs/benchmarks/planning.py

No Ray is started. docs/reference/benchmarks.md explains each figure.
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast
from unittest.mock import patch

import numpy as np
import typer

import raybook
from raybook.job import folder_job
from raybook.job.shards import output_name
from raybook.job.worker import Finished
from raybook.machine import peak_memory

MODEL = "en-fast"
FILES_A_FOLDER = 1000
STEPS = {"Plan (`--dry-run`)": {"dry_run": True}, "Plan and record every shard": {}, "Resume": {}}


def main(fewer: int = 10_000, more: int = 100_000) -> None:
    print("| Step | Files | CPU seconds | Peak MB | µs a file | Bytes a file |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as name:
        folders = {files: write_files(Path(name, str(files)), files) for files in (1, fewer, more)}
        for step, options in STEPS.items():
            figures = {files: measure(folder, options) for files, folder in folders.items()}
            least_seconds, least_bytes = figures.pop(1)
            for files, (seconds, peak) in figures.items():
                print(
                    f"| {step} | {files:,} | {seconds:.1f} | {peak / 1e6:.0f} "
                    f"| {(seconds - least_seconds) / files * 1e6:.0f} "
                    f"| {(peak - least_bytes) / files:,.0f} |",
                    flush=True,
                )


def write_files(folder: Path, files: int) -> Path:
    for number in range(files):
        path = folder / f"in/{number // FILES_A_FOLDER:03}/{number:06}.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("Otters eat fish.\n")
    return folder


def measure(folder: Path, options: dict[str, bool]) -> tuple[float, int]:
    """Each step has a new driver process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as driver:
        return driver.submit(_drive, folder, options).result()


def _drive(folder: Path, options: dict[str, bool]) -> tuple[float, int]:
    # A real shard's counts and times, since the record's size depends on them.
    counts = ("sentences", "tokens", "arcs", "rounds", "bound", "optimal")
    tally = dict.fromkeys(counts, 1) | {f"parse.step{n}_seconds": 0.0012 for n in range(14)}

    def run(task: str, shards: Any, **options: Any) -> Any:
        for shard in shards:
            (folder / "out" / output_name(shard.stem)).touch()
            yield [
                (
                    shard,
                    Finished(
                        {"size": 0, "tally": dict(tally)},
                        0,
                        np.array([hash(shard) % 2**63], np.uint64),
                    ),
                )
            ]

    parse, started = raybook.parse, time.process_time()
    with patch.object(folder_job, "start_pool", lambda *job: nullcontext(SimpleNamespace(run=run))):
        parse(folder / "in", folder / "out", MODEL, **cast(Any, options))
    return time.process_time() - started, peak_memory()


if __name__ == "__main__":
    typer.run(main)
