"""The table of relations."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from raybook.corpus.schema import free_name

FORMAT_VERSION = 1
VERSION_KEY = b"raybook.relations_version"
EXAMPLE = pa.struct([(name, pa.string()) for name in ("sentence_id", "doc_id", "text")])

_RELATION = [(name, pa.string()) for name in ("source", "relation", "target")]
_COUNTS = [
    ("count", pa.int64()),
    ("documents", pa.int64()),
    ("examples", pa.list_(EXAMPLE)),
    ("source_type", pa.string()),
    ("target_type", pa.string()),
]
OWN_COLUMNS = tuple(name for name, _ in _RELATION + _COUNTS)


def relation_schema(by: Sequence[pa.Field]) -> pa.Schema:
    taken = {field.name for field in by}
    before, after = (
        [(free_name(name, taken), kind) for name, kind in part] for part in (_RELATION, _COUNTS)
    )
    return pa.schema([*before, *by, *after], {VERSION_KEY: str(FORMAT_VERSION)})


def split_columns(schema: pa.Schema) -> list[str]:
    """Those of --by."""
    return schema.names[len(_RELATION) : -len(_COUNTS)]


def plain_rows(table: pa.RecordBatch) -> Iterator[dict]:
    """Under raybook's own names, with the values of --by as the list `by`."""
    for values in zip(*(column.to_pylist() for column in table.columns), strict=True):
        own = (*values[: len(_RELATION)], *values[-len(_COUNTS) :])
        yield dict(zip(OWN_COLUMNS, own, strict=True), by=values[len(_RELATION) : -len(_COUNTS)])


def relation_tables(examples: pa.RecordBatchReader, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """Fold a row for each example into one for each relation. There is at least one table."""
    waiting = pa.RecordBatch.from_pylist([], examples.schema)
    for rows in examples:
        rows = pa.concat_batches([waiting, rows])
        last = _firsts(rows).max(initial=0)
        yield _folded(rows.slice(0, last), schema)
        waiting = rows.slice(last)
    yield _folded(waiting, schema)


def _firsts(rows: pa.RecordBatch) -> np.ndarray:
    return np.flatnonzero(rows["rank"].to_numpy() == 1)


def _folded(rows: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    firsts = _firsts(rows)
    items = pa.StructArray.from_arrays(rows.select(EXAMPLE.names).columns, fields=list(EXAMPLE))
    examples = pa.ListArray.from_arrays(np.append(firsts, len(rows)).astype(np.int32), items)
    *columns, source_types, target_types = (
        rows.drop_columns(["rank", *EXAMPLE.names]).take(firsts).columns
    )
    arrays = [*columns, examples, source_types, target_types]
    return pa.record_batch(
        [it.cast(kind) for it, kind in zip(arrays, schema.types, strict=True)], schema=schema
    )
