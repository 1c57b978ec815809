"""Rows that stand alone in their file, so that a bad one can be rejected and the rest read."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa

from raybook.corpus.notes import pack
from raybook.corpus.schema import SCHEMA
from raybook.corpus.validated import Rejection, Validated
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.tables.batching import in_batches
from raybook.formats.tables.validation import validate

_MISFIT = (pa.ArrowException, TypeError, ValueError, OverflowError)


class Record(NamedTuple):
    number: int  # from 1; it makes the id of a row that has none
    size: int
    row: Row
    flaw: str | None = None
    place: str | None = None  # for messages, where that is not the line of its number
    markup: str | None = None  # the text's language, where its file or its server tells it


def record_batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    return in_batches(records, lambda record: (1, record.size))


def read_records(records: Iterable[Record], source: Source) -> Iterator[Validated]:
    """Batches of records whose rows have the names of `SCHEMA`."""
    for group in record_batches(records):
        validated = validate_records(group, source.id_prefix)
        for record in group:  # Python's copy of a long text must not stay while it is parsed.
            record.row.clear()
        yield validated


def validate_records(
    records: list[Record], id_prefix: str, schema: pa.Schema = SCHEMA
) -> Validated:
    for record in records:
        if record.row.get("id") is None:
            record.row["id"] = f"{id_prefix}{record.number}"
        if record.markup:
            record.row["source_notes"] = pack(record.markup, {})
    try:
        rows = _table(records, schema)
    except _MISFIT:
        records = [r._replace(flaw=r.flaw or _misfit(r.row, schema)) for r in records]
        rows = _table(records, schema)
    batch, refused, empty_rows, _ = validate(rows, id_prefix)
    sound = [record for record in records if not record.flaw]
    flawed = [sound[row or 0]._replace(flaw=reason) for row, _, reason in refused]
    flawed += [record for record in records if record.flaw]
    flawed.sort(key=lambda record: record.number)
    return Validated(batch, [_rejection(record) for record in flawed], empty_rows)


def _rejection(record: Record) -> Rejection:
    number, _, row, flaw, place, _ = record
    name = str(row["id"]).encode(errors="replace").decode()
    return Rejection(number - 1, name, f"{place or f'on line {number}'}, {flaw}")


def _table(records: list[Record], schema: pa.Schema) -> pa.RecordBatch:
    rows = [record.row for record in records if not record.flaw]
    given = set().union(*rows)
    arrays = [*_null_columns(schema, len(rows))]
    for name in given.intersection(schema.names):
        place = schema.get_field_index(name)
        arrays[place] = pa.array([row.get(name) for row in rows], arrays[place].type)
    return pa.RecordBatch.from_arrays(arrays, schema=schema)


def _null_columns(schema: pa.Schema, length: int) -> tuple[pa.Array, ...]:
    kept = () if schema is SCHEMA else schema.types[len(SCHEMA) :]
    return (*_own_null_columns(length), *(pa.nulls(length, kind) for kind in kept))


@lru_cache(16)
def _own_null_columns(length: int) -> tuple[pa.Array, ...]:
    """Shared, since making them is much of the cost of an archive's small member."""
    return tuple(pa.nulls(length, kind) for kind in SCHEMA.types)


def _misfit(row: Row, schema: pa.Schema) -> str | None:
    for name, value in row.items():
        kind = schema.field(name).type
        try:
            pa.array([value], kind)
        except UnicodeError:
            return f"`{name}` is not valid Unicode"
        except _MISFIT:
            return f"`{name}` is not of type {kind}"
    return None
