"""Writing files whole or not at all, and removing them."""

import os
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, cast

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import StorageError
from raybook.storage.globs import has_wildcards
from raybook.storage.locations import FileSystem, locate, speaks
from raybook.storage.retry import with_retries
from raybook.storage.urls import OBJECT_STORES, Url, redacted

_DRAFT_SUFFIX = ".raybook-draft"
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
    with tempfile.NamedTemporaryFile(prefix="raybook-") as spool:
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
    draft = path.with_name(_draft_name(path.name))
    purpose = f"write {path}"

    def commit() -> None:
        guard()
        draft.replace(path)

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = draft.open("w+b")
    except OSError as error:
        raise StorageError(f"Cannot {purpose}: {error.strerror}") from error
    try:
        with file:
            yield file
        # A wrapper such as GzipFile may have closed `file`, so syncing takes a handle of its own.
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with_retries(commit, purpose)
    finally:
        with suppress(OSError):
            draft.unlink()


def _upload(fs: FileSystem, source: str, path: str, guard: Callable[[], None]) -> None:
    if speaks(fs, OBJECT_STORES):
        guard()
        fs.put_file(source, path)
        return
    folder, _, name = path.rpartition("/")
    draft = f"{folder}/{_draft_name(name)}"
    fs.makedirs(folder, exist_ok=True)
    fs.put_file(source, draft)
    guard()
    fs.mv(draft, path)


def _draft_name(name: str) -> str:
    return f"_{name[:40]}.{uuid.uuid4().hex[:12]}{_DRAFT_SUFFIX}"


def is_temporary(name: str) -> bool:
    """Whether a file is what `publish` leaves behind when its process is killed."""
    return name.endswith(_DRAFT_SUFFIX)


def remove(urls: Sequence[str]) -> None:
    """Remove files of one file system, if they are there."""
    if not urls:
        return
    fs, _ = locate(urls[0])
    paths = [locate(url)[1] for url in urls]

    with_retries(lambda: _remove(fs, paths), f"remove {urls[0]}")


def _remove(fs: FileSystem, paths: list[str]) -> None:
    if speaks(fs, ["s3"]):
        _remove_on_s3(fs, paths)
        return
    # `rm` needs one request for many objects, but would expand wildcards in a name.
    if speaks(fs, OBJECT_STORES - _ONE_AT_A_TIME) and not any(map(has_wildcards, paths)):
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
