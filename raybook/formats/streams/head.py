"""The start of a file, by which its format and encoding are told."""

import codecs
import io
from dataclasses import dataclass, replace
from functools import cached_property
from typing import BinaryIO

from raybook.formats.streams.lines import MARK_UNDECODED, MAX_LINE_CHARACTERS, marked_encoding
from raybook.formats.streams.views import peek

HEAD_BYTES = 1 << 16


@dataclass(frozen=True)
class Head:
    data: bytes  # after decompression
    extension: str  # in lower case, less that of the compression
    named_encoding: str | None = None
    text_column: str = "text"
    size: int = HEAD_BYTES  # how many bytes were asked for

    @property
    def is_whole(self) -> bool:
        return len(self.data) < self.size

    @cached_property
    def encoding(self) -> str:
        return marked_encoding(self.data) or self.named_encoding or "utf-8"

    @cached_property
    def text(self) -> str:
        """With LF for every line end, and with surrogates for the bytes that cannot be decoded."""
        decoder = codecs.getincrementaldecoder(self.encoding)(MARK_UNDECODED)
        try:
            text = io.IncrementalNewlineDecoder(decoder, True).decode(self.data, self.is_whole)
        except UnicodeError:
            return ""  # The reader will say so.
        return text.removeprefix("\ufeff")

    @cached_property
    def lines(self) -> list[str]:
        """The last may be cut short."""
        return self.text.removesuffix("\n").split("\n")

    @cached_property
    def first_line(self) -> str:
        """The first that is neither blank nor a comment, without the spaces around it."""
        lines = (line.strip(" \t") for line in self.lines)
        return next((line for line in lines if line and not line.startswith("#")), "")


def read_head(stream: BinaryIO, blank: Head) -> tuple[Head, BinaryIO]:
    """`blank` with its data, and the stream from its start again.

    Only what follows a first line of JSON tells JSON Lines from one large object, so the head
    reaches past such a line, up to the limit for a line.
    """
    size = HEAD_BYTES
    while True:
        data, stream = peek(stream, size)
        head = replace(blank, data=data, size=size)
        if head.is_whole or size > MAX_LINE_CHARACTERS or b"{" not in data[:64]:
            return head, stream
        if head.extension in (".jsonl", ".ndjson"):
            return head, stream
        if not head.text.lstrip().startswith("{") or head.text.strip().count("\n") > 1:
            return head, stream
        size = min(4 * size, MAX_LINE_CHARACTERS + HEAD_BYTES)
