"""Checking the rows of a user's table, a column at a time, so that kernels can trust them."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import LATER_COLUMNS, NODE_COLUMNS, SPAN_COLUMNS, TOKEN_COLUMNS
from raybook.corpus.strings import buffers_of
from raybook.corpus.validated import Rejection, Validated

Flaws = Iterator[tuple[int, str]]

_LISTS = ("tokens", *TOKEN_COLUMNS, *NODE_COLUMNS, *SPAN_COLUMNS)
_NOT_BLANK = r"[^\s\p{Z}\x{0B}\x{85}\x{200B}\x{FEFF}]"


def validate(rows: pa.RecordBatch, name: str, numbers: Array | None = None) -> Validated:
    """Sort conforming rows into valid, rejected and empty ones.

    A valid row has tokens, or else text and null tokens. One without an id gets `name:row`.
    `numbers` are the rows' places in their file, by default from 0.
    """
    numbers = np.arange(len(rows)) if numbers is None else numbers
    batch = _with_ids(Batch(rows), name, numbers)
    lengths = np.diff(batch.offsets())
    reasons: dict[int, str] = {}
    for row, reason in (*_encoding_flaws(batch), *_list_flaws(batch, lengths)):
        reasons.setdefault(row, reason)
    rejections = [
        Rejection(int(numbers[row]), _readable(batch["id"][row]), reason)
        for row, reason in sorted(reasons.items())
    ]

    kept = lengths > 0
    if not kept.all():
        if batch["tokens"].null_count < len(batch):
            batch = batch.replace(tokens=pc.if_else(kept, batch["tokens"], None))
        kept |= _flags(pc.match_substring_regex(batch["text"], _NOT_BLANK))
    kept[list(reasons)] = False
    valid = batch if kept.all() else Batch(batch.rows.filter(kept))
    return Validated(valid, rejections, len(batch) - len(valid) - len(rejections))


def _with_ids(batch: Batch, name: str, numbers: Array) -> Batch:
    if not batch["id"].null_count:
        return batch
    made_up = pc.binary_join_element_wise(name, pa.array(numbers).cast(pa.string()), ":")
    return batch.replace(id=pc.coalesce(batch["id"], made_up))


def _encoding_flaws(batch: Batch) -> Flaws:
    # Parquet readers take a string column's word for it that it holds UTF-8.
    for column, values in zip(batch.rows.schema.names, batch.rows.columns, strict=True):
        for row in _invalid_rows(values, 0) if not _is_surely_utf8(values) else ():
            yield row, f"`{column}` is not valid UTF-8"


def _is_surely_utf8(values: pa.Array) -> bool:
    """Checks all strings as one, which is far quicker than Arrow's check of each short token."""
    if values.null_count == len(values) or pa.types.is_primitive(values.type):
        return True
    if pa.types.is_list(values.type):
        return _is_surely_utf8(values.flatten())
    if pa.types.is_struct(values.type):
        return all(map(_is_surely_utf8, values.flatten()))
    if not pa.types.is_string(values.type):
        return False
    bounds, text = buffers_of(values)
    own = text[bounds[0] : bounds[-1]]
    if own.max(initial=0) < 0x80:
        return True
    whole = [None, pa.py_buffer(np.array([0, len(own)], np.int32)), pa.py_buffer(own)]
    try:
        pa.Array.from_buffers(pa.string(), 1, whole).validate(full=True)
    except pa.ArrowInvalid:
        return False
    # No string may begin inside a character.
    return not (text.take(bounds[:-1], mode="clip") & 0xC0 == 0x80).any()


def _invalid_rows(values: pa.Array, first: int) -> Iterator[int]:
    try:
        values.validate(full=True)
    except pa.ArrowInvalid:
        if len(values) == 1:
            yield first
            return
        # Copies, because a slice of a list is validated along with its neighbours' values.
        half = len(values) // 2
        yield from _invalid_rows(pa.concat_arrays([values[:half]]), first)
        yield from _invalid_rows(pa.concat_arrays([values[half:]]), first + half)


def _list_flaws(batch: Batch, lengths: Array) -> Flaws:
    if all(batch[column].null_count == len(batch) for column in _LISTS):
        return  # Documents often come a few at a time, and then these calls would be most of it.
    yield from _null_flaws(batch, "tokens", batch.flat("tokens"))
    for column in TOKEN_COLUMNS:
        if batch[column].null_count == len(batch):
            continue
        counts = np.diff(batch.offsets(column))
        for row in np.flatnonzero((counts != lengths) & _flags(batch[column].is_valid())).tolist():
            yield row, f"`{column}` has {counts[row]} values for {lengths[row]} tokens"
        yield from _null_flaws(batch, column, batch.flat(column))

    heads, dependents, labels, *_ = batch.flat("arcs").flatten()
    for values in (heads, dependents, labels):
        yield from _null_flaws(batch, "arcs", values)
    yield from _null_flaws(batch, "tops", batch.flat("tops"))
    yield from _range_flaws(batch, "arcs", heads, 0, lengths)
    yield from _range_flaws(batch, "arcs", dependents, 0, lengths)
    yield from _range_flaws(batch, "tops", batch.flat("tops"), 0, lengths)
    yield from _range_flaws(batch, "tree_heads", batch.flat("tree_heads"), -1, lengths)
    for column in SPAN_COLUMNS:
        yield from _span_flaws(batch, column, lengths)


def _span_flaws(batch: Batch, column: str, lengths: Array) -> Flaws:
    if batch[column].null_count == len(batch):
        return
    starts, ends = (it.fill_null(-1).to_numpy() for it in batch.flat(column).flatten()[:2])
    rows, name = owners_of(batch.offsets(column)), LATER_COLUMNS[column]
    for span in np.flatnonzero((starts < 0) | (ends <= starts) | (ends > lengths[rows])):
        place = f"from token {starts[span]} to {ends[span]} of {lengths[rows[span]]}"
        yield int(rows[span]), f"`{name}` has a span {place}, which count from 0"


def _null_flaws(batch: Batch, column: str, values: pa.Array) -> Flaws:
    if values.null_count:
        rows = owners_of(batch.offsets(column))[_flags(values.is_null())]
        for row in np.unique(rows).tolist():
            yield row, f"`{column}` holds a null"


def _range_flaws(batch: Batch, column: str, values: pa.Array, lowest: int, lengths: Array) -> Flaws:
    if not len(values):
        return
    words, offsets = values.fill_null(0).to_numpy(), batch.offsets(column)
    outside = np.flatnonzero((words < lowest) | (words >= np.repeat(lengths, np.diff(offsets))))
    rows = np.searchsorted(offsets, outside, side="right") - 1
    for row, first in zip(*np.unique(rows, return_index=True), strict=True):
        word = words[outside[first]]
        yield int(row), f"`{column}` names token {word} of {lengths[row]}, which count from 0"


def _flags(values: pa.Array) -> Flags:
    return np.asarray(values.fill_null(False).to_numpy(zero_copy_only=False), np.bool_)


def _readable(text: pa.StringScalar) -> str:
    return str(text.as_buffer(), "utf-8", "replace")
