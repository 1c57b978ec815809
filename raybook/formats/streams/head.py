"""The start of a file, by which its format and encoding are told."""

import codecs
import io
from dataclasses import dataclass
from functools import cached_property

from raybook.formats.streams.lines import marked_encoding

HEAD_BYTES = 1 << 16


@dataclass(frozen=True)
class Head:
    data: bytes  # after decompression
    extension: str  # in lower case, less that of the compression
    named_encoding: str | None = None
    text_column: str = "text"

    @property
    def is_whole(self) -> bool:
        return len(self.data) < HEAD_BYTES

    @cached_property
    def encoding(self) -> str:
        return marked_encoding(self.data) or self.named_encoding or "utf-8"

    @cached_property
    def text(self) -> str:
        """With LF for every line end, and with surrogates for the bytes that cannot be decoded."""
        decoder = codecs.getincrementaldecoder(self.encoding)("surrogateescape")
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
