"""The columns that a user keeps: one type for each, however the files disagree."""

import json
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA
from raybook.formats.base.columns import ColumnError, ColumnSelection, convert, plain_type
from raybook.formats.streams.lines import printable_name

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


def widest(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """For each field of any schema a type that holds all its values: text, if no other does."""
    types: dict[str, pa.DataType] = {}
    for schema in schemas:
        for field in schema:
            types[field.name] = _wider(types.get(field.name, pa.null()), plain_type(field.type))
    return pa.schema(sorted(types.items()))


def _wider(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    if one == other:
        return one
    try:
        both = [pa.schema([("", one)]), pa.schema([("", other)])]
        return pa.unify_schemas(both, promote_options="permissive")[0].type
    except pa.ArrowException:
        return pa.string()


def partition_keys(path: str) -> dict[str, str | None]:
    """The columns that Hive's folder names hold, as in `lang=en/part-0.parquet`."""
    pairs = (folder.partition("=") for folder in printable_name(path).split("/")[:-1])
    return {
        unquote(key): None if value == _HIVE_NULL else unquote(value)
        for key, equals, value in pairs
        if key and equals
    }


def with_kept(
    batch: Batch, columns: ColumnSelection, constants: Mapping[str, Any], url: str
) -> Batch:
    """The batch with its kept columns in order, and of the settled types where there are any."""
    if not columns.keep:
        return batch
    rows = batch.rows.select(SCHEMA.names)
    for name in columns.keep:
        kind = columns.type_of(name)
        if name in batch.rows.schema.names:
            values = batch[name]
        elif name in constants:
            values = pa.repeat(pa.scalar(constants[name], pa.string()), len(batch))
        elif kind:
            values = pa.nulls(len(batch))
        else:
            continue
        try:
            rows = rows.append_column(name, _widened(values, kind) if kind else values)
        except pa.ArrowException as error:
            raise ColumnError(
                f"{url}: the other files make `{name}` {kind}, which cannot hold its values here "
                f"({error}). Give the column one type in all files."
            ) from None
    return Batch(rows)


def _widened(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if kind == pa.string() and pa.types.is_nested(values.type):
        return pa.array(map(as_text, python_values(values)), kind)
    if values.null_count == len(values) or pa.types.is_nested(kind):
        return convert(values, kind)
    return values.cast(kind)


def python_values(values: pa.Array) -> list[Any]:
    """Like `to_pylist`, with text for the times that Python cannot hold, such as nanoseconds."""
    try:
        return list(values.to_pylist())
    except (ValueError, OverflowError, KeyError):
        return list(values.cast(_with_times_as_text(values.type)).to_pylist())


def _with_times_as_text(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_map(kind):
        return pa.map_(_with_times_as_text(kind.key_type), _with_times_as_text(kind.item_type))
    if pa.types.is_list(kind):
        return pa.list_(_with_times_as_text(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct([(field.name, _with_times_as_text(field.type)) for field in kind])
    return pa.string() if pa.types.is_temporal(kind) else kind


def python_rows(rows: pa.RecordBatch) -> list[dict[str, Any]]:
    names, columns = rows.schema.names, map(python_values, rows.columns)
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def as_text(value: Any) -> str | None:
    if isinstance(value, str | None):
        return value
    return json.dumps(value, ensure_ascii=False, default=str)
