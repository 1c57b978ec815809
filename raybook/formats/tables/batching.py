"""Rows in batches of a like size, from a table whose own chunks are tiny or huge."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, runs_by_size
from raybook.corpus.validated import Validated
from raybook.formats.base.columns import ColumnPaths, RequiredLemmas, conform, plain_type, select
from raybook.formats.tables.lemma_filter import graph_counts, graphs_without_lemmas
from raybook.formats.tables.validation import validate

Item = TypeVar("Item")

BATCH_ROWS = 2048
BATCH_BYTES = 2 << 20
_GRAPH_BATCH_BYTES = 6 << 20  # Graphs are as large as they will become; text is not.
_ROWS_A_REPORT = 200_000  # A batch ends after so many were filtered out, so that progress shows.


class _Slice(NamedTuple):
    rows: pa.RecordBatch
    numbers: Array  # of the rows in their file
    filtered_out: Counter[str]

    def size(self) -> tuple[int, int]:
        filtered_out = self.filtered_out["sentences"] * BATCH_ROWS // _ROWS_A_REPORT
        return len(self.rows) + filtered_out, self.rows.nbytes


def batch_bytes(paths: ColumnPaths) -> int:
    return _GRAPH_BATCH_BYTES if "arcs" in paths else BATCH_BYTES


def in_batches(
    items: Iterable[Item], measure: Callable[[Item], tuple[int, int]], most_bytes: int = BATCH_BYTES
) -> Iterator[list[Item]]:
    """Runs of items that fill a batch. `measure` gives an item's rows and bytes."""
    pending: list[Item] = []
    rows = size = 0
    for item in items:
        more_rows, more_bytes = measure(item)
        if rows and (rows + more_rows > BATCH_ROWS or size + more_bytes > most_bytes):
            yield pending
            pending, rows, size = [], 0, 0
        pending.append(item)
        rows, size = rows + more_rows, size + more_bytes
    if pending:
        yield pending


def validate_chunks(
    chunks: Iterable[pa.RecordBatch],
    paths: ColumnPaths,
    name: str,
    row: int = 0,
    lemmas: RequiredLemmas = (),
) -> Iterator[Validated]:
    """The rows of a table, of which the first has the number `row`."""
    slices = _slices(chunks, paths, row, lemmas)
    for group in in_batches(slices, _Slice.size, batch_bytes(paths)):
        parts, numbers, counts = zip(*group, strict=True)
        rows = pa.concat_batches(parts) if len(parts) > 1 else parts[0]
        validated = validate(rows, name, np.concatenate(numbers))
        yield validated._replace(filtered_out=sum(counts, Counter[str]()))


def no_rows(schema: pa.Schema) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


def _slices(
    chunks: Iterable[pa.RecordBatch], paths: ColumnPaths, row: int, lemmas: RequiredLemmas
) -> Iterator[_Slice]:
    for chunk in chunks:
        rows, numbers = select(chunk, paths), np.arange(row, row + len(chunk))
        row += len(chunk)
        counts = Counter[str]()
        if (is_left_out := graphs_without_lemmas(rows, lemmas)).any():
            counts, kept = graph_counts(rows, is_left_out), np.flatnonzero(~is_left_out)
            rows, numbers = rows.take(kept), numbers[kept]
        for run in _runs(rows, batch_bytes(paths)):
            yield _Slice(conform(rows[run]), numbers[run], counts)
            counts = Counter()


def _runs(rows: pa.RecordBatch, most_bytes: int) -> Iterator[slice]:
    sizes = sum(map(_rough_sizes, rows.columns), np.zeros(rows.num_rows, np.int64))
    for start, stop in runs_by_size(sizes, most_bytes):
        for first in range(start, stop, BATCH_ROWS) or [start]:
            yield slice(first, min(first + BATCH_ROWS, stop))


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
