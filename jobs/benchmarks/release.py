"""This checkout against another: python jobs/benchmarks/release.py CHECKOUT DEV [--text TEXT]

Do the bundled models give the same graphs, and how fast? Each checkout parses in a process of its
own, through the public API. They take turns on one core, and are timed in CPU time. To hold both to
AVX2, set NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx2,+fma.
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
MODELS = ["en-1=en", "en-fast"]
HEADER = ("Model here", "There", "Input", "Speed here / there", "Quartiles")
OF_GRAPHS = ("Sentences that differ", "Largest score gap", "LF there", "LF here")
ALONE = "one sentence at a time"
# It parses once for each line that it is sent, and answers with the seconds.
PARSE = f"""
import os, sys, time, pyarrow.parquet as pq, raybook
assert raybook.__file__.startswith(os.getcwd()), raybook.__file__ + " is another checkout's"
model, kind, source, target = sys.argv[1:]
parser, rows = raybook.load(model), pq.read_table(source)
pq.write_table(parser(rows), target)
inputs = rows["text"].to_pylist() if kind == "{ALONE}" else [rows]
for _ in sys.stdin:
    started = time.process_time()
    list(map(parser, inputs))
    print(time.process_time() - started, flush=True)
"""


def main(
    checkout: Path,
    dev: str,
    model: Annotated[list[str], typer.Option(help="A name, or HERE=THERE.")] = MODELS,
    text: Annotated[Path | None, typer.Option(help="Time these lines instead of DEV.")] = None,
    turns: Annotated[int, typer.Option(min=2, help="How often each side is timed.")] = 15,
) -> None:
    gold, rows = raybook.read(dev), []
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    tokens = ["id", "tokens"]
    inputs = {"tagged": gold.select([*tokens, "lemmas", "pos"]), "tokens": gold.select(tokens)}
    if text:
        lines = pa.table({"text": text.read_text("utf-8").splitlines()})
        inputs = {"raw text": lines, ALONE: lines[:50]}
    for names in (it.split("=") for it in model):
        for kind, table in inputs.items():
            there, here, ratios = race(checkout, names[-1], names[0], kind, table, turns)
            low, median, high = statistics.quantiles(ratios)
            rows.append([names[0], names[-1], kind, f"{median:.2f}", f"{low:.2f} to {high:.2f}"])
            if not text:
                scores = (percent(raybook.evaluate(gold, it)["LF"]) for it in (there, here))
                rows[-1] += [*differences(there, here), *scores]
    print(markdown(HEADER if text else HEADER + OF_GRAPHS, rows))


def race(
    checkout: Path, theirs: str, ours: str, kind: str, table: pa.Table, turns: int
) -> tuple[pa.Table, pa.Table, list[float]]:
    """The output of each, and for each turn the other checkout's seconds over this one's."""
    with TemporaryDirectory() as scratch:
        source, *targets = (Path(scratch, f"{name}.parquet") for name in ("in", "there", "here"))
        pq.write_table(table, source)
        with (
            parsing(checkout, theirs, kind, source, targets[0]) as there,
            parsing(THIS, ours, kind, source, targets[1]) as here,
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
    assert process.stdout
    if not (answer := process.stdout.readline()):
        raise SystemExit("A checkout failed to parse.")
    return float(answer)


def differences(one: pa.Table, other: pa.Table) -> tuple[str, str]:
    """How many sentences differ in anything but scores; and in the rest, how far scores do."""
    columns, differing, gap = ["lemmas", "pos", "frames", "arcs", "tops"], 0, 0.0
    for pair in zip(*(table.select(columns).to_pylist() for table in (one, other)), strict=True):
        scores = [[arc.pop("score") for arc in sentence["arcs"]] for sentence in pair]
        if pair[0] == pair[1]:
            gap = np.abs(np.subtract(scores[0], scores[1])).max(initial=gap)
        else:
            differing += 1
    return f"{differing:,} of {len(one):,}", f"{gap:.2g}"


if __name__ == "__main__":
    typer.run(main)
