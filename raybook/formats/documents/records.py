"""Rows that stand alone, a line each, so that a bad one can be rejected and the rest read."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyarrow as pa

from raybook.corpus.schema import SCHEMA
from raybook.corpus.validated import Rejection, Validated
from raybook.formats.base.rows import Row
from raybook.formats.tables.parquet import BATCH_BYTES, BATCH_ROWS
from raybook.formats.tables.validation import validate

_MISFIT = (pa.ArrowException, TypeError, ValueError, OverflowError)


class Record(NamedTuple):
    line: int
    size: int
    row: Row
    flaw: str | None = None


def lots(records: Iterable[Record]) -> Iterator[list[Record]]:
    pending, size = [], 0
    for record in records:
        pending.append(record)
        size += record.size
        if len(pending) >= BATCH_ROWS or size >= BATCH_BYTES:
            yield pending
            pending, size = [], 0
    if pending:
        yield pending


def validate_records(
    records: list[Record], id_prefix: str, schema: pa.Schema = SCHEMA
) -> Validated:
    for record in records:
        if record.row.get("id") is None:
            record.row["id"] = f"{id_prefix}{record.line}"
    try:
        rows = _table(records, schema)
    except _MISFIT:
        records = [r._replace(flaw=r.flaw or _misfit(r.row, schema)) for r in records]
        rows = _table(records, schema)
    batch, refused, empty_rows = validate(rows, id_prefix)
    sound = [record for record in records if not record.flaw]
    flawed = [sound[row or 0]._replace(flaw=reason) for row, _, reason in refused]
    flawed += [record for record in records if record.flaw]
    rejections = [
        Rejection(
            line - 1, str(row["id"]).encode(errors="replace").decode(), f"on line {line}, {flaw}"
        )
        for line, _, row, flaw in sorted(flawed, key=lambda record: record.line)
    ]
    return Validated(batch, rejections, empty_rows)


def _table(records: list[Record], schema: pa.Schema) -> pa.RecordBatch:
    return pa.RecordBatch.from_pylist([r.row for r in records if not r.flaw], schema=schema)


def _misfit(row: Row, schema: pa.Schema) -> str | None:
    for field in schema:
        try:
            pa.array([row.get(field.name)], field.type)
        except UnicodeError:
            return f"`{field.name}` is not valid Unicode"
        except _MISFIT:
            return f"`{field.name}` is not of type {field.type}"
    return None
