"""Even byte ranges of a text file, each holding the lines that begin in it."""

import codecs
import os
import re
from typing import BinaryIO, NamedTuple

from raybook.formats.streams.views import window

_CHUNK = 1 << 20
_LINE_END = re.compile(rb"\r\n?|\n")


class FilePart(NamedTuple):
    """One of the `parts` that a file is divided into, counted from 0."""

    number: int = 0
    parts: int = 1
    lines_before: int = 0

    def of(self, total: int) -> range:
        """This part's even share of so many things."""
        return range(total * self.number // self.parts, total * (self.number + 1) // self.parts)


WHOLE = FilePart()


def can_divide(encoding: str) -> bool:
    """Whether a line end is always the same byte, after which decoding can begin afresh."""
    name = codecs.lookup(encoding).name
    return b"\r\n".decode(name, "replace") == "\r\n" and not name.startswith(("iso2022", "hz"))


def byte_range(file: BinaryIO, part: FilePart) -> range:
    share = part.of(file.seek(0, os.SEEK_END))
    return range(_line_start(file, share.start), _line_start(file, share.stop))


def _line_start(file: BinaryIO, offset: int) -> int:
    """Where the first line begins that does not begin before `offset`, or else the file's end."""
    if not offset:
        return 0
    position = file.seek(offset - 1)
    while chunk := _next_chunk(file, _CHUNK >> 4):
        if found := _LINE_END.search(chunk):
            return position + found.end()
        position += len(chunk)
    return position


def count_line_ends(file: BinaryIO, span: range) -> int:
    stream, count, last = window(file, span.start, span.stop), 0, b""
    while chunk := stream.read(_CHUNK):
        count += chunk.count(b"\n") - (last + chunk[:1] == b"\r\n")
        if b"\r" in chunk:
            count += chunk.count(b"\r") - chunk.count(b"\r\n")
        last = chunk[-1:]
    return count


def _next_chunk(file: BinaryIO, size: int) -> bytes:
    chunk = file.read(size)
    return chunk + file.read(1) if chunk.endswith(b"\r") else chunk
