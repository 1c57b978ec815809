"""JSON Lines: an object for each document or sentence, with the names of the Parquet columns."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from raybook.corpus.validated import Validated
from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.tables.batching import BATCH_ROWS
from raybook.formats.tables.fields import TOO_DEEP, read_fields
from raybook.formats.tables.records import Record

OBJECT_START = re.compile(r'\s*\{\s*"')

_EXPECTED = "expected one JSON object on each line"


def parse_object(line: str) -> Row:
    """Raises ValueError, with a reason fit for a user."""
    try:
        found = json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"{_EXPECTED} ({error.msg} at character {error.colno})") from None
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    if not isinstance(found, dict):
        raise ValueError(f"{_EXPECTED}, not a {type(found).__name__}")
    return found


def read(source: Source) -> Iterator[Validated]:
    records = _objects(source)
    return read_fields(records if source.part.number else _judged(records, source), source)


def _objects(source: Source) -> Iterator[Record]:
    for number, line, flaw in source.lines_with_flaws():
        if flaw or line.strip():
            try:
                yield Record(number, len(line), parse_object(line), flaw)
            except ValueError as error:
                yield Record(number, 0, {}, flaw or str(error))


def _judged(records: Iterator[Record], source: Source) -> Iterator[Record]:
    """The same records, unless none of the first lines is an object."""
    first = []
    for record in islice(records, BATCH_ROWS):
        first.append(record)
        if not (record.flaw or "").startswith(_EXPECTED):
            return chain(first, records)
    if first and (source.part.parts == 1 or len(first) == BATCH_ROWS):
        raise source.lines.error(first[0].number, f"{first[0].flaw}. Is this JSON Lines?")
    return iter(first)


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


JSON_LINES = Format(
    "jsonl",
    "JSON Lines",
    (".jsonl", ".ndjson", ".json"),
    read=read,
    recognises=lambda head: bool(OBJECT_START.match(head.first_line)),
    shares_extensions=True,
    has_columns=True,
    divides_by_lines=True,
    write=write,
    needs_tokens=False,
)
