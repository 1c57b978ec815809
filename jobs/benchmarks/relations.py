"""Time and memory of `raybook relations`: python jobs/benchmarks/relations.py FOLDER

Made-up events, whose entities and verbs follow Zipf's law, are written to FOLDER. The totals of
the result are compared with those of a plain SQL query.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import typer

from raybook.extraction.events.schema import event_schema

_ROWS_A_FILE = 250_000
_FILLER = ", according to the report that the committee published after its meeting on Tuesday."
_PLAIN = """
    SELECT count(*), sum(sentences), sum(documents) FROM (
        SELECT count(DISTINCT text) AS sentences, count(DISTINCT doc_id) AS documents
        FROM '{}/*.parquet'
        WHERE factuality = 'fact' GROUP BY subject_entity, predicate, object_entity)"""


def events(number: int) -> pa.Table:
    rng = np.random.default_rng(number)

    def drawn(prefix: str, values: np.ndarray) -> pa.Array:
        return pc.binary_join_element_wise(prefix, pa.array(values).cast(pa.string()), "")

    subjects, objects = (drawn("Firm ", rng.zipf(1.2, _ROWS_A_FILE) % 10**6) for _ in range(2))
    verbs = drawn("verb", rng.zipf(1.3, _ROWS_A_FILE) % 3000)
    rows = number * _ROWS_A_FILE + np.arange(_ROWS_A_FILE)
    cases = drawn("in case ", rng.integers(10**5, size=_ROWS_A_FILE))
    columns = {
        "sentence_id": drawn("s", rows),
        "doc_id": drawn("d", rows // 40),
        "text": pc.binary_join_element_wise(subjects, verbs, objects, cases, _FILLER, " "),
        "predicate": verbs,
        "score": pa.array(rng.random(_ROWS_A_FILE)),
        "factuality": pc.if_else(rng.random(_ROWS_A_FILE) < 0.7, "fact", "possible"),
        **dict.fromkeys(["subject", "subject_entity"], subjects),
        **dict.fromkeys(["object", "object_entity"], objects),
    }
    schema = event_schema()
    return pa.table(
        [columns.get(it.name, pa.nulls(_ROWS_A_FILE, it.type)) for it in schema], schema=schema
    )


def main(folder: Path, millions: int = 20) -> None:
    print(
        "| Events | Relations | Seconds | CPU seconds | Peak MB | Equal to SQL |\n"
        + "| --- " * 6
        + "|"
    )
    for count in (millions * 100_000, millions * 1_000_000):
        source, target = folder / str(count), folder / "relations.parquet"
        source.mkdir(parents=True, exist_ok=True)
        for number in range(max(count // _ROWS_A_FILE, 1)):
            if not (path := source / f"{number}.parquet").exists():
                pq.write_table(events(number), path, compression="zstd")
        started = time.perf_counter()
        job = subprocess.Popen([sys.executable, "-m", "raybook", "relations", source, target])
        _, status, usage = os.wait4(job.pid, 0)
        seconds, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
        assert status == 0
        [found] = duckdb.execute(
            f"SELECT count(*), sum(count), sum(documents) FROM '{target}'"
        ).fetchall()
        is_equal = [found] == duckdb.execute(_PLAIN.format(source)).fetchall()
        figures = (f"{it:,.0f}" for it in (count, found[0], seconds, cpu, usage.ru_maxrss >> 10))
        print("|", " | ".join([*figures, str(is_equal)]), "|")


if __name__ == "__main__":
    typer.run(main)
