"""How the parse job scales: python jobs/benchmarks/scale.py MODEL CORPUS

CORPUS is repeated, under new ids, to the size asked for. The docs explain each figure.
"""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import typer

import raybook

BILLION = 10**9
SHARDS = 40
Report = dict[str, Any]
Job = Callable[..., Any]


def main(
    model: str,
    corpus: str,
    sentences: int = 1_000_000,
    workers: int = 2,
    many_shards: Annotated[int, typer.Option(help="One-sentence shards to plan.")] = 10_000,
    price: Annotated[float, typer.Option(help="Assumed dollars for a CPU for an hour.")] = 0.02,
) -> None:
    given = raybook.read(corpus).select(["tokens", "lemmas", "pos"])
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as name:
        folder = Path(name)
        # Shards of one size, so that only their number differs between the two jobs.
        write_shards(given, folder / "large", SHARDS, sentences // SHARDS)
        write_shards(given, folder / "small", SHARDS // 10, sentences // SHARDS)
        write_shards(given, folder / "many", many_shards, 1)
        raybook.load(model)(given[:1])  # Compiling is no part of any figure.

        alone = run_job(raybook.parse, folder / "large", folder / "alone.parquet", model, 1)
        small = run_job(raybook.parse, folder / "small", folder / "small-out", model, workers)
        large = run_job(raybook.parse, folder / "large", folder / "large-out", model, workers)
        print_scaling(alone, small, large)
        output_bytes = sum(path.stat().st_size for path in folder.glob("large-out/*.parquet"))
        print_projection(large, output_bytes, price)

        many = run_job(raybook.parse, folder / "many", folder / "many-out", model, workers)
        resumed = run_job(raybook.parse, folder / "many", folder / "many-out", model, workers)
        print_planning(many, resumed)


def write_shards(given: pa.Table, folder: Path, shards: int, rows: int) -> None:
    folder.mkdir()
    given = given.combine_chunks()
    for shard in range(shards):
        numbers = np.arange(shard * rows, (shard + 1) * rows)
        table = given.take(numbers % len(given)).append_column("id", [numbers])
        pq.write_table(table, folder / f"{shard:05}.parquet", compression="zstd")


def run_job(job: Job, source: Path, target: Path, model: str, workers: int) -> Report:
    """Each job has a new driver process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as driver:
        return driver.submit(_drive, job, source, target, model, workers).result()


def _drive(job: Job, source: Path, target: Path, model: str, workers: int) -> Report:
    if target.suffix and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    started = time.perf_counter()
    report: Report = job(source, target, model, workers=workers)
    return report | {"wall_seconds": time.perf_counter() - started}


def print_jobs(*reports: Report) -> None:
    print("| Job | Sentences | Seconds | Start-up | Sentences/s | Driver MB | Actor MB |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for report in reports:
        run = report["run"]
        name = f"Actors: {run['workers']}" if run["workers"] else "In process, one core"
        actor = f"{run['worker_peak_bytes'] / 1e6:.0f}" if run["workers"] else ""
        print(
            f"| {name} | {run['sentences']:,} | {report['wall_seconds']:.1f} "
            f"| {run['startup_seconds']:.1f} | {run['sentences_per_second']:,.0f} "
            f"| {run['driver_peak_bytes'] / 1e6:.0f} | {actor} |"
        )


def ratio(first: Report, second: Report, figure: str) -> str:
    return f"{first['run'][figure] / second['run'][figure]:.2f}"


def print_scaling(alone: Report, small: Report, large: Report) -> None:
    print_jobs(alone, small, large)
    stages = large["worker_seconds"]
    shares = ", ".join(
        f"{stage} {part / sum(stages.values()):.0%}" for stage, part in stages.items()
    )
    print(
        f"\nActors against one core: {ratio(large, alone, 'sentences_per_second')} after start-up, "
        f"{alone['wall_seconds'] / large['wall_seconds']:.2f} in all."
        "\nPeak memory, large job against small: "
        f"driver {ratio(large, small, 'driver_peak_bytes')}, "
        f"actor {ratio(large, small, 'worker_peak_bytes')}.\nAn actor's time: {shares}."
    )


def print_projection(large: Report, output_bytes: int, price: float) -> None:
    run = large["run"]
    hours = BILLION / (run["sentences_per_second"] / run["workers"]) / 3600
    gigabytes = output_bytes / run["sentences"] * BILLION / 1e9
    print(
        f"\nProjection for a billion sentences: {hours:,.0f} CPU hours, or {hours * 60 / 320:,.0f} "
        f"minutes on 320 CPUs; ${hours * price:,.2f} at ${price} a CPU hour; "
        f"{gigabytes:,.0f} GB of output.",
        flush=True,
    )


def print_planning(many: Report, resumed: Report) -> None:
    run = many["run"]
    print(
        f"\n{run['shards']:,} shards: {run['startup_seconds']:.1f} s to plan and start Ray, "
        f"then {run['sentences_per_second']:,.0f} shards a second. "
        f"Resuming the finished job: {resumed['wall_seconds']:.1f} s."
    )


if __name__ == "__main__":
    typer.run(main)
