"""Bytes to numbered lines of text: the one place that knows of encodings and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from raybook.errors import InputError, UsageError
from raybook.formats.base.compression import DAMAGE, peek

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


@dataclass(frozen=True)
class Lines:
    """The lines of one uncompressed file, numbered from 1 and without their line ends."""

    name: str
    file: BinaryIO
    encoding: str | None = None

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for number, line in self.within_limit():
            if line is None:
                raise self.error(number, f"{TOO_LONG}. Break it into shorter lines.")
            yield number, line

    def within_limit(self) -> Iterator[tuple[int, str | None]]:
        """The lines, with None for one that is too long. It is skipped without being held."""
        number, encoding = 0, "utf-8"
        try:
            head, file = peek(self.file, 4)
            encoding = marked_encoding(head, self.encoding)
            # Unlike `str.splitlines`, this breaks at CR and LF only: U+2028 may sit in a token.
            text = io.TextIOWrapper(file, encoding, "surrogateescape")
            while line := text.readline(MAX_LINE_CHARACTERS + 1):
                number += 1
                line = line.removesuffix("\n")
                if len(line) <= MAX_LINE_CHARACTERS:
                    self._require_text(number, line, encoding)
                    yield number, line.removeprefix("\ufeff")  # joined files have a mark each
                    continue
                yield number, None
                while line and not line.endswith("\n"):
                    line = text.readline(MAX_LINE_CHARACTERS)
        except UnicodeError:
            raise self._wrong_encoding(number + 1, encoding) from None
        except DAMAGE as error:
            raise damaged(self.name, error) from None

    def _require_text(self, number: int, line: str, encoding: str) -> None:
        if "\0" in line:
            raise self.error(
                number,
                "found a NUL character. Remove it, or if the file is UTF-16 without a "
                "byte-order mark, say --encoding utf-16-le.",
            )
        if not line.isascii() and _UNDECODED.search(line):
            raise self._wrong_encoding(number, encoding)

    def error(self, number: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {number}: {problem}")

    def _wrong_encoding(self, number: int, encoding: str) -> InputError:
        return self.error(
            number,
            f"this is not {encoding.upper()} text. Name the file's encoding with --encoding, "
            "such as cp1252, gb18030 or utf-16-le, or save it as UTF-8.",
        )


def marked_encoding(head: bytes, named: str | None) -> str:
    """The encoding that a byte-order mark shows, or else the one that the user named."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), named or "utf-8")
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise UsageError(
            f"--encoding {encoding}: no such encoding. Try utf-8, cp1252, latin-1 or gb18030."
        ) from None
    return encoding


def damaged(name: str, error: BaseException) -> InputError:
    return InputError(f"{name} cannot be read to its end ({error}). Is it damaged or cut short?")
