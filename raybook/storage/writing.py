"""Writing files whole or not at all, and removing them."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, cast

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import StorageError
from raybook.storage.globs import has_wildcards
from raybook.storage.locations import FileSystem, has_protocol, locate
from raybook.storage.renaming import rename_over, temporary_path
from raybook.storage.retry import DiskFullError, http_status, is_disk_full, with_retries
from raybook.storage.urls import OBJECT_STORES, Url, redacted

_NEARLY_FULL_BYTES = 1 << 20
_ONE_AT_A_TIME = {"hf"}  # Its `rm` takes no list.
_KEYS_AT_ONCE = 1000


@contextmanager
def publish(url: Url, guard: Callable[[], None] = lambda: None) -> Iterator[BinaryIO]:
    """A binary file that appears at `url`, whole, if the block succeeds, and else not at all.

    `guard` is called just before each attempt to make it appear, and forbids that by raising.
    """
    fs, path = locate(url)
    if isinstance(fs, LocalFileSystem):
        with _publish_locally(Path(path), guard) as file:
            yield file
        return
    # Closing a remote file commits whatever it holds, even after an error. A local copy is
    # uploaded only once it is complete, and can be uploaded again.
    with _naming_full_disk(url), tempfile.NamedTemporaryFile(prefix="raybook-") as spool:
        yield cast(BinaryIO, spool)
        spool.flush()
        try:
            with_retries(lambda: _upload(fs, spool.name, path, guard), f"write {url}")
        except FileNotFoundError as error:
            raise StorageError(f"Cannot write {redacted(url)}: {redacted(str(error))}") from error


def write_bytes(url: Url, data: bytes, guard: Callable[[], None] = lambda: None) -> None:
    with publish(url, guard) as file:
        file.write(data)


@contextmanager
def _publish_locally(path: Path, guard: Callable[[], None]) -> Iterator[BinaryIO]:
    if path.is_char_device() or path.is_fifo():
        with path.open("wb") as device:
            yield device
        return
    path = path.resolve()
    temporary = Path(temporary_path(str(path)))
    purpose = f"write {path}"

    def commit() -> None:
        guard()
        temporary.replace(path)

    try:
        with _naming_full_disk(path, path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
            file = temporary.open("w+b")
    except OSError as error:
        raise StorageError(f"Cannot {purpose}: {error.strerror}") from error
    try:
        with _naming_full_disk(path, path.parent):
            with file:
                yield file
            # A wrapper such as GzipFile may have closed `file`, so syncing takes another handle.
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
        with_retries(commit, purpose)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _naming_full_disk(url: Url, folder: Path | None = None) -> Iterator[None]:
    """The system does not say which disk is full: that of `folder`, or of temporary files."""
    try:
        yield
    except OSError as error:
        if not is_disk_full(error):
            raise
        spool = Path(tempfile.gettempdir())
        if folder is None or shutil.disk_usage(spool).free < _NEARLY_FULL_BYTES:
            disk = f"the disk of the temporary folder {spool}, which TMPDIR sets,"
        else:
            disk = f"the disk that holds {folder}"
        raise DiskFullError(
            f"Cannot write {redacted(url)}: {disk} is full ({os.strerror(error.errno or 0)}). "
            "Free some space there."
        ) from error


def _upload(fs: FileSystem, source: str, path: str, guard: Callable[[], None]) -> None:
    if has_protocol(fs, OBJECT_STORES):
        guard()
        fs.put_file(source, path)
        return
    temporary = temporary_path(path)
    fs.makedirs(path.rpartition("/")[0], exist_ok=True)
    fs.put_file(source, temporary)
    rename_over(fs, temporary, path, os.path.getsize(source), guard)


def remove(urls: Sequence[str]) -> None:
    """Remove files of one file system, if they are there."""
    if not urls:
        return
    fs, _ = locate(urls[0])
    paths = [locate(url)[1] for url in urls]

    with_retries(lambda: _remove(fs, paths), f"remove {urls[0]}")


def _remove(fs: FileSystem, paths: list[str]) -> None:
    if has_protocol(fs, ["s3"]):
        try:
            _remove_on_s3(fs, paths)
            return
        except OSError as error:
            # Older MinIO demands a checksum that the client no longer sends, and some stores
            # have no batch deletion at all.
            if http_status(error) not in (400, 405, 501):
                raise
    # `rm` needs one request for many objects, but would expand wildcards in a name.
    elif has_protocol(fs, OBJECT_STORES - _ONE_AT_A_TIME) and not any(map(has_wildcards, paths)):
        with suppress(FileNotFoundError):
            fs.rm(paths)
            return
    for path in paths:
        with suppress(FileNotFoundError):
            fs.rm_file(path)


def _remove_on_s3(fs: FileSystem, paths: list[str]) -> None:
    """S3 answers 200 even if it refuses some of the keys, and s3fs does not look further."""
    bucket = fs.split_path(paths[0])[0]
    fs.invalidate_cache()
    for start in range(0, len(paths), _KEYS_AT_ONCE):
        keys = [{"Key": fs.split_path(path)[1]} for path in paths[start : start + _KEYS_AT_ONCE]]
        request = {"Bucket": bucket, "Delete": {"Objects": keys, "Quiet": True}}
        with suppress(FileNotFoundError):
            for refusal in fs.call_s3("delete_objects", fs.req_kw, **request).get("Errors", []):
                reason = f"{refusal.get('Code')} for {refusal.get('Key', 'a file')}."
                if refusal.get("Code") == "AccessDenied":
                    raise PermissionError(f"{reason} Check the permission to delete there.")
                if refusal.get("Code") != "NoSuchKey":
                    raise OSError(reason)
