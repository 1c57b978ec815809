"""Compressed streams: recognised by their first bytes when read, by their name when written."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, BinaryIO, NamedTuple, cast

import pyarrow as pa

# What the decompressors raise on a damaged or truncated file.
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)


class Codec(NamedTuple):
    extension: str
    magic: bytes
    reader: Callable[[Any], Any]
    writer: Callable[[Any], Any]


CODECS = (
    # Without a name and a time in the header, equal sentences give equal files.
    Codec(".gz", b"\x1f\x8b", gzip.open, lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0)),
    Codec(".bz2", b"BZh", bz2.open, lambda file: bz2.BZ2File(file, "wb")),
    Codec(".xz", b"\xfd7zXZ\x00", lzma.open, partial(lzma.LZMAFile, mode="wb")),
    Codec(
        ".zst",
        b"\x28\xb5\x2f\xfd",
        lambda file: pa.CompressedInputStream(file, "zstd"),
        lambda file: pa.CompressedOutputStream(_KeptOpen(file), "zstd"),
    ),
)


def without_compression_suffix(name: str) -> str:
    """A file's name in lower case, less `.gz` or the like."""
    name = name.lower()
    return next(
        (name.removesuffix(c.extension) for c in CODECS if name.endswith(c.extension)), name
    )


def decompressed(file: BinaryIO) -> BinaryIO:
    head, file = peek(file, 8)
    codec = next((codec for codec in CODECS if head.startswith(codec.magic)), None)
    return codec.reader(file) if codec else file


@contextmanager
def compressed(file: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """A stream into `file` that compresses as `name` asks. The file itself stays open."""
    codec = next((codec for codec in CODECS if name.lower().endswith(codec.extension)), None)
    if codec is None:
        yield file
        return
    with codec.writer(file) as stream:
        yield stream


def peek(file: BinaryIO, size: int) -> tuple[bytes, BinaryIO]:
    """The first bytes of a stream that may be a pipe, and a stream that starts with them again."""
    head = file.read(size)
    return head, cast(BinaryIO, io.BufferedReader(_Replayed(head, file), 1 << 16))


class _Replayed(io.RawIOBase):
    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class _KeptOpen(io.RawIOBase):
    """Arrow closes the file under its stream, but publishing that file is its owner's job."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return self._file.write(data)
