"""A search of stored graphs against parsing: python jobs/benchmarks/search.py TEXT [--like EXAMPLE]

Each job goes from file to file in this process, and the jobs take turns. Their times include
loading the model and parsing the example.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc
import typer
from measuring import markdown

import raybook

EXAMPLES = [f"{{who:Ann}} {verb} {{what:a story}}" for verb in ("bought", "made", "said")]


def main(text: Path, like: list[str] = EXAMPLES, copies: int = 40, turns: int = 3) -> None:
    with TemporaryDirectory() as scratch:
        graphs, stored, matches = (f"{scratch}/{name}.parquet" for name in "gsm")
        parse = partial(raybook.parse, text, graphs, "en")
        parse()
        table = raybook.read(graphs)
        raybook.write(pa.concat_tables(numbered(table, copy) for copy in range(copies)), stored)
        searches = [partial(raybook.search, stored, matches, like=example) for example in like]
        found = [search()["counts"]["matches"] // copies for search in searches]
        rounds = [list(map(seconds_of, [parse, *searches])) for _ in range(turns)]
    parsing, *searching = map(statistics.median, zip(*rounds, strict=True))
    print(f"`en` parses {len(table):,} sentences at {len(table) / parsing:,.0f} a CPU second.")
    rows = [
        (example, count, f"{copies * len(table) / spent:,.0f}", f"{copies * parsing / spent:.0f}")
        for example, count, spent in zip(like, found, searching, strict=True)
    ]
    print(markdown(["Example", "Matches", "Sentences a CPU second", "Times as fast"], rows))


def numbered(table: pa.Table, copy: int) -> pa.Table:
    ids = pc.binary_join_element_wise(str(copy), table["id"], ":")
    return table.set_column(table.schema.get_field_index("id"), "id", ids)


def seconds_of(job: Callable[[], object]) -> float:
    started = time.process_time()
    job()
    return time.process_time() - started


if __name__ == "__main__":
    typer.run(main)
