"""`raybook.events` as the function of Ray Data's `map_batches`, as the guide has it."""

import sys

import pyarrow as pa
import pyarrow.parquet as pq

import raybook
from tests.cluster.nodes import finish

PROGRAM = """
import sys

import ray.data
import raybook

source, target = sys.argv[1:]
letters = ray.data.read_parquet(source)
letters.map_batches(raybook.events, batch_format="pyarrow", batch_size=2).write_parquet(target)
"""


def test_batches_give_the_rows_of_the_whole_table(cluster, tmp_path):
    texts = ["Ana sold the mill. She left.", "Tom may buy it.", "Yes!", "Oh.", "The dam broke."]
    letters = pa.table({"id": list("abcde"), "text": texts, "year": range(1990, 1995)})
    source, target = tmp_path / "letters.parquet", tmp_path / "events"
    pq.write_table(letters, source)
    command = [sys.executable, "-c", PROGRAM, source, target]
    finish(cluster.spawn(command, RAY_ADDRESS=cluster.address))
    rows = pq.read_table(target).sort_by("event_id").to_pylist()
    assert [(row["predicate"], row["year"]) for row in rows] == [
        ("sell", 1990),
        ("leave", 1990),
        ("buy", 1991),
        ("break", 1994),
    ]
    assert rows == raybook.events(letters).to_pylist()
