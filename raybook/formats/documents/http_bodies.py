"""The body of a stored HTTP response, without its transfer and content codings (RFC 9110, 9112)."""

import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import pyarrow as pa

from raybook.formats.streams.compression import DAMAGE, zstd

_CHUNK_SIZE = re.compile(rb"(?:\r?\n)?([0-9a-fA-F]{1,16})[ \t]*(?:;[^\n]{0,1000})?\r?\n")
_BINARY = re.compile(rb"[\0-\x08\x0b\x0e-\x1a\x1c-\x1f]")  # as in WHATWG's MIME sniffing
_SNIFFED_BYTES = 1445
_BLOCK = 1 << 12


class Body(NamedTuple):
    data: bytes
    is_whole: bool = True


def decoded_body(data: bytes, codings: str, limit: int) -> Body:
    """What can be decoded, up to a little over `limit` bytes. `codings` are in applied order.

    Many crawlers store the decoded body under the original headers, so a coding that does not
    fit text is passed over. Raises ValueError, with a reason fit for a user, if there is no text.
    """
    is_whole = True
    for coding in reversed(re.findall(r"[\w-]+", codings.lower())):
        body = _dechunked(data) if coding == "chunked" else _decompressed(data, coding, limit)
        data, is_whole = body.data, is_whole and body.is_whole
    return Body(data, is_whole)


def _dechunked(data: bytes) -> Body:
    chunks: list[bytes] = []
    place = 0
    while found := _CHUNK_SIZE.match(data, place):
        if not (size := int(found[1], 16)):
            return Body(b"".join(chunks))
        place = min(found.end() + size, len(data))
        chunks.append(data[found.end() : place])
    return Body(b"".join([*chunks, data[place:]]), is_whole=not chunks)


def _decompressed(data: bytes, coding: str, limit: int) -> Body:
    if coding not in _DECODERS or not data:
        return Body(data)
    content, is_whole = bytearray(), True
    try:
        for block in _DECODERS[coding](data):
            content += block
            if len(content) > limit:
                break
    except (*DAMAGE, pa.ArrowException) as error:
        if not _BINARY.search(data, 0, _SNIFFED_BYTES):
            return Body(data)
        if not content:
            raise ValueError(f"the page's {coding} compression is damaged ({error})") from None
        is_whole = False
    return Body(bytes(content), is_whole)


def _inflated(data: bytes) -> Iterator[bytes]:
    """gzip, or deflate, which servers send both with a zlib header and without."""
    is_zlib = data[0] & 0x0F == 8 and int.from_bytes(data[:2]) % 31 == 0
    has_header = is_zlib or data.startswith(b"\x1f\x8b")
    decompressor = zlib.decompressobj(32 + zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
    for start in range(0, len(data), _BLOCK):
        yield decompressor.decompress(data[start : start + _BLOCK])
        if decompressor.eof:
            if has_header or not decompressor.unused_data.strip():
                return
            raise zlib.error("data follows the end")  # It was text that happened to inflate.
    raise EOFError("it is cut short")


def _unzstd(data: bytes) -> Iterator[bytes]:
    return iter(partial(zstd.ZstdFile(pa.BufferReader(data)).read1, _BLOCK), b"")


def _unbrotli(data: bytes) -> Iterator[bytes]:
    stream = pa.CompressedInputStream(pa.BufferReader(data), "brotli")
    return iter(partial(stream.read, _BLOCK), b"")


_DECODERS: dict[str, Callable[[bytes], Iterator[bytes]]] = {
    "gzip": _inflated,
    "x-gzip": _inflated,
    "deflate": _inflated,
    "zstd": _unzstd,
    "br": _unbrotli,
}
