"""Choosing the columns of a user's table, and giving them raybook's types."""

import textwrap
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import offsets_of
from raybook.corpus.schema import (
    GOLD_COLUMNS,
    IS_ENGLISH,
    LATER_COLUMNS,
    QUOTATIONS,
    SCHEMA,
    STRINGS,
    VERSION_KEY,
)
from raybook.errors import InputError, UsageError
from raybook.formats.base.names import leaf_names, path_of
from raybook.formats.base.word_ranges import HEADS, table_without_ranges

# For each column of a batch, the column of a table and then the nested fields that lead to it.
ColumnPaths = dict[str, tuple[str, ...]]
RequiredLemmas = tuple[tuple[str, ...], ...]  # A sentence must have one of each, in lower case.

OF_DOCUMENTS = ("id", "doc_id", "text")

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
_NULLABLE_INTEGERS = ("sentence_number", "doc_offset", "entity")


class ColumnError(InputError):
    """A table is sound, but lacks a column that is needed, or has it with another type."""


@dataclass(frozen=True)
class ColumnSelection:
    """Which columns to read. Without `gold`, not even a flaw in the gold graphs can matter."""

    text: str = "text"
    id: str = "id"
    keep: tuple[str, ...] = ()
    gold: bool = True
    optional: tuple[str, ...] = ()  # the kept columns that a file may lack
    types: pa.Schema | None = None  # of the kept columns, once the whole input has been prescanned
    lemmas: RequiredLemmas = ()  # A reader may leave out the graphs that lack them.

    def __post_init__(self) -> None:
        unasked = ("doc_id", *LATER_COLUMNS)  # These are carried along in any case.
        keep = tuple(name for name in dict.fromkeys(self.keep) if name not in unasked)
        object.__setattr__(self, "keep", keep)
        if taken := [name for name in keep if name in SCHEMA.names]:
            raise UsageError(
                f"--keep {taken[0]}: that is the name of one of raybook's own columns, which it "
                "fills itself. Leave the option out, or give your column another name."
            )

    @property
    def renamed(self) -> dict[str, str]:
        """The columns that stand in for `text` and `id`."""
        return {old: new for old, new in (("text", self.text), ("id", self.id)) if new != old}

    @property
    def required(self) -> list[str]:
        """The columns that the user asked for by name, and that a file must have."""
        return [*self.renamed.values(), *(name for name in self.keep if name not in self.optional)]

    @property
    def of_sentences(self) -> list[str]:
        """The columns that are read where there are tokens."""
        return [name for name in SCHEMA.names if self.gold or name not in GOLD_COLUMNS]

    def type_of(self, name: str) -> pa.DataType | None:
        if self.types is None or name not in self.types.names:
            return None
        kind = self.types.field(name).type
        return pa.string() if kind == pa.null() else kind

    def paths(self, schema: pa.Schema, source: str) -> ColumnPaths:
        """For each column of a batch that the table can fill, the column or field that fills it."""
        for name in self.required:
            if not path_of(schema, name):
                raise missing(source, "column", name, leaf_names(schema), name == self.text)
        has_tokens = _has_tokens(schema)
        if not has_tokens and not path_of(schema, self.text):
            raise missing(source, "column", self.text, leaf_names(schema), is_text=True)
        paths: ColumnPaths = {}
        for name in (*(self.of_sentences if has_tokens else OF_DOCUMENTS), *self.keep):
            if name in LATER_COLUMNS:
                if column := later_column(schema, name):
                    paths[name] = (column,)
                continue
            wanted = self.renamed.get(name, name)
            may_differ = name in OF_DOCUMENTS or name in self.keep  # as users name these
            if not (path := path_of(schema, wanted)) or not (may_differ or wanted in schema.names):
                continue
            column, kind = ".".join(field.name for field in path), path[-1].type
            if schema.names.count(path[0].name) > 1:
                raise ColumnError(f"{source} has two columns named `{path[0].name}`. Rename one.")
            if name not in SCHEMA.names or _fits(kind, SCHEMA.field(name).type, name):
                paths[name] = tuple(field.name for field in path)
            elif (column == wanted and name != "doc_id") or (name == "text" and not has_tokens):
                raise ColumnError(
                    f"{source}: column `{column}` is {kind}, but must be "
                    f"{SCHEMA.field(name).type}. Convert, rename or drop it."
                )
        if has_tokens and _has_heads(schema):
            paths[HEADS] = ("head",)
        return paths


def _has_heads(schema: pa.Schema) -> bool:
    if schema.names.count("head") != 1 or "arcs" in schema.names:
        return False
    kind = plain_type(schema.field("head").type)
    return pa.types.is_list(kind) and (kind == STRINGS or pa.types.is_integer(kind.value_type))


def later_column(schema: pa.Schema, key: str) -> str | None:
    """The table's column that holds a later column of raybook's. A namesake may be the user's."""
    if (schema.metadata or {}).get(VERSION_KEY) == b"1" or not _has_tokens(schema):
        return None
    name = key if key in schema.names else LATER_COLUMNS[key]
    if schema.names.count(name) != 1 or not _fits(schema.field(name).type, SCHEMA.field(key).type):
        return None
    # A flag has no type of its own to be known by, so it must come with the spans.
    is_alone = key == IS_ENGLISH != name and not later_column(schema, QUOTATIONS)
    return None if is_alone else name


def _has_tokens(schema: pa.Schema) -> bool:
    # In many corpora `tokens` is a count or a list of subword numbers, beside the text.
    return "tokens" in schema.names and _fits(schema[schema.names.index("tokens")].type, STRINGS)


def namesake_notices(kept: Collection[str]) -> list[str]:
    """What to tell a user whose kept columns have the names of later columns of raybook's."""
    return [
        f"In graphs, raybook's own column `{name}` is called `{key}`, as yours has its name."
        for key, name in LATER_COLUMNS.items()
        if name in kept
    ]


def users_columns(schema: pa.Schema) -> tuple[str, ...]:
    """The columns of a table that are not raybook's."""
    later = {later_column(schema, key) for key in LATER_COLUMNS}
    return tuple(name for name in schema.names if name not in SCHEMA.names and name not in later)


def missing(source: str, what: str, name: str, names: Iterable[str], is_text: bool) -> ColumnError:
    names = list(names)
    if holder := next((found for found in names if name.startswith(f"{found}.")), None):
        return ColumnError(
            f"{source} has no {what} `{name}`: `{holder}` is a list or a single value, and has no "
            "fields. Save a row for each of its texts."
        )
    found = textwrap.shorten(", ".join(names), 500, placeholder=" …") or "none"
    remedy = " Name the one that holds the text with --text-column." if is_text else ""
    return ColumnError(f"{source} has no {what} `{name}`. Its {what}s are: {found}.{remedy}")


def select(rows: pa.RecordBatch, paths: ColumnPaths) -> pa.RecordBatch:
    """The chosen columns under their new names, and as yet with their own types."""
    return pa.RecordBatch.from_pydict(
        {
            name: reduce(pc.struct_field, ([field] for field in inner), rows.column(column))
            for name, (column, *inner) in paths.items()
        }
    )


def conform(rows: pa.RecordBatch) -> pa.RecordBatch:
    """Selected rows under `SCHEMA`, then the kept columns. The values are not yet checked."""
    schema = SCHEMA
    for field in rows.schema:
        if field.name not in SCHEMA.names:
            schema = schema.append(pa.field(field.name, plain_type(field.type)))
    arrays = [
        convert(rows.column(field.name), field.type)
        if field.name in rows.schema.names
        else pa.nulls(rows.num_rows, field.type)
        for field in schema
    ]
    return table_without_ranges(pa.RecordBatch.from_arrays(arrays, schema=schema))


def plain_type(kind: pa.DataType) -> pa.DataType:
    """One type for all the ways in which Arrow can lay out the same values."""
    if isinstance(kind, pa.DictionaryType):
        return plain_type(kind.value_type)
    if isinstance(kind, _LISTS):
        return pa.list_(plain_type(kind.value_type))
    if isinstance(kind, pa.StructType):
        return pa.struct([(field.name, plain_type(field.type)) for field in kind])
    return pa.string() if kind in _TEXTS else pa.binary() if kind in _BYTES else kind


def _fits(kind: pa.DataType, wanted: pa.DataType, name: str = "") -> bool:
    kind = plain_type(kind)
    if kind in (wanted, pa.null()):
        return True
    if pa.types.is_list(wanted):
        return pa.types.is_list(kind) and _fits(kind.value_type, wanted.value_type)
    if pa.types.is_struct(wanted):
        fields = {field.name: field.type for field in kind} if pa.types.is_struct(kind) else {}
        return all(
            _fits(fields[field.name], field.type, field.name)
            if field.name in fields
            else field.name in _OPTIONAL_ARC_FIELDS
            for field in wanted
        )
    if pa.types.is_string(wanted):
        is_name = name in ("id", "doc_id", "status") and not pa.types.is_nested(kind)
        return is_name or bool(kind == pa.binary())
    if pa.types.is_boolean(wanted):
        return False
    # pandas turns a column of integers into floats as soon as one is missing.
    may_float = pa.types.is_floating(wanted) or name in _NULLABLE_INTEGERS
    return bool(pa.types.is_integer(kind) or (may_float and pa.types.is_floating(kind)))


def convert(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if values.type == kind:
        return values
    if values.null_count == len(values):
        return pa.nulls(len(values), kind)
    if isinstance(values, pa.DictionaryArray):
        return convert(values.dictionary, kind).take(values.indices)
    if pa.types.is_list(kind):
        lengths = pc.list_value_length(values).fill_null(0).to_numpy()
        items = convert(values.flatten(), kind.value_type)
        return pa.ListArray.from_arrays(offsets_of(lengths), items, kind, mask=values.is_null())
    if pa.types.is_struct(kind):
        given = dict(zip(values.type.names, values.flatten(), strict=True))
        fields = [convert(given.get(f.name, pa.nulls(len(values))), f.type) for f in kind]
        return pa.StructArray.from_arrays(fields, fields=list(kind), mask=values.is_null())
    if pa.types.is_integer(kind) and kind.bit_width < 64:
        # A number too large for its type must stay out of range, not wrap around into it.
        limits = np.iinfo(f"int{kind.bit_width}")
        values = pc.max_element_wise(values.cast(pa.float64(), False), limits.min, skip_nulls=False)
        values = pc.min_element_wise(values, limits.max, skip_nulls=False)
    if isinstance(values.type, pa.UuidType):
        return pa.array([uuid and str(uuid) for uuid in values.to_pylist()], kind)
    return values.cast(kind, safe=False)
