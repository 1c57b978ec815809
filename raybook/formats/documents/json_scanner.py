"""Stepping through a JSON text of any length, with one value in memory at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from raybook.errors import InputError
from raybook.formats.streams.lines import MAX_LINE_CHARACTERS, Lines
from raybook.formats.tables.fields import TOO_DEEP

_CHUNK = 1 << 18
_MARGIN = 64  # an error or a number this near the buffer's end may be due to that end
_CONTENT = re.compile(r"[^ \t\n\ufeff]")
_DECODER = json.JSONDecoder(strict=False)  # so that a stray NUL spoils its own value only


class TooLongError(InputError):
    """The next value is over the limit. The scanner still stands before it."""


class Scanner:
    def __init__(self, text: TextIO, lines: Lines) -> None:
        self._text, self._lines = text, lines
        self._buffer, self._at = "", 0
        self.line = 1

    def peek(self) -> str:
        """The next character that is not a space, or "" at the end."""
        while not (found := _CONTENT.search(self._buffer, self._at)):
            self._advance(len(self._buffer))
            if not self._read_more():
                return ""
        self._advance(found.start())
        return found[0]

    def take(self, sign: str) -> bool:
        if is_there := self.peek() == sign:
            self._at += 1
        return is_there

    def value(self, advance: bool = True) -> tuple[Any, str]:
        """The next value, and its text."""
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._buffer, self._at)
            except json.JSONDecodeError as error:
                is_cut = self._is_near_end(error.pos) or error.msg.startswith("Unterminated")
                if not (is_cut and self._read_more()):
                    self._advance(error.pos)
                    raise self.error(error.msg.removesuffix(" at"), is_cut) from None
            except RecursionError:
                raise self._lines.error(self.line, f"{TOO_DEEP}.") from None
            except ValueError:
                raise self.error("a number is too long") from None
            else:
                if not (self._is_near_end(end) and self._read_more()):
                    break
        text = self._buffer[self._at : end]
        if advance:
            self._advance(end)
        return value, text

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stop before each item of an array or an object. The caller reads it."""
        self.expect(opening)
        while not self.take(closing):
            yield
            if self.peek() != closing:
                self.expect(",")

    def names(self) -> Iterator[str]:
        """The names of an object's fields. The caller reads each value."""
        for _ in self.items("{", "}"):
            name = str(self.value()[0])
            self.expect(":")
            yield name

    def skip_line(self) -> None:
        while (end := self._buffer.find("\n", self._at)) < 0 and self._read_more():
            pass
        self._advance(len(self._buffer) if end < 0 else end)

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.error(f"expected {sign!r}", is_cut=not self.peek())

    def error(self, problem: str, is_cut: bool = False) -> InputError:
        # In Shift JIS, half of a character may be a backslash.
        if flaw := self._lines.flaw_of(self._buffer[max(0, self._at - 2) : self._at + 1]):
            return self._lines.error(self.line, f"{flaw}.")
        remedy = "Is the file cut short?" if is_cut else "Mend the line."
        return self._lines.error(self.line, f"this is not valid JSON ({problem}). {remedy}")

    def _is_near_end(self, place: int) -> bool:
        return place + _MARGIN > len(self._buffer)

    def _advance(self, place: int) -> None:
        self.line += self._buffer.count("\n", self._at, place)
        self._at = place

    def _read_more(self) -> bool:
        waiting = len(self._buffer) - self._at
        if waiting > MAX_LINE_CHARACTERS:
            raise TooLongError(
                f"{self._lines.name}, line {self.line}: a JSON value is longer than the limit of "
                f"{MAX_LINE_CHARACTERS:,} characters. Save the rows as JSON Lines, each shorter."
            )
        # Doubling keeps the time linear, though a long value is decoded from its start each time.
        more = self._text.read(min(max(_CHUNK, waiting), MAX_LINE_CHARACTERS + _MARGIN - waiting))
        if more:
            self._buffer, self._at = self._buffer[self._at :] + more, 0
        return bool(more)
