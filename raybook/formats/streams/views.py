"""Views of a binary stream: with its start read again, a range of it, or with its bytes counted."""

import io
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, cast

_BUFFER = 1 << 16


def peek(file: BinaryIO, size: int) -> tuple[bytes, BinaryIO]:
    """The first bytes of a stream that may be a pipe, and a stream that starts with them again."""
    file = stream_of(file.read)
    head = file.read(size)
    again = io.BytesIO(head)
    return head, stream_of(lambda wanted: _filled(again.read(wanted), file, wanted))


def _filled(start: bytes, rest: BinaryIO, size: int) -> bytes:
    return start + rest.read(size - len(start)) if len(start) < size else start


def window(file: BinaryIO, start: int, stop: int) -> BinaryIO:
    """A range of a seekable file. Others may read the file meanwhile."""

    def read(size: int) -> bytes:
        nonlocal start
        file.seek(start)
        data = file.read(min(size, stop - start))
        start += len(data)
        return data

    return stream_of(read)


def metered(file: BinaryIO, count: Callable[[int], None]) -> BinaryIO:
    def read(size: int) -> bytes:
        data = file.read(size)
        count(len(data))
        return data

    return stream_of(read)


def read_at_most(file: BinaryIO, size: int) -> bytes:
    """Like `file.read(size)`, which would first allocate all of `size`."""
    chunks = []
    while size > 0 and (chunk := file.read(min(size, 1 << 22))):
        chunks.append(chunk)
        size -= len(chunk)
    return b"".join(chunks)


def stream_of(read: Callable[[int], bytes]) -> BinaryIO:
    """A stream that cannot seek, from a function that gives fewer bytes only at the end."""
    return cast(BinaryIO, io.BufferedReader(_Raw(read), _BUFFER))


def stream_from(chunks: Iterator[bytes]) -> BinaryIO:
    waiting = bytearray()

    def read(size: int) -> bytes:
        while len(waiting) < size and (chunk := next(chunks, None)) is not None:
            waiting.extend(chunk)
        data = bytes(waiting[:size])
        del waiting[:size]
        return data

    return stream_of(read)


class ForwardSeeker:
    """A stream for readers that seek, though never backwards."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._position = stream, 0

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def read(self, size: int) -> bytes:
        data = read_at_most(self._stream, size)
        self._position += len(data)
        return data

    def seek(self, position: int) -> int:
        if position < self._position:
            raise OSError("its entries overlap")
        while self._position < position and self.read(min(position - self._position, 1 << 20)):
            pass
        return self._position


class _Raw(io.RawIOBase):
    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read, self._ended = read, False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # A terminal that is asked again after its end would wait for another Ctrl-D.
        data = b"" if self._ended else self._read(len(buffer))
        self._ended = len(data) < len(buffer)
        buffer[: len(data)] = data
        return len(data)
