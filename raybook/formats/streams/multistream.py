"""Files that hold several streams or archives, one after another, as `cat` and `pbzip2` make."""

import io
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, cast

from raybook.formats.streams.views import stream_from

# What tapes, `dd`, the xz format and editors leave between streams and after the last.
PADDING = b"\0\t\n\r\x1a "

_CHUNK = 1 << 16


def skip_padding(stream: BinaryIO) -> bool:
    """Step over padding in a buffered stream. Returns whether anything follows it."""
    while ahead := cast(io.BufferedReader, stream).peek(1):
        rest = ahead.lstrip(PADDING)
        stream.read(len(ahead) - len(rest))
        if rest:
            return True
    return False


def read_all_streams(new_decompressor: Callable[[], Any], file: BinaryIO) -> BinaryIO:
    """The content of every stream in a file.

    `bz2.open` and `lzma.open` take a damaged or padded later stream for trailing data, and stop
    there without an error.
    """
    return stream_from(_chunks(new_decompressor, file))


def _chunks(new_decompressor: Callable[[], Any], file: BinaryIO) -> Iterator[bytes]:
    data = b""
    while data or (data := file.read(_CHUNK)):
        if not (data := data.lstrip(PADDING)):
            continue
        decompressor = new_decompressor()
        while not decompressor.eof:
            if not data and decompressor.needs_input and not (data := file.read(_CHUNK)):
                raise EOFError("a compressed stream has no end mark")
            yield decompressor.decompress(data, _CHUNK)
            data = b""
        data = decompressor.unused_data
