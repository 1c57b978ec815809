"""JSON Lines: an object for each document or sentence, with the names of the Parquet columns."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import pyarrow as pa

from raybook.corpus.schema import GOLD_COLUMNS, SCHEMA
from raybook.corpus.validated import Validated
from raybook.formats.base.columns import ColumnError, Columns
from raybook.formats.base.lines import TOO_LONG
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.documents.records import Record, lots, validate_records

NAME = "jsonl"


def parse_object(line: str) -> Row:
    """Raises ValueError, with a reason fit for a user."""
    try:
        found = json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"expected one JSON object on each line ({error.msg} at character {error.colno})"
        ) from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    if not isinstance(found, dict):
        raise ValueError(f"expected one JSON object on each line, not a {type(found).__name__}")
    return found


def read(source: Source) -> Iterator[Validated]:
    every_lot = lots(_objects(source))
    first = next(every_lot, [])
    schema = _schema(first, source)
    for lot in chain([first], every_lot):
        records = [_select(record, source.columns, schema) for record in lot]
        yield validate_records(records, source.id_prefix, schema)


def _objects(source: Source) -> Iterator[Record]:
    for number, line in source.lines.within_limit():
        if line is None:
            yield Record(number, 0, {}, TOO_LONG)
        elif line.strip():
            try:
                yield Record(number, len(line), parse_object(line))
            except ValueError as error:
                yield Record(number, 0, {}, str(error))


def _schema(first: list[Record], source: Source) -> pa.Schema:
    """Judge a file by its first lines: that it has the fields asked for, and the types of these."""
    columns, rows = source.columns, [record.row for record in first if not record.flaw]
    if first and not rows and first[0].flaw != TOO_LONG:
        raise source.lines.error(first[0].line, f"{first[0].flaw}. Is this JSON Lines?")
    fields = dict.fromkeys(name for row in rows for name in row)
    needed = [*columns.keep, *([columns.id] if columns.id != "id" else [])]
    if columns.text != "text" or not any(map(_has_tokens, rows)):
        needed.append(columns.text)
    if rows and (missing := [name for name in needed if name not in fields]):
        remedy = " Name the one that holds the text with --text-column."
        raise ColumnError(
            f"{source.lines.name} has no field `{missing[-1]}`. Its fields are: "
            f"{', '.join(fields) or 'none'}.{remedy if missing[-1] == columns.text else ''}"
        )
    schema = SCHEMA
    for name in columns.keep:
        schema = schema.append(pa.field(name, _kept_type([row.get(name) for row in rows])))
    return schema


def _kept_type(values: list[Any]) -> pa.DataType:
    """Nested and mixed values are kept as JSON text, as their shape may vary from line to line."""
    kinds = {type(value) for value in values if value is not None}
    if kinds == {bool}:
        return pa.bool_()
    if kinds and kinds <= {int, float}:
        return pa.float64() if float in kinds else pa.int64()
    return pa.string()


def _has_tokens(row: Row) -> bool:
    # In many corpora `tokens` is a count or a list of subword numbers, beside the text.
    tokens = row.get("tokens")
    return isinstance(tokens, list) and not (tokens and isinstance(tokens[0], int))


def _select(record: Record, columns: Columns, schema: pa.Schema) -> Record:
    given, flaw = record.row, record.flaw
    row = {name: given.get(name) for name in columns.keep}
    if _has_tokens(given):
        wanted = (name for name in SCHEMA.names if columns.gold or name not in GOLD_COLUMNS)
        row |= {name: given.get(name) for name in wanted}
    elif columns.text not in given:
        flaw = flaw or f"there is no `{columns.text}` and no list of `tokens`"
    row |= {"text": given.get(columns.text), "id": given.get(columns.id)}
    for name in ("id", "doc_id", *columns.keep):
        if schema.field(name).type == pa.string() and not isinstance(row.get(name), str | None):
            row[name] = json.dumps(row[name], ensure_ascii=False)
    for name, value in row.items():
        if value is not None and _would_be_bent(value, kind := schema.field(name).type):
            flaw = flaw or f"`{name}` is not of type {kind}"
    return record._replace(row=row, flaw=flaw)


def _would_be_bent(value: Any, kind: pa.DataType) -> bool:
    """Arrow takes a string for a list of its characters, and 1.5 for 1."""
    if not pa.types.is_list(kind):
        return pa.types.is_integer(kind) and isinstance(value, float) and not value.is_integer()
    if not isinstance(value, list):
        return True
    if pa.types.is_struct(kind.value_type):
        arcs = (arc for arc in value if isinstance(arc, dict))
        value = [arc.get(end) for arc in arcs for end in ("head", "dependent")]
    return float in map(type, value)


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    for row in rows:
        if row["arcs"]:
            row["arcs"] = [_without_nulls(arc) for arc in row["arcs"]]
        yield json.dumps(_without_nulls(row), ensure_ascii=False, default=str) + "\n"


def _without_nulls(row: Row) -> Row:
    return {
        name: value
        for name, value in row.items()
        if value is not None and (not isinstance(value, float) or math.isfinite(value))
    }
