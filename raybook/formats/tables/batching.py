"""Rows in batches of a like size, from a table whose own chunks are tiny or huge."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, runs_by_size
from raybook.corpus.validated import Validated
from raybook.formats.base.columns import ColumnPaths, conform, plain_type, select
from raybook.formats.tables.validation import validate

Item = TypeVar("Item")

BATCH_ROWS = 2048
BATCH_BYTES = 2 << 20


def in_batches(
    items: Iterable[Item], measure: Callable[[Item], tuple[int, int]]
) -> Iterator[list[Item]]:
    """Runs of items that fill a batch. `measure` gives an item's rows and bytes."""
    pending: list[Item] = []
    rows = size = 0
    for item in items:
        more_rows, more_bytes = measure(item)
        if rows and (rows + more_rows > BATCH_ROWS or size + more_bytes > BATCH_BYTES):
            yield pending
            pending, rows, size = [], 0, 0
        pending.append(item)
        rows, size = rows + more_rows, size + more_bytes
    if pending:
        yield pending


def validate_chunks(
    chunks: Iterable[pa.RecordBatch], paths: ColumnPaths, name: str, row: int = 0
) -> Iterator[Validated]:
    """The rows of a table, of which the first has the number `row`."""
    slices = (conform(rows) for chunk in chunks for rows in _slices(select(chunk, paths)))
    for group in in_batches(slices, lambda rows: (rows.num_rows, rows.nbytes)):
        rows = pa.concat_batches(group) if len(group) > 1 else group[0]
        yield validate(rows, name, row)
        row += rows.num_rows


def no_rows(schema: pa.Schema) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


def _slices(rows: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    sizes = sum(map(_rough_sizes, rows.columns), np.zeros(rows.num_rows, np.int64))
    for start, stop in runs_by_size(sizes, BATCH_BYTES):
        for first in range(start, stop, BATCH_ROWS) or [start]:
            yield rows.slice(first, min(BATCH_ROWS, stop - first))


def _rough_sizes(values: pa.Array) -> Array:
    """Nested values are taken to be of one size, as measuring them would slow reading."""
    if pa.types.is_nested(values.type):
        return np.full(len(values), values.nbytes // max(len(values), 1))
    return decoded_sizes(values)


def decoded_sizes(values: pa.Array) -> Array:
    """The bytes that each value takes once it is no longer shared with others."""
    if values.null_count == len(values):
        return np.zeros(len(values), np.int64)
    if isinstance(values, pa.DictionaryArray):
        return decoded_sizes(values.dictionary)[values.indices.fill_null(0).to_numpy()]
    if values.type in (pa.string_view(), pa.binary_view()):
        views = np.frombuffer(values.buffers()[1], np.int32, 4 * (values.offset + len(values)))
        return views[4 * values.offset :: 4].astype(np.int64)
    if plain_type(values.type) in (pa.string(), pa.binary()):
        return np.asarray(pc.binary_length(values).fill_null(0), np.int64)
    if pa.types.is_struct(values.type):
        return sum(map(decoded_sizes, values.flatten()), np.zeros(len(values), np.int64))
    if pa.types.is_list(values.type):
        ends = np.cumsum(pc.list_value_length(values).fill_null(0).to_numpy())
        before = np.append(0, np.cumsum(decoded_sizes(values.flatten())))
        return np.diff(before[ends], prepend=0)
    return np.full(len(values), values.nbytes // len(values))
