"""Universal Dependencies as Hugging Face laid it out, with every CoNLL-U line among the `tokens`.

A range such as `don't` stands before its words `do` and `n't`. Ranges and empty nodes have no
`head`, and are no tokens.
"""

from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, offsets_after, offsets_of
from raybook.formats.base.rows import Row

HEADS = "\0head"  # the name under which the table's `head` is selected, which no column has

_NO_HEAD = ("None", "_")


def row_without_ranges(row: Row) -> Row:
    heads, tokens = row.get("head"), row["tokens"]
    if type(heads) is not list or len(heads) != len(tokens) or "arcs" in row:
        return row
    is_word = [head is not None and head not in _NO_HEAD for head in heads]
    if all(is_word) or not any(is_word):
        return row
    return {
        name: list(compress(values, is_word))
        if type(values) is list and len(values) == len(tokens)
        else values
        for name, values in row.items()
    }


def table_without_ranges(rows: pa.RecordBatch) -> pa.RecordBatch:
    """The rows less the `HEADS` column. Every list that has a value for each token is shortened."""
    if HEADS not in rows.schema.names:
        return rows
    heads, rows = rows[HEADS], rows.drop_columns([HEADS])
    lengths = _lengths(heads)
    values = heads.flatten().cast(pa.string()).fill_null(_NO_HEAD[0])
    is_word = ~np.asarray(pc.is_in(values, pa.array(_NO_HEAD)))
    words = np.diff(offsets_after(offsets_of(lengths), is_word))
    has_ranges = (words > 0) & (words < lengths) & (lengths == _lengths(rows["tokens"]))
    if not has_ranges.any():
        return rows
    columns = rows.columns
    for number, lists in enumerate(columns):
        if pa.types.is_list(lists.type):
            own = _lengths(lists)
            is_aligned = has_ranges & (own == lengths)
            kept = np.ones(own.sum(), np.bool_)
            kept[np.repeat(is_aligned, own)] = is_word[np.repeat(is_aligned, lengths)]
            offsets, items = offsets_after(offsets_of(own), kept), lists.flatten().filter(kept)
            columns[number] = pa.ListArray.from_arrays(offsets, items, mask=lists.is_null())
    return pa.RecordBatch.from_arrays(columns, schema=rows.schema)


def _lengths(lists: pa.Array) -> Array:
    return np.asarray(pc.list_value_length(lists).fill_null(0))
