"""What a reader is given, and how the sentences of a graph bank become batches."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import BinaryIO, Self, cast

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.columns import ColumnSelection
from raybook.formats.base.losses import Losses
from raybook.formats.base.notices import Notices
from raybook.formats.base.rows import Row
from raybook.formats.streams.compression import DecompressionLimit, read_error_context
from raybook.formats.streams.head import Head
from raybook.formats.streams.lines import Line, Lines, check_encoding
from raybook.formats.streams.ranges import WHOLE, FilePart, byte_range
from raybook.formats.streams.views import window

HOLDS_EVENTS = (
    "Tables of events are read as text, with a sentence again for each of its events. "
    "Name the graphs or the text that they came from."
)

_BATCH_TOKENS = 50_000
_EVENT_COLUMNS = frozenset(("sentence_id", "predicate", "asserted"))


@dataclass(frozen=True)
class Reading:
    """How the user wants the input read."""

    format: str | None = None
    encoding: str | None = None
    columns: ColumnSelection = field(default_factory=ColumnSelection)

    def __post_init__(self) -> None:
        if self.encoding:
            check_encoding(self.encoding)

    def with_kept(self, types: pa.Schema) -> Self:
        """Settle the kept columns' types. One that is not among them is then an error."""
        return replace(self, columns=replace(self.columns, types=types))


@dataclass(frozen=True)
class Source:
    """One open file, or a part of it."""

    url: str  # for errors
    name: str  # its path below the input's folder
    id_prefix: str  # goes before the number of a row that has no id
    head: Head
    stream: BinaryIO  # decompressed, from the start
    stored: BinaryIO
    is_compressed: bool
    columns: ColumnSelection
    notices: Notices
    part: FilePart = WHOLE
    depth: int = 0  # the archives around it
    limit: DecompressionLimit | None = None  # the outermost one's
    losses: Losses = field(default_factory=Losses)

    @property
    def file(self) -> BinaryIO | None:
        """The same bytes as `stream`, where they can be read in any order."""
        return self.stored if self.stored.seekable() and not self.is_compressed else None

    @property
    def id(self) -> str:
        """What names the file in ids, even where it is the whole input."""
        return self.id_prefix.removesuffix(":") or self.name

    @property
    def lines(self) -> Lines:
        return Lines(self.url, self.stream, self.head.encoding)

    def lines_with_flaws(self, to_the_end: bool = False) -> Iterator[Line]:
        """The lines of this part, or from its start `to_the_end` of the file."""
        lines = self.lines
        lines.require_encoding(self.head.lines)
        if self.file and self.part.parts > 1:
            span = byte_range(self.file, self.part)
            stop = self.file.seek(0, os.SEEK_END) if to_the_end else span.stop
            stream = window(self.file, span.start, stop)
            lines = replace(lines, file=stream, before=self.part.lines_before)
        return lines.with_flaws()

    @contextmanager
    def seekable(self, may_be_compressed: bool = False) -> Iterator[BinaryIO]:
        """The content for formats that are read from their end, which a pipe cannot offer."""
        if self.stored.seekable() and (may_be_compressed or not self.is_compressed):
            self.stored.seek(0)
            yield self.stored
        else:
            with spooled(self.stream, self.url) as spool:
                yield spool

    def notice(self, text: str, count: int = 1) -> None:
        """Tell the user of something that the reader passed over or had to decide."""
        self.notices.add("reading", text, self.name, count)

    def notice_events(self, names: Iterable[str]) -> None:
        """A table of events has a `text` column, and so would pass for documents."""
        if _EVENT_COLUMNS.issubset(names) and self.columns.text == "text":
            self.notice(HOLDS_EVENTS)


def holds_events(name: str) -> InputError:
    return InputError(f"{name} holds events, not sentences. Name the graphs or the text.")


Reader = Callable[[Source], Iterator[Validated]]


@contextmanager
def spooled(stream: BinaryIO, url: str) -> Iterator[BinaryIO]:
    with tempfile.TemporaryFile() as spool:
        while True:
            with read_error_context(url):  # for reading only: a full disk is not the input's fault
                chunk = stream.read(1 << 20)
            if not spool.write(chunk):
                break
        spool.seek(0)
        yield cast(BinaryIO, spool)


def batched(read: Callable[[Source], Iterator[Row]]) -> Reader:
    """The reader of a format whose sentences are either valid or an error."""

    def validate(source: Source) -> Iterator[Validated]:
        for rows in _row_batches(read(source), source.id_prefix):
            batch = Batch.from_rows(rows)
            yield Validated(batch if source.columns.gold else batch.without_gold())

    return validate


def _row_batches(rows: Iterator[Row], id_prefix: str) -> Iterator[list[Row]]:
    pending, tokens = [], 0
    for number, row in enumerate(rows, 1):
        row["id"] = row.get("id") or f"{id_prefix}{number}"
        pending.append(row)
        tokens += len(row["tokens"] or row["text"])
        if tokens >= _BATCH_TOKENS:
            yield pending
            pending, tokens = [], 0
    if pending:
        yield pending
