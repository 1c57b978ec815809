"""Choosing the columns of a user's table, and giving them raybook's types."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import offsets_of
from raybook.corpus.schema import GOLD_COLUMNS, SCHEMA
from raybook.errors import InputError, UsageError

_TEXTS = {pa.string(), pa.large_string(), pa.string_view()}
_BYTES = {pa.binary(), pa.large_binary(), pa.binary_view()}
_LISTS = (
    pa.ListType,
    pa.LargeListType,
    pa.FixedSizeListType,
    pa.ListViewType,
    pa.LargeListViewType,
)
_OPTIONAL_ARC_FIELDS = ("page", "score")


class ColumnError(InputError):
    """A table is sound, but lacks a column that is needed, or has it with another type."""


@dataclass(frozen=True)
class Columns:
    """Which columns to read. Without `gold`, not even a flaw in the gold graphs can matter."""

    text: str = "text"
    id: str = "id"
    keep: tuple[str, ...] = ()
    gold: bool = True

    def __post_init__(self) -> None:
        if taken := [name for name in self.keep if name in SCHEMA.names]:
            raise UsageError(f"--keep {taken[0]}: the output has a column of that name already.")

    def sources(self, schema: pa.Schema, source: str) -> dict[str, str]:
        """For each column of a batch that the table can fill, the column that fills it."""
        found = f"Its columns are: {', '.join(schema.names) or 'none'}."
        renamed = {"text": self.text, "id": self.id}
        for name in (*self.keep, *(new for old, new in renamed.items() if new != old)):
            if name not in schema.names:
                raise ColumnError(f"{source} has no column `{name}`. {found}")
        # In many corpora `tokens` is a count or a list of subword numbers, beside the text.
        if "tokens" in schema.names and _fits(
            schema.field("tokens").type, SCHEMA.field("tokens").type
        ):
            wanted = [name for name in SCHEMA.names if self.gold or name not in GOLD_COLUMNS]
        elif self.text in schema.names:
            wanted = ["id", "text"]
        else:
            raise ColumnError(
                f"{source} has no `text` column and no `tokens` column of string lists. {found} "
                "Name the one that holds the text with --text-column."
            )
        sources = {name: renamed.get(name, name) for name in (*wanted, *self.keep)}
        sources = {name: column for name, column in sources.items() if column in schema.names}
        for name, column in sources.items():
            if schema.names.count(column) > 1:
                raise ColumnError(f"{source} has two columns named `{column}`. Rename one.")
            kind = schema.field(column).type
            if name in SCHEMA.names and not _fits(kind, SCHEMA.field(name).type, name):
                raise ColumnError(
                    f"{source}: column `{column}` is {kind}, but must be "
                    f"{SCHEMA.field(name).type}. Convert, rename or drop it."
                )
        return sources


def conform(rows: pa.RecordBatch, sources: dict[str, str]) -> pa.RecordBatch:
    """The rows under `SCHEMA`, followed by the kept columns. The values are not yet checked."""
    schema = SCHEMA
    for name in sources:
        if name not in SCHEMA.names:
            schema = schema.append(pa.field(name, _plain(rows.schema.field(name).type)))
    arrays = [
        _convert(rows.column(sources[field.name]), field.type)
        if field.name in sources
        else pa.nulls(rows.num_rows, field.type)
        for field in schema
    ]
    return pa.RecordBatch.from_arrays(arrays, schema=schema)


def _plain(kind: pa.DataType) -> pa.DataType:
    """One type for all the ways in which Arrow can lay out the same values."""
    if isinstance(kind, pa.DictionaryType):
        return _plain(kind.value_type)
    if isinstance(kind, _LISTS):
        return pa.list_(_plain(kind.value_type))
    if isinstance(kind, pa.StructType):
        return pa.struct([(field.name, _plain(field.type)) for field in kind])
    return pa.string() if kind in _TEXTS else pa.binary() if kind in _BYTES else kind


def _fits(kind: pa.DataType, wanted: pa.DataType, name: str = "") -> bool:
    kind = _plain(kind)
    if kind in (wanted, pa.null()):
        return True
    if pa.types.is_list(wanted):
        return pa.types.is_list(kind) and _fits(kind.value_type, wanted.value_type)
    if pa.types.is_struct(wanted):
        fields = {field.name: field.type for field in kind} if pa.types.is_struct(kind) else {}
        return all(
            _fits(fields[field.name], field.type)
            if field.name in fields
            else field.name in _OPTIONAL_ARC_FIELDS
            for field in wanted
        )
    if pa.types.is_string(wanted):
        is_name = name in ("id", "doc_id", "status") and not pa.types.is_nested(kind)
        return is_name or bool(kind == pa.binary())
    # pandas turns a column of integers into floats as soon as one is missing.
    may_float = pa.types.is_floating(wanted) or name in ("sentence_number", "doc_offset")
    return bool(pa.types.is_integer(kind) or (may_float and pa.types.is_floating(kind)))


def _convert(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if values.type == kind:
        return values
    if values.null_count == len(values):
        return pa.nulls(len(values), kind)
    if isinstance(values, pa.DictionaryArray):
        return _convert(values.dictionary, kind).take(values.indices)
    if pa.types.is_list(kind):
        lengths = pc.list_value_length(values).fill_null(0).to_numpy()
        items = _convert(values.flatten(), kind.value_type)
        return pa.ListArray.from_arrays(offsets_of(lengths), items, kind, mask=values.is_null())
    if pa.types.is_struct(kind):
        given = dict(zip(values.type.names, values.flatten(), strict=True))
        fields = [_convert(given.get(f.name, pa.nulls(len(values))), f.type) for f in kind]
        return pa.StructArray.from_arrays(fields, fields=list(kind), mask=values.is_null())
    if pa.types.is_integer(kind) and kind.bit_width < 64:
        # A number too large for its type must stay out of range, not wrap around into it.
        limits = np.iinfo(f"int{kind.bit_width}")
        values = pc.max_element_wise(values.cast(pa.float64(), False), limits.min, skip_nulls=False)
        values = pc.min_element_wise(values, limits.max, skip_nulls=False)
    if isinstance(values.type, pa.UuidType):
        return pa.array([uuid and str(uuid) for uuid in values.to_pylist()], kind)
    return values.cast(kind, safe=False)
