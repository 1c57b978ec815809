"""A file, a folder, a glob or standard input, in any format, as a stream of batches."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import BinaryIO, NamedTuple

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.corpus.validated import Validated
from raybook.errors import InputError, UsageError
from raybook.formats.base.columns import ColumnError, ColumnSelection
from raybook.formats.base.format import Family, Format
from raybook.formats.base.kept import partition_keys, widest, with_kept
from raybook.formats.base.losses import Losses
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import HOLDS_EVENTS, Reading, Source, holds_events, spooled
from raybook.formats.input.folders import choose_files
from raybook.formats.input.opening import has_parts, notice_unused_options, open_source
from raybook.formats.input.unpacking import read_archive
from raybook.formats.streams.ranges import WHOLE, FilePart
from raybook.formats.streams.views import stream_of
from raybook.formats.tables.parquet import ALL_COLUMNS
from raybook.storage import Url, innermost, open_file, redacted

STANDARD_STREAM = "-"

_COMPARED_IDS, _REMEMBERED_IDS = 1000, 200_000
_EQUAL_IDS = (
    "Files repeat the ids of other files, so their rows cannot be told apart by id. "
    "Name a column of unique values with --id-column, or read the files one by one."
)


def read_batches(
    source: Url,
    *,
    format: str | None = None,
    encoding: str | None = None,
    columns: ColumnSelection = ALL_COLUMNS,
    notices: Notices | None = None,
    skip_earlier_outputs: bool = False,
) -> Iterator[Batch]:
    """The rows of an input, in order. A row that cannot be used is an InputError."""
    losses = Losses()
    found = validate_batches(
        source,
        format=format,
        encoding=encoding,
        columns=columns,
        notices=notices,
        skip_earlier_outputs=skip_earlier_outputs,
    )
    for url, rows in found:
        losses.add("rows with neither text nor tokens", rows.empty_rows)
        yield rows.strictly(url)
    losses.report(f"Skipped in {redacted(source)}")


def read_sentences(
    source: Url, *, format: str | None = None, encoding: str | None = None
) -> Iterator[Batch]:
    """Like `read_batches`, for callers that have no use for raw text."""
    notices = Notices()
    for batch in read_batches(source, format=format, encoding=encoding, notices=notices):
        if HOLDS_EVENTS in notices:
            raise holds_events(redacted(source))
        if batch["tokens"].null_count:
            raise InputError(
                f"{redacted(source)} holds raw text, not graphs. Run `raybook parse` on it."
            )
        yield batch


def validate_batches(
    source: Url,
    *,
    format: str | None = None,
    encoding: str | None = None,
    columns: ColumnSelection = ALL_COLUMNS,
    notices: Notices | None = None,
    skip_earlier_outputs: bool = False,
) -> Iterator[tuple[str, Validated]]:
    """Like `read_batches`, with rejected rows set aside, and with the URL of each batch's file."""
    reading, notices = Reading(format, encoding, columns), notices or Notices()
    if os.fspath(source) == STANDARD_STREAM:
        yield from read_standard_input(reading, notices)
    else:
        of_choice = Notices()
        files, _ = choose_files(
            source, reading, of_choice, skip_earlier_outputs=skip_earlier_outputs
        )
        of_choice.warn()  # before an error that the choice may explain
        inputs = [_Input(file.url, file.name, partial(open_file, file.url)) for file in files]
        yield from _read_inputs(inputs, reading, notices)
    notices.warn()


def standard_input() -> BinaryIO:
    """It ends at the first Ctrl-D, however often it is read."""
    return stream_of(sys.stdin.buffer.read)


def read_standard_input(
    reading: Reading, notices: Notices | None = None
) -> Iterator[tuple[str, Validated]]:
    name = "standard input"
    inputs = [_Input(name, name, lambda: nullcontext(standard_input()))]
    return _read_inputs(inputs, reading, Notices() if notices is None else notices)


class _Input(NamedTuple):
    url: str
    name: str
    open: Callable[[], AbstractContextManager[BinaryIO]]


def _read_inputs(
    inputs: list[_Input], reading: Reading, notices: Notices
) -> Iterator[tuple[str, Validated]]:
    with ExitStack() as stack:
        if reading.columns.keep:
            if len(inputs) == 1:  # It may be a pipe, and is now read twice.
                only = stack.enter_context(inputs[0].open())
                only = (
                    only if only.seekable() else stack.enter_context(spooled(only, inputs[0].url))
                )
                inputs = [inputs[0]._replace(open=lambda: nullcontext(only))]
            reading = reading.with_kept(widest(_kept_schemas(inputs, reading)))
        first_ids = _FirstIds(notices)
        for url, name, opened in inputs:
            with opened() as file:
                format, source = open_source(file, url, name, reading, notices)
                source = replace(source, id_prefix="") if len(inputs) == 1 else source
                for number, rows in enumerate(_read(format, source, reading)):
                    if not number and len(inputs) > 1:
                        first_ids.compare(rows.batch, source.name)
                    yield url, rows


class _FirstIds:
    """Files that number their own rows begin with the same ids, so their starts are compared."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._seen: set[str] = set()

    def compare(self, first: Batch, name: str) -> None:
        ids = first["id"][:_COMPARED_IDS].to_pylist()
        if not self._seen.isdisjoint(ids):
            self._notices.add("reading", _EQUAL_IDS, name, len(self._seen.intersection(ids)))
        if len(self._seen) < _REMEMBERED_IDS:
            self._seen.update(ids)


def _kept_schemas(inputs: list[_Input], reading: Reading) -> Iterator[pa.Schema]:
    for url, name, opened in inputs:
        with opened() as file:
            yield kept_schema(file, url, name, reading)


def read_part(
    file: BinaryIO,
    url: str,
    name: str,
    reading: Reading,
    part: int = 0,
    parts: int = 1,
    lines_before: int = 0,
    notices: Notices | None = None,
) -> Iterator[Validated]:
    """One of the `parts` of a file, in at least one batch. Together they are the whole file's rows.

    `url` is for errors, and `name` begins the ids of the rows that have none. Until the kept
    columns' types are settled, a batch has only those of them that its rows have.
    """
    notices = Notices() if notices is None else notices
    format, source = open_source(file, url, name, reading, notices)
    return _read(format, replace(source, part=FilePart(part, parts, lines_before)), reading)


def kept_schema(
    file: BinaryIO, url: str, name: str, reading: Reading, part: int = 0, parts: int = 1
) -> pa.Schema:
    """The types of the kept columns that a part of a file has."""
    reading = replace(reading, columns=replace(reading.columns, gold=False, types=None))
    format, source = open_source(file, url, name, reading, Notices())
    results = _read(format, replace(source, part=FilePart(part, parts)), reading)
    # Only a table in text, or an archive, may hold a field further on that its start lacks.
    if format.family is not Family.ARCHIVES and (format.is_binary or not format.has_columns):
        results = islice(results, 1)
    return widest(rows.batch.kept for rows in results)


def _read(format: Format, source: Source, reading: Reading) -> Iterator[Validated]:
    columns, constants = reading.columns, partition_keys(innermost(source.url))
    prescanned = columns.keep if columns.types is None else tuple(columns.types.names)
    source = replace(source, columns=replace(columns, optional=prescanned))
    is_empty = True
    for rows in _format_rows(format, source, reading):
        is_empty = False
        yield rows._replace(batch=with_kept(rows.batch, columns, constants, source.url))
    if is_empty:
        yield Validated(with_kept(Batch.from_rows([]), columns, constants, source.url))


def _format_rows(format: Format, source: Source, reading: Reading) -> Iterator[Validated]:
    if not source.part.number:
        notice_unused_options(format, source, reading)
        if not source.head.data:
            source.notice("Empty files give no rows")
    if not has_parts(format, source):
        if source.part.number:
            return
        source = replace(source, part=WHOLE)
    if format.family is Family.ARCHIVES:
        yield from read_archive(format, source, reading, _read)
        return
    if format.read is None:
        raise UsageError(f"The {format.name} format is only written, not read.")
    columns = source.columns
    if not format.has_columns and (absent := set(columns.keep).difference(columns.optional)):
        raise ColumnError(f"{source.url} has no column `{min(absent)}` to keep.")
    yield from format.read(source)
    if columns.gold:
        source.losses.report(
            f"Not part of the graphs of {source.url}, and kept for its format only"
        )
