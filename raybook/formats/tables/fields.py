"""Records whose fields have names and types of their own, as in JSON and CSV, to batches."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyarrow as pa

from raybook.corpus.schema import IS_ENGLISH, LATER_COLUMNS, QUOTATIONS, SCHEMA
from raybook.corpus.validated import Validated
from raybook.formats.base.columns import ColumnSelection, missing
from raybook.formats.base.kept import as_text
from raybook.formats.base.names import ABSENT, value_of
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.base.word_ranges import row_without_ranges
from raybook.formats.tables.records import Record, record_batches, validate_records

TOO_DEEP = "the JSON is nested too deeply"

_INT64 = range(-(1 << 63), 1 << 63)
_EXACT_AS_FLOAT = range(-(1 << 53), 1 << 53)
_NUMERIC = {
    field.name: field.type
    for field in SCHEMA
    if pa.types.is_list(field.type) or pa.types.is_integer(field.type)
}


def read_fields(
    records: Iterable[Record], source: Source, decode: Callable[[Any], Any] = lambda value: value
) -> Iterator[Validated]:
    """`decode` gives a kept value its type, in formats that have only text."""
    for count, group in enumerate(record_batches(records)):
        if not count and not source.part.number:
            _require_fields([record.row for record in group if not record.flaw], source)
            source.notice_events(group[0].row)
        validated = _validated(group, source, decode)
        for record in group:  # Python's copy of a long text must not stay while it is parsed.
            record.row.clear()
        yield validated


def _validated(records: list[Record], source: Source, decode: Callable[[Any], Any]) -> Validated:
    columns = source.columns
    records = [_without_ranges(it) if "head" in it.row else it for it in records]
    rows = [_selected(record.row, columns) for record in records]
    schema, texts = SCHEMA, ["id", "doc_id"]
    for name in columns.keep:
        found = [value_of(record.row, name) for record in records]
        if all(value is ABSENT for value in found):
            continue
        values = [None if value is ABSENT else decode(value) for value in found]
        for row, value in zip(rows, values, strict=True):
            row[name] = value
        kind = columns.type_of(name) or _type_of(values)
        schema = schema.append(pa.field(name, kind))
        texts += [name] * (kind == pa.string())
    checked = [_checked(it, row, texts, columns) for it, row in zip(records, rows, strict=True)]
    return validate_records(checked, source.id_prefix, schema)


def _without_ranges(record: Record) -> Record:
    return (
        record._replace(row=row_without_ranges(record.row)) if _has_tokens(record.row) else record
    )


def has_content(row: Any, text_column: str) -> bool:
    """Whether an object is a document or a sentence."""
    return isinstance(row, dict) and (_has_tokens(row) or value_of(row, text_column) is not ABSENT)


def _has_tokens(row: Row) -> bool:
    # In many corpora `tokens` is a count or a list of subword numbers, beside the text.
    tokens = row.get("tokens")
    return isinstance(tokens, list) and not (tokens and isinstance(tokens[0], int))


def _require_fields(first: list[Row], source: Source) -> None:
    text = source.columns.text
    needed = source.columns.required + [text] * (not any(map(_has_tokens, first)))
    for name in needed if first else ():
        if all(value_of(row, name) is ABSENT for row in first):
            fields = dict.fromkeys(field for row in first for field in _field_names(row))
            raise missing(source.url, "field", name, fields, name == text)


def _field_names(row: Row, levels: int = 5) -> Iterator[str]:
    for name, value in row.items():
        inner = _field_names(value, levels - 1) if levels and isinstance(value, dict) else ()
        yield from [f"{name}.{field}" for field in inner] or [name]


def _selected(given: Row, columns: ColumnSelection) -> Row:
    row = _sentence_fields(given, columns) if "tokens" in given and _has_tokens(given) else {}
    for name, field in (("id", columns.id), ("doc_id", "doc_id"), ("text", columns.text)):
        value = given[field] if field in given else value_of(given, field)
        row[name] = None if value is ABSENT else value
    return row


def _sentence_fields(given: Row, columns: ColumnSelection) -> Row:
    row = {name: given.get(name) for name in columns.of_sentences}
    for key in LATER_COLUMNS.keys() & row.keys():
        value = given.get(key, given.get(LATER_COLUMNS[key]))
        row[key] = value if _is_of_type(value, SCHEMA.field(key).type) else None
    if IS_ENGLISH not in given and row.get(QUOTATIONS) is None:
        row.pop(IS_ENGLISH, None)  # as in `later_column`
    return row


def _is_of_type(value: Any, kind: pa.DataType) -> bool:
    """Whether a value can be that of a later column of raybook's, and is not a user's namesake."""
    if pa.types.is_list(kind):
        return isinstance(value, list) and all(_is_of_type(it, kind.value_type) for it in value)
    if pa.types.is_struct(kind):
        return isinstance(value, dict) and value.keys() >= set(kind.names)
    try:
        pa.scalar(value, kind)
    except (pa.ArrowException, OverflowError, UnicodeError):
        return False
    return True


def _type_of(values: list[Any]) -> pa.DataType:
    """Nested and mixed values are kept as JSON text, as their shape may vary from row to row."""
    kinds = {type(value) for value in values if value is not None}
    if kinds <= {bool}:
        return pa.bool_() if kinds else pa.null()
    if kinds <= {int, float}:
        kind, exact = (pa.float64(), _EXACT_AS_FLOAT) if float in kinds else (pa.int64(), _INT64)
        if all(value in exact for value in values if type(value) is int):
            return kind
    return pa.string()


def _checked(record: Record, row: Row, texts: list[str], columns: ColumnSelection) -> Record:
    flaw = record.flaw
    if "tokens" in row:
        for name, kind in _NUMERIC.items():
            if (value := row.get(name)) is not None and _would_be_bent(value, kind):
                flaw = flaw or f"`{name}` is not of type {kind}"
    elif row["text"] is None and not has_content(record.row, columns.text):
        flaw = flaw or f"there is no `{columns.text}` and no list of `tokens`"
    for name in texts:
        if row[name] is None or type(row[name]) is str:
            continue
        try:
            row[name] = as_text(row[name])
        except RecursionError:
            row[name], flaw = None, TOO_DEEP
    return Record(record.number, record.size, row, flaw, record.place, record.markup)


def _would_be_bent(value: Any, kind: pa.DataType) -> bool:
    """Arrow takes a string for a list of its characters, and 1.5 for 1."""
    if not pa.types.is_list(kind):
        return isinstance(value, float) and not value.is_integer()
    if not isinstance(value, list):
        return True
    if pa.types.is_struct(kind.value_type):
        arcs = (arc for arc in value if isinstance(arc, dict))
        value = [arc.get(end) for arc in arcs for end in kind.value_type.names[:2]]
    return float in map(type, value)
