"""This checkout against another: python jobs/benchmarks/release.py CHECKOUT DEV

Do the bundled models give the same graphs, and as fast? Each checkout parses in a process of its
own, through the public API. They take turns on one core, and are timed in CPU time.
"""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import typer
from measuring import markdown, percent

import raybook

THIS = Path(__file__).parents[2]
MODELS = ["en", "en-fast"]
HEADER = (
    *("Model", "Input", "Sentences that differ", "Largest score gap", "LF there", "LF here"),
    *("Speed here / there", "Quartiles"),
)
# It parses once for each line that it is sent, and answers with the seconds.
PARSE = """
import os, sys, time, pyarrow.parquet as pq, raybook
assert raybook.__file__.startswith(os.getcwd()), f"{raybook.__file__} is another checkout's"
model, source, target = sys.argv[1:]
parser, rows = raybook.load(model), pq.read_table(source)
pq.write_table(parser(rows), target)
for _ in sys.stdin:
    started = time.process_time()
    parser(rows)
    print(time.process_time() - started, flush=True)
"""


def main(
    checkout: Path,
    dev: str,
    model: list[str] = MODELS,
    turns: Annotated[int, typer.Option(min=2, help="How often each side is timed.")] = 15,
    this: Annotated[Path, typer.Option(help="A checkout to stand for this one.")] = THIS,
) -> None:
    gold, rows = raybook.read(dev), []
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    inputs = {"tagged": ["id", "tokens", "lemmas", "pos"], "tokens": ["id", "tokens"]}
    for name in model:
        for kind, columns in inputs.items():
            there, here, ratios = race((checkout, this), name, gold.select(columns), turns)
            scores = (percent(raybook.evaluate(gold, parsed)["LF"]) for parsed in (there, here))
            low, median, high = statistics.quantiles(ratios)
            speed = f"{median:.3f}", f"{low:.3f} to {high:.3f}"
            rows.append([f"`{name}`", kind, *differences(there, here), *scores, *speed])
    print(markdown(HEADER, rows))


def race(
    checkouts: tuple[Path, Path], model: str, sentences: pa.Table, turns: int
) -> tuple[pa.Table, pa.Table, list[float]]:
    """The output of each, and for each turn the first's seconds over the second's."""
    with TemporaryDirectory() as scratch:
        source, *targets = (Path(scratch, f"{name}.parquet") for name in ("in", "there", "here"))
        pq.write_table(sentences, source)
        with (
            parsing(checkouts[0], model, source, targets[0]) as there,
            parsing(checkouts[1], model, source, targets[1]) as here,
        ):
            ratios = []
            for turn in range(turns):
                order = (there, here) if turn % 2 else (here, there)
                seconds = {side: seconds_of(side) for side in order}
                ratios.append(seconds[there] / seconds[here])
        return pq.read_table(targets[0]), pq.read_table(targets[1]), ratios


@contextmanager
def parsing(checkout: Path, *arguments: str | Path) -> Iterator[subprocess.Popen[str]]:
    """A process that has imported the checkout's raybook, and has compiled what it needs."""
    command, pipe = [sys.executable, "-c", PARSE, *arguments], subprocess.PIPE
    with subprocess.Popen(command, cwd=checkout, stdin=pipe, stdout=pipe, text=True) as process:
        seconds_of(process)
        yield process


def seconds_of(process: subprocess.Popen[str]) -> float:
    print(file=process.stdin, flush=True)
    if not (answer := process.stdout.readline()):
        raise SystemExit("A checkout failed to parse.")
    return float(answer)


def differences(one: pa.Table, other: pa.Table) -> tuple[str, str]:
    """How many sentences differ in anything but scores; and in the rest, how far scores do."""
    columns, differing, gap = ["lemmas", "pos", "frames", "arcs", "tops"], 0, 0.0
    for pair in zip(*(table.select(columns).to_pylist() for table in (one, other)), strict=True):
        scores = [[arc.pop("score") for arc in sentence["arcs"]] for sentence in pair]
        if pair[0] == pair[1]:
            gap = np.abs(np.subtract(*scores)).max(initial=gap)
        else:
            differing += 1
    return f"{differing:,} of {len(one):,}", f"{gap:.2g}"


if __name__ == "__main__":
    typer.run(main)
