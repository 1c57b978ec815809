"""Bytes to numbered lines of text: the one place that knows of encodings and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO, TextIO, cast

from raybook.errors import InputError, UsageError
from raybook.formats.streams.compression import read_error_context

MAX_LINE_CHARACTERS = 1 << 24
TOO_LONG = f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Undecodable bytes arrive as surrogates, so that the error can name their line.
_UNDECODED = re.compile("[\udc80-\udcff]")
# `surrogateescape` gives up on bytes below 128, which UTF-16 and ISO-2022 may fail to decode.
MARK_UNDECODED = "raybook.mark"
codecs.register_error(MARK_UNDECODED, lambda error: ("\udcff", cast(UnicodeDecodeError, error).end))
_STRAY_LINES = 2  # more undecodable lines than this are no accident

# A line's number and text, and what is wrong with it.
Line = tuple[int, str, str | None]


@dataclass(frozen=True)
class Lines:
    """The lines of one uncompressed file, numbered from 1 and without their line ends."""

    name: str
    file: BinaryIO
    encoding: str
    before: int = 0  # the lines that precede `file`, where it is a range of a longer one

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for number, line, flaw in self.with_flaws():
            if flaw:
                raise self.error(number, f"{flaw}.")
            yield number, line

    def with_flaws(self) -> Iterator[Line]:
        """All lines, for formats that can reject one alone. One that is too long is not held."""
        number = self.before
        with self.decoded() as text:
            while line := text.readline(MAX_LINE_CHARACTERS + 1):
                number += 1
                line = line.removesuffix("\n")
                if len(line) > MAX_LINE_CHARACTERS:
                    yield number, "", f"{TOO_LONG}. Break it into shorter lines"
                    while line and not line.endswith("\n"):
                        line = text.readline(MAX_LINE_CHARACTERS)
                elif line.isascii() and "\0" not in line:
                    yield number, line, None
                else:  # Joined files have a byte-order mark each.
                    yield number, line.removeprefix("\ufeff"), self.flaw_of(line)

    @contextmanager
    def decoded(self) -> Iterator[TextIO]:
        """The text with LF for every line end. `flaw_of` finds what could not be decoded."""
        try:
            with read_error_context(self.name):
                # Unlike `str.splitlines`, this breaks at CR and LF only: U+2028 may be in a token.
                yield io.TextIOWrapper(self.file, self.encoding, MARK_UNDECODED)
        except UnicodeError:
            raise InputError(f"{self.name}: {self._wrong_encoding}.") from None

    def flaw_of(self, text: str) -> str | None:
        if not text.isascii() and _UNDECODED.search(text):
            return self._wrong_encoding
        if "\0" in text:
            return (
                "found a NUL character. Remove it, or if the file is UTF-16 without a "
                "byte-order mark, say --encoding utf-16-le"
            )
        return None

    def require_encoding(self, first: list[str]) -> None:
        """Tell by the `first` lines a file in another encoding from one with a stray byte."""
        flaws = [(n, flaw) for n, line in enumerate(first, 1) if (flaw := self.flaw_of(line))]
        if not flaws:
            return
        sound = [line for line in first if line.strip() and not self.flaw_of(line)]
        is_widespread = len(flaws) > min(len(sound), _STRAY_LINES)
        if is_widespread and len(flaws) > sum(not line.isascii() for line in sound):
            raise self.error(flaws[0][0], f"{flaws[0][1]}.")

    def error(self, number: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {number}: {problem}")

    @property
    def _wrong_encoding(self) -> str:
        return (
            f"this is not {self.encoding.upper()} text. Name the file's encoding with --encoding, "
            "such as cp1252, gb18030 or utf-16-le, or save it as UTF-8"
        )


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows."""
    return next((name for mark, name in _MARKS if head.startswith(mark)), None)


def printable_name(name: str) -> str:
    """A file's name as valid Unicode: a byte that is not UTF-8 is spelt like `\\xe9`."""
    if name.isascii():
        return name
    return _UNDECODED.sub(lambda byte: f"\\x{ord(byte[0]) & 0xFF:02x}", name)


def is_encoding(name: str) -> bool:
    try:
        "a".encode(name).decode(name, "surrogateescape")
    except (LookupError, ValueError):
        return False
    return True


def check_encoding(name: str) -> None:
    if not is_encoding(name):
        raise UsageError(
            f"--encoding {name}: no such encoding. Try utf-8, cp1252, latin-1 or gb18030."
        )
