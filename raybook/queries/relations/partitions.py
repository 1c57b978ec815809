"""Counting on a cluster: all edges of a relation go to one partition, which is counted alone."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from raybook.learning.strings import hash_folded
from raybook.queries.relations.aggregation import count_edges, database, store

_RESULTS = ("counted", "uses")
# The counts of what was left out go with the edges, so that a task which runs twice counts once.
_COUNTS = "counts"


def partitioned(
    edges: Iterable[pa.RecordBatch],
    schema: pa.Schema,
    counts: Counter[str],
    count: int,
    column: str,
) -> Iterator[pa.Table]:
    schema = schema.append(pa.field(column, pa.int64())).append(pa.field(_COUNTS, pa.string()))
    for rows in filter(len, edges):
        hashes = sum(
            hash_folded(rows[it]).astype(np.int64)
            for it in ("source_key", "relation", "target_key")
        )
        yield pa.table(
            [*rows.columns, hashes % count, pa.nulls(len(rows), pa.string())], schema=schema
        )
    yield pa.Table.from_pylist([{column: 0, _COUNTS: json.dumps(counts)}], schema)


def reduced(schema: pa.Schema, least: int, partition: pa.Table) -> pa.Table:
    """One row, whose cells are whole Parquet files."""
    edges = partition.filter(partition[_COUNTS].is_null()).select(schema.names).cast(schema)
    cells = {_COUNTS: pa.array([partition[_COUNTS].drop_null().to_pylist()], pa.list_(pa.string()))}
    with database() as (connection, folder):
        store(edges.to_batches(), schema, folder / "edges.parquet")
        splits = sum(name.startswith("by") for name in schema.names)
        count_edges(connection, folder / "edges.parquet", splits, least)
        for name in _RESULTS:
            connection.view(name).write_parquet(str(folder / "result.parquet"))
            cells[name] = pa.array([(folder / "result.parquet").read_bytes()], pa.large_binary())
    return pa.table(cells)


class Partitions:
    """Gathers the partitions' results in the files `counted.parquet` and `uses.parquet`."""

    def __init__(self, folder: Path, counts: Counter[str]) -> None:
        self._folder, self._counts = folder, counts
        self._stack, self._writers = ExitStack(), dict[str, pq.ParquetWriter]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def add(self, results: pa.Table) -> None:
        for result in results.to_pylist():
            for counts in result[_COUNTS]:
                self._counts.update(json.loads(counts))
            for name in _RESULTS:
                table = pq.read_table(pa.BufferReader(result[name]))
                if name not in self._writers:
                    writer = pq.ParquetWriter(self._folder / f"{name}.parquet", table.schema)
                    self._writers[name] = self._stack.enter_context(writer)
                self._writers[name].write_table(table)
