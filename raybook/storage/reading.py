"""Reading files, with retries, and reading just the version that was listed."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, cast

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import InputError, StorageError
from raybook.storage.hub import is_pinned
from raybook.storage.listing import FLAT_STORES, list_folder
from raybook.storage.locations import has_protocol, locate, name_of, parent
from raybook.storage.retry import with_retries
from raybook.storage.stat import InputFile, stat_file
from raybook.storage.urls import WEB, Url, redacted
from raybook.storage.web import open_seekable

_READ_AHEAD = 1 << 20


class InputChangedError(InputError):
    """A file is no longer the version that was listed."""


def read_bytes(url: Url) -> bytes:
    """A whole file. Raises FileNotFoundError if there is none."""
    fs, path = locate(url)
    return cast(bytes, with_retries(lambda: fs.cat_file(path), f"read {url}"))


def open_file(url: Url, size: int | None = None) -> BinaryIO:
    """A seekable binary file, whose reads are retried if it is remote. `size` saves a request."""
    fs, path = locate(url)
    try:
        if isinstance(fs, LocalFileSystem):
            return with_retries(lambda: open(path, "rb"), f"read {url}")
        return io.BufferedReader(_RemoteFile(url, size), _READ_AHEAD)
    except FileNotFoundError as error:
        raise InputError(f"No input file is at {redacted(url)}. Check the path.") from error


@contextmanager
def open_planned(file: InputFile) -> Iterator[BinaryIO]:
    """Like `open_file`, but the block ends well only if all it read was the listed version."""
    if is_pinned(*locate(file.url)):
        with open_file(file.url, file.size) as opened:
            yield opened
        return
    try:
        # S3 ties each read to the version that was opened, so that one is what is checked.
        with open_file(file.url) as opened:
            _refuse_change(file)
            yield opened
    except InputChangedError:
        raise
    except Exception:
        _refuse_change(file)  # Half of one version and half of another looks like damage.
        raise
    _refuse_change(file)


def _refuse_change(file: InputFile) -> None:
    fs, path = locate(file.url)
    if isinstance(fs, LocalFileSystem) and os.path.exists(path) and not os.path.isfile(path):
        return  # A pipe has no versions.
    now = stat_file(file.url)
    if now and not _is_same(now, file) and not has_protocol(fs, {"file", *WEB, *FLAT_STORES}):
        # Some back ends describe a file in one way when listing, and in another when asked.
        siblings = list_folder(parent(file.url))
        now = next((found for found in siblings if found.name == name_of(file.url)), None)
    if not now or not _is_same(now, file):
        raise InputChangedError(
            f"{file.url} {'has changed' if now else 'is gone'} since the job listed it. "
            "Run the same command again."
        )


def _is_same(one: InputFile, other: InputFile) -> bool:
    return (one.size, one.version) == (other.size, other.version)


class _RemoteFile(io.RawIOBase):
    """Seeks before every read, so that a failed read can simply be made again."""

    def __init__(self, url: Url, size: int | None) -> None:
        self._file: Any = None
        fs, path = locate(url)
        if not is_pinned(fs, path):
            fs.invalidate_cache(path)
        self._purpose = f"read {redacted(url)}"
        self._position = 0
        if has_protocol(fs, WEB):
            self._file = with_retries(lambda: open_seekable(fs, path), self._purpose)
        else:
            options = {"cache_type": "none"} | ({} if size is None else {"size": size})
            self._file = with_retries(lambda: fs.open(path, "rb", **options), self._purpose)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
        super().close()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._file.seek(self._position)
        self._file.seek(offset, whence)
        self._position = self._file.tell()
        return self._position

    def readinto(self, buffer: Any) -> int:
        def read() -> bytes:
            self._file.seek(self._position)
            return cast(bytes, self._file.read(len(buffer)))

        try:
            data = with_retries(read, self._purpose)
        except FileNotFoundError as error:
            raise StorageError(f"Cannot {self._purpose}: it is gone.") from error
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
