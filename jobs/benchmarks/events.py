"""What events cost: python jobs/benchmarks/events.py TEXT [--model MODEL]

TEXT has a sentence on each line. Each job goes from Parquet to Parquet in this process, and the
jobs take turns.
"""

import statistics
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import typer

import raybook

COPIES = 20  # of the stored graphs, which are read too quickly to time once


def main(text: Path, model: str = "en", turns: int = 5) -> None:
    with TemporaryDirectory() as scratch:
        raw, graphs, stored, events = (f"{scratch}/{name}.parquet" for name in "rgse")
        raybook.write(raybook.read(text, format="lines"), raw)
        raybook.parse(raw, graphs, model)
        table = raybook.read(graphs)
        raybook.write(pa.concat_tables([table] * COPIES), stored)
        jobs = [
            partial(raybook.parse, raw, graphs, model),
            partial(raybook.events, raw, events, model),
            partial(raybook.events, stored, events, model),
        ]
        _, *rounds = [list(map(seconds_of, jobs)) for _ in range(1 + turns)]
    added = statistics.median(both / parsing - 1 for parsing, both, _ in rounds)
    rate = COPIES * len(table) / statistics.median(alone for _, _, alone in rounds)
    print(f"Events add {added:.1%} to parsing. Stored graphs: {rate:,.0f} sentences a CPU second.")
    ratio = statistics.median(COPIES * parsing / alone for parsing, _, alone in rounds)
    print(f"That is {ratio:.1f} times the speed of parsing.")


def seconds_of(job: partial) -> float:
    started = time.process_time()
    job()
    return time.process_time() - started


if __name__ == "__main__":
    typer.run(main)
