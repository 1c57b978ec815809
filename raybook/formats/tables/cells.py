"""Lines to rows of cells, however their writer quoted them. A stray quote spoils one row only."""

import csv
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from raybook.errors import InputError
from raybook.formats.streams.lines import MAX_LINE_CHARACTERS, Line

MAX_ROW_LINES = 100_000


class Dialect(NamedTuple):
    separator: str
    width: int
    is_spaced: bool  # a space follows each separator
    # The characters for which its writer quotes a cell, beside separators and line breaks. None if
    # any quoted cell is meant so. Most tab-separated files have no quoting, and their quotation
    # marks belong to the text.
    quoted_for: str | None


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


class RowSplitter:
    def __init__(self, lines: Iterator[Line], url: str, dialect: Dialect) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
        self._lines, self._url = lines, url
        self._separator, self._width, self._is_spaced, self._quoted_for = dialect
        self._waiting: deque[Line] = deque()
        self._lines_reread = 0

    def __iter__(self) -> Iterator[Cells]:
        while line := self._next():
            number, text, flaw = line
            yield self._quoted(line) if '"' in text else Cells(number, self._split(text), flaw)

    def _next(self) -> Line | None:
        return self._waiting.popleft() if self._waiting else next(self._lines, None)

    def _split(self, text: str) -> list[str]:
        cells = text.split(self._separator)
        return [cell.lstrip(" ") for cell in cells] if self._is_spaced else cells

    def _quoted(self, first: Line) -> Cells:
        number, text, flaw = first
        bare = self._split(text)
        readings = []
        # Spreadsheets double a quotation mark. Spark and MySQL put a backslash before it.
        for escape in (None, "\\") if '\\"' in text else (None,):
            taken = [first]
            try:
                cells = self._parse(taken, escape)
            except _TooLongError:
                if self._quoted_for is None or len(bare) != self._width:
                    raise self._endless(number) from None
                cells = None
            if cells and len(cells) == self._width and self._was_quoted(cells, taken):
                return Cells(number, cells, next((line[2] for line in taken if line[2]), None))
            if cells and (len(taken) == 1 or len(cells) < self._width):
                readings.append((cells, taken))
            self._give_back(taken)
        if len(bare) == self._width and (self._quoted_for or not text.count('"') % 2):
            return Cells(number, bare, flaw)
        if readings:  # It is well quoted, though of another width.
            cells, taken = readings[0]
            flaws = [flaw, *(self._waiting.popleft()[2] for _ in taken[1:])]
            return Cells(number, cells, next(filter(None, flaws), None))
        return Cells(number, bare, flaw or "a quotation mark opens a cell and none closes it")

    def _parse(self, taken: list[Line], escape: str | None) -> list[str] | None:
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

        options: dict[str, Any] = {"escapechar": escape, "skipinitialspace": self._is_spaced}
        with suppress(csv.Error):
            return next(csv.reader(texts(), delimiter=self._separator, strict=True, **options))
        return None

    def _was_quoted(self, cells: list[str], taken: list[Line]) -> bool:
        """A writer that quotes only where it must leaves a sign of why it had to."""
        if self._quoted_for is None:
            return True
        if any(len(self._split(text)) != self._width for _, text, _ in taken):
            return True
        if len(taken) > 1:
            return self._width == 1
        bare = self._split(taken[0][1])
        unquoted = (new for old, new in zip(bare, cells, strict=True) if old != new)
        return all(set(self._quoted_for) & set(cell) for cell in unquoted)

    def _give_back(self, taken: list[Line]) -> None:
        self._waiting.extendleft(reversed(taken[1:]))
        self._lines_reread += len(taken) - 1
        # Quotes that never pair would otherwise take time as the square of the file's length.
        if self._lines_reread > 4 * MAX_ROW_LINES + 10 * taken[0][0]:
            raise self._endless(taken[0][0])

    def _endless(self, number: int) -> InputError:
        return InputError(
            f"{self._url}, line {number}: a quoted cell goes on past the limit of "
            f"{MAX_ROW_LINES:,} lines or {MAX_LINE_CHARACTERS:,} characters. Close its quotation "
            "marks, or divide it among several rows."
        )
