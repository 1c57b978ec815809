"""Compressed streams: recognised by their first bytes when read, by their name when written."""

import bz2
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from raybook.errors import InputError
from raybook.formats.streams.multistream import read_all_streams
from raybook.formats.streams.views import metered, peek, window

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# What the decompressors raise on a damaged or truncated file.
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError)

MAX_RATIO = 1000
ALWAYS_ALLOWED_BYTES = 1 << 30

_SUSPICIOUS_RATIO = 50  # times smaller when packed; prose is about three
_LONG_WINDOWS: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}
_WITH_CHECKSUM: dict[int, int] = {zstd.CompressionParameter.checksum_flag: 1}


class Codec(NamedTuple):
    extension: str
    magic: bytes  # a pattern
    reader: Callable[[Any], Any]
    writer: Callable[[Any], Any]


CODECS = (
    # Without a name and a time in the header, equal sentences give equal files.
    Codec(".gz", rb"\x1f\x8b", gzip.open, lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0)),
    Codec(
        ".bz2",
        rb"BZh[1-9]",
        partial(read_all_streams, bz2.BZ2Decompressor),
        partial(bz2.BZ2File, mode="wb"),
    ),
    Codec(
        ".xz",
        rb"\xfd7zXZ\x00",
        partial(read_all_streams, lzma.LZMADecompressor),
        partial(lzma.LZMAFile, mode="wb"),
    ),
    Codec(
        ".zst",
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # pzstd begins with a skippable frame
        partial(read_all_streams, partial(zstd.ZstdDecompressor, options=_LONG_WINDOWS)),
        partial(zstd.ZstdFile, mode="wb", options=_WITH_CHECKSUM),
    ),
)


class LimitError(InputError):
    """An archive or a compressed file would unpack to more than any corpus does."""


@dataclass
class DecompressionLimit:
    """The guard against decompression bombs: `ratio` times a file's size, or `floor` bytes."""

    name: str
    ratio: int
    floor: int
    packed: int = 0
    unpacked: int = 0

    def count_compressed(self, size: int) -> None:
        self.packed += size

    def count_decompressed(self, size: int) -> None:
        self.unpacked += size
        if self.unpacked > max(self.floor, self.ratio * self.packed):
            raise LimitError(
                f"{self.name} unpacks to more than the limit, which is {self.ratio:,} times its "
                f"size or {self.floor >> 20:,} MiB. If it is a real corpus, unpack it first."
            )


def without_compression_suffix(name: str) -> str:
    """A file's name in lower case, less `.gz` or the like."""
    name = name.lower()
    return next(
        (name.removesuffix(c.extension) for c in CODECS if name.endswith(c.extension)), name
    )


def decompressed(
    file: BinaryIO, name: str, limit: DecompressionLimit | None = None
) -> tuple[BinaryIO, bool]:
    """The file's content, and whether it was compressed. `limit` is that of its archive."""
    head, file = peek(file, 8)
    codec = next((codec for codec in CODECS if re.match(codec.magic, head)), None)
    if codec is None:
        return file, False
    if limit is None:
        limit = DecompressionLimit(name, MAX_RATIO, ALWAYS_ALLOWED_BYTES)
        file = metered(file, limit.count_compressed)
    return metered(codec.reader(file), limit.count_decompressed), True


def check_for_bomb(file: BinaryIO, name: str, start: bytes) -> None:
    """If the content's `start` is very repetitive, test the limit now, before any parsing."""
    if len(start) < _SUSPICIOUS_RATIO * len(zlib.compress(start, 1)):
        return
    position = file.tell()
    with suppress(*DAMAGE):  # Only the start is unpacked, so it is cut short.
        stream, _ = decompressed(window(file, 0, ALWAYS_ALLOWED_BYTES // MAX_RATIO), name)
        while stream.read(1 << 20):
            pass
    file.seek(position)


@contextmanager
def compressed(file: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """A stream into `file` that compresses as `name` asks. The file itself stays open."""
    codec = next((codec for codec in CODECS if name.lower().endswith(codec.extension)), None)
    if codec is None:
        yield file
        return
    with codec.writer(file) as stream:
        yield stream


@contextmanager
def read_error_context(name: str, damage: tuple[type[Exception], ...] = DAMAGE) -> Iterator[None]:
    """Turn the errors of damaged data into an InputError that names the file."""
    # Failures of remote storage arrive as StorageError, and pass.
    try:
        yield
    except damage as error:
        raise damaged(name, error) from None


def damaged(name: str, reason: object) -> InputError:
    return InputError(f"{name} cannot be read to its end ({reason}). Is it damaged or cut short?")
