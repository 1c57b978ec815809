"""Reading the files that `raybook events` writes."""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from raybook.errors import InputError
from raybook.formats.base.kept import as_text
from raybook.formats.registry import extension_of
from raybook.formats.streams.compression import decompressed
from raybook.formats.streams.head import HEAD_BYTES, Head
from raybook.formats.streams.lines import MAX_LINE_CHARACTERS, Lines
from raybook.formats.streams.views import peek
from raybook.queries.relations.event_columns import EventColumns

_ROWS_AT_A_TIME, _BYTES_AT_A_TIME = 50_000, 32 << 20
_ITEM_SEPARATOR = " | "
_GUARDED = re.compile(r"'(\s*[=+\-@＝＋－＠]|[\t\r])")  # as written, so that it is no formula

Events = Iterator[tuple[EventColumns, pa.RecordBatch]]


def read_events(file: BinaryIO, source: str, by: Sequence[str]) -> Events:
    """At least one batch, unless the file is empty."""
    start, stream = peek(file, 4)
    if start == b"PAR1":
        return _parquet(file if file.seekable() else pa.BufferReader(stream.read()), source, by)
    start, stream = peek(decompressed(stream, source)[0], HEAD_BYTES)
    head = Head(start, extension_of(source), None, "text")
    lines = iter(Lines(source, stream, head.encoding))
    is_json = head.first_line.lstrip().startswith("{")
    return _batches(_objects(lines, source) if is_json else _delimited(lines, source), source, by)


def table_events(table: pa.Table, by: Sequence[str]) -> Events:
    columns = EventColumns(table.schema, by, "The table")
    batches = table.to_batches(_ROWS_AT_A_TIME) or [pa.RecordBatch.from_pylist([], table.schema)]
    return ((columns, batch) for batch in batches)


def _parquet(file: BinaryIO, source: str, by: Sequence[str]) -> Events:
    with _reading(source):
        parquet = pq.ParquetFile(
            file, page_checksum_verification=True, pre_buffer=False, buffer_size=1 << 20
        )
        columns = EventColumns(parquet.schema_arrow, by, source)
        yield columns, pa.RecordBatch.from_pylist([], parquet.schema_arrow)
        for group in range(parquet.num_row_groups):
            stored = parquet.metadata.row_group(group)
            rows = min(
                _ROWS_AT_A_TIME,
                _BYTES_AT_A_TIME * stored.num_rows // max(stored.total_byte_size, 1),
            )
            for batch in parquet.iter_batches(
                max(rows, 1), [group], columns.needed, use_threads=False
            ):
                yield columns, batch


def _batches(rows: Iterator[dict[str, Any]], source: str, by: Sequence[str]) -> Events:
    while some := list(islice(rows, _ROWS_AT_A_TIME // 5)):
        names = dict.fromkeys(chain.from_iterable(some))
        columns = EventColumns(pa.schema([(name, pa.null()) for name in names]), by, source)
        with _reading(source):
            # The values of --by are text here, since later rows could be of another type.
            arrays = {
                name: pa.array([as_text(row.get(name)) for row in some], pa.string())
                if name in by
                else pa.array([row.get(name) for row in some])
                for name in columns.needed
            }
        yield columns, pa.record_batch(arrays)


def _objects(lines: Iterator[tuple[int, str]], source: str) -> Iterator[dict[str, Any]]:
    for number, line in lines:
        try:
            row = json.loads(line) if line.strip() else None
        except (ValueError, RecursionError):
            row = line
        if not isinstance(row, dict | None):
            raise InputError(f"{source}, line {number}: expected a JSON object. Mend or remove it.")
        if row:
            yield row


def _delimited(lines: Iterator[tuple[int, str]], source: str) -> Iterator[dict[str, Any]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    texts = (f"{text}\n" for _, text in lines)
    if not (header := next((it for it in texts if it.strip() and not it.startswith("sep=")), "")):
        return
    delimiter = max(",\t;", key=header.count)
    is_spaced = f"{delimiter} " in header
    reader = csv.reader(chain([header], texts), delimiter=delimiter, skipinitialspace=is_spaced)
    try:
        names = [name.strip() for name in next(reader)]
        if "predicate" not in names:  # A spreadsheet may have changed the case of all headings.
            names = [name.lower() for name in names]
        EventColumns(pa.schema([(name, pa.null()) for name in names]), (), source)
        for cells in filter(any, reader):
            if len(cells) > len(names):
                raise csv.Error(f"the row has {len(cells)} cells, and the header {len(names)}")
            yield {name: _value(name, cell) for name, cell in zip(names, cells, strict=False)}
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}. Mend or remove it.") from None


def _value(name: str, cell: str) -> Any:
    cell, name = cell[1:] if _GUARDED.match(cell) else cell, name.removeprefix("raybook_")
    if not cell:
        return None
    if name == "others":
        items = (item.partition(": ") for item in cell.split(_ITEM_SEPARATOR))
        return [{"role": role, "text": text} for role, colon, text in items if colon]
    if name in ("others_entities", "others_types"):
        return [item.strip() or None for item in re.split(r"(?:^| )\|(?= |$)", cell)]
    if name in ("asserted", "negated"):
        return cell.lower() == "true"
    return (
        float(cell.replace(",", "."))
        if name in ("score", "predicate_start", "predicate_end")
        else cell
    )


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"{source} is damaged ({reason}). Make the events again.") from error
