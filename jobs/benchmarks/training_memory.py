"""The training driver's peak memory by size of bank: python jobs/benchmarks/training_memory.py BANK

BANK is repeated as Parquet shards. To spare time, an epoch learns only a share of the larger one.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import typer
from measuring import markdown, run_watched

import raybook

SIZES = (40_000, 400_000)
SHARD = 10_000


def main(bank: str, scorer: list[str] = ["linear", "neural"], learned: int = 20_000) -> None:  # noqa: B006
    sentences, rows = raybook.read(bank), []
    with TemporaryDirectory() as scratch:
        for size in SIZES:
            for first in range(0, size, SHARD):
                shard = sentences.take(np.arange(first, first + SHARD) % len(sentences))
                raybook.write(shard, Path(scratch, str(size), f"{first}.parquet"))
        for name in scorer:
            peaks = [peak_of(Path(scratch, str(size)), name, learned / size) for size in SIZES]
            rows.append([name, *(f"{it / 1e6:,.0f}" for it in peaks), f"{peaks[1] / peaks[0]:.2f}"])
    print(markdown(["Scorer", *(f"MB for {size:,}" for size in SIZES), "Ratio"], rows))


def peak_of(folder: Path, scorer: str, weight: float) -> int:
    command = [sys.executable, "-m", "raybook", "train", folder, "--model", f"{folder}.{scorer}"]
    options = ["--scorer", scorer, "--workers", 2, "--epochs", 1, "--weight", f"{folder}={weight}"]
    return run_watched([*command, *options]).peak_memory


if __name__ == "__main__":
    typer.run(main)
