"""The things that may stand for a corpus in a call: a path, a table or graphs."""

import os
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import pyarrow as pa

from raybook.api.graph import Graph
from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA
from raybook.errors import UsageError
from raybook.formats.base.columns import Columns
from raybook.formats.tables.parquet import batch_of_table

Sentences: TypeAlias = pa.Table | pa.RecordBatch | Graph | Iterable[Graph]

_ROWS_AT_ONCE = 4096


def batches_of(sentences: Sentences) -> Iterator[Batch]:
    """Checked batches. Columns that are not raybook's are carried along."""
    if isinstance(sentences, Graph):
        sentences = [sentences]
    if not isinstance(sentences, pa.Table | pa.RecordBatch):
        is_list = isinstance(sentences, Iterable) and not isinstance(sentences, str | os.PathLike)
        graphs: list[Any] = list(sentences) if is_list else [sentences]
        if strays := [item for item in graphs if not isinstance(item, Graph)]:
            raise UsageError(f"Expected an Arrow table or graphs, not {type(strays[0]).__name__}.")
        sentences = Graph.to_table(graphs)
    batch = batch_of_table(sentences, Columns(keep=own_columns(sentences)))
    for start in range(0, len(batch) or 1, _ROWS_AT_ONCE):
        yield batch.slice(start, _ROWS_AT_ONCE)


def own_columns(table: pa.Table | pa.RecordBatch) -> tuple[str, ...]:
    return tuple(name for name in table.schema.names if name not in SCHEMA.names)
