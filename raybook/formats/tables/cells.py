"""Lines to rows of cells, however their writer quoted them. A stray quote spoils one row only."""

import csv
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from raybook.errors import InputError
from raybook.formats.base.lines import MAX_LINE_CHARACTERS, Line

MAX_ROW_LINES = 100_000

# As spreadsheets quote; with a space after each separator; as Spark and MySQL escape.
_DIALECTS: tuple[dict[str, Any], ...] = ({}, {"skipinitialspace": True}, {"escapechar": "\\"})


class Cells(NamedTuple):
    line: int
    cells: list[str]
    flaw: str | None = None


class _TooLongError(Exception):
    pass


def split_line(line: str, separator: str) -> list[str]:
    """The cells of a row that is one line, such as a header."""
    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


class Rows:
    """The rows of a table of `width` columns. `quotes_all` is how its header was written."""

    def __init__(
        self, lines: Iterator[Line], url: str, separator: str, width: int, quotes_all: bool
    ) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
        self._lines, self._url, self._separator, self._width = lines, url, separator, width
        # Most tab-separated files have no quoting, and their quotation marks belong to the text.
        self._may_be_bare = separator == "\t" and not quotes_all
        self._waiting: deque[Line] = deque()
        self._lines_reread = 0

    def __iter__(self) -> Iterator[Cells]:
        while line := self._next():
            number, text, flaw = line
            yield self._quoted(line) if '"' in text else Cells(number, self._split(text), flaw)

    def _next(self) -> Line | None:
        return self._waiting.popleft() if self._waiting else next(self._lines, None)

    def _split(self, text: str) -> list[str]:
        return text.split(self._separator)

    def _quoted(self, first: Line) -> Cells:
        number, text, flaw = first
        bare = self._split(text)
        dialects = _DIALECTS[::-1] if f'{self._separator} "' in text else _DIALECTS
        readings = []
        for dialect in dialects:
            taken = [first]
            try:
                cells = self._parse(taken, dialect)
            except _TooLongError:
                if not (self._may_be_bare and len(bare) == self._width):
                    raise self._endless(number) from None
                cells = None
            if cells and len(cells) == self._width and self._was_quoted(cells, taken):
                return Cells(number, cells, next((line[2] for line in taken if line[2]), None))
            if cells and (len(taken) == 1 or len(cells) < self._width):
                readings.append((cells, taken))
            self._give_back(taken)
        if len(bare) == self._width and (self._may_be_bare or not text.count('"') % 2):
            return Cells(number, bare, flaw)
        if readings:  # It is well quoted, though of another width.
            cells, taken = readings[0]
            flaws = [flaw, *(self._waiting.popleft()[2] for _ in taken[1:])]
            return Cells(number, cells, next(filter(None, flaws), None))
        return Cells(number, bare, flaw or "a quotation mark opens a cell and none closes it")

    def _parse(self, taken: list[Line], dialect: dict[str, Any]) -> list[str] | None:
        """The row that begins with the line in `taken`, which gets the further ones."""

        def texts() -> Iterator[str]:
            size = len(taken[0][1])
            yield taken[0][1] + "\n"
            while line := self._next():
                taken.append(line)
                size += len(line[1]) + 1
                if size > MAX_LINE_CHARACTERS or len(taken) > MAX_ROW_LINES:
                    raise _TooLongError
                yield line[1] + "\n"

        with suppress(csv.Error):
            return next(csv.reader(texts(), delimiter=self._separator, strict=True, **dialect))
        return None

    def _was_quoted(self, cells: list[str], taken: list[Line]) -> bool:
        """A writer that quotes only where it must leaves a sign of why it had to."""
        if not self._may_be_bare:
            return True
        if any(len(self._split(text)) != self._width for _, text, _ in taken):
            return True
        if len(taken) > 1:
            return self._width == 1
        bare = self._split(taken[0][1])
        return all('"' in new for old, new in zip(bare, cells, strict=True) if old != new)

    def _give_back(self, taken: list[Line]) -> None:
        self._waiting.extendleft(reversed(taken[1:]))
        self._lines_reread += len(taken) - 1
        # Quotes that never pair would otherwise take time as the square of the file's length.
        if self._lines_reread > 4 * MAX_ROW_LINES + 100 * taken[0][0]:
            raise self._endless(taken[0][0])

    def _endless(self, number: int) -> InputError:
        return InputError(
            f"{self._url}, line {number}: a quoted cell goes on past the limit of "
            f"{MAX_ROW_LINES:,} lines or {MAX_LINE_CHARACTERS:,} characters. Close its quotation "
            "marks, or divide it among several rows."
        )
