"""Compare-and-swap on a small file, from which a lease can be built."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from fsspec.implementations.local import LocalFileSystem

from raybook.errors import StorageError
from raybook.storage.conditional_writes import (
    ConditionalStore,
    Content,
    UnsupportedConditionError,
    conditional_store,
)
from raybook.storage.locations import FileSystem, has_protocol, locate
from raybook.storage.renaming import backup_path, rename_over, temporary_path
from raybook.storage.retry import with_retries
from raybook.storage.urls import OBJECT_STORES, Url, redacted

_LOCK_SECONDS = 5
_STALE_VERSION = "1"


def read_current(url: Url) -> Content:
    """What a small file holds at this moment, past any cache."""
    fs, path = locate(url)
    return with_retries(lambda: _read(fs, path), f"read {url}")


def compare_and_swap(url: Url, expected: Content, new: Content) -> bool:
    """Create, replace or remove a file if it holds `expected`. Returns whether it now holds `new`.

    Of rivals with different values only one succeeds, where `is_atomic` holds. Elsewhere there is
    a moment between the comparison and the write.
    """
    fs, path = locate(url)

    def attempt() -> bool:
        if isinstance(fs, LocalFileSystem):
            return _swap_on_disk(fs, path, expected, new)
        if store := conditional_store(fs):
            return _swap_conditionally(store, path, expected, new)
        return _swap_unconditionally(fs, path, expected, new)

    try:
        return with_retries(attempt, f"write {url}")
    except FileNotFoundError as error:
        raise StorageError(f"Cannot write {redacted(url)}: {redacted(str(error))}") from error


def is_atomic(url: Url, held: bytes) -> bool:
    """Whether the store enforces compare-and-swap, tested on a file that the caller has written.

    Some stores that imitate S3 accept a write's condition and then ignore it.
    """
    fs, path = locate(url)
    if not (store := conditional_store(fs)):
        return isinstance(fs, LocalFileSystem)

    def probe() -> bool:
        found, version = store.read(path)
        try:
            return (
                found == held
                and not any(store.write(path, held, wrong) for wrong in (None, _STALE_VERSION))
                and any(store.write(path, held, spelling) for spelling in _spellings(version))
            )
        except UnsupportedConditionError:
            return False

    return with_retries(probe, f"write {url}")


def _read(fs: FileSystem, path: str) -> Content:
    if store := conditional_store(fs):
        return store.read(path).content
    # While a file is replaced in two renames, its content is under the backup's name.
    is_replaced_at_once = has_protocol(fs, {"file", *OBJECT_STORES})
    for candidate in [path] if is_replaced_at_once else [path, backup_path(path), path]:
        fs.invalidate_cache(candidate)
        with suppress(FileNotFoundError):
            return bytes(fs.cat_file(candidate))
    return None


def _swap_conditionally(
    store: ConditionalStore, path: str, expected: Content, new: Content
) -> bool:
    before = store.read(path)
    if before.content != expected or before.content == new:
        return before.content == new
    with suppress(UnsupportedConditionError):
        for version in _spellings(before.version):
            if store.write(path, new, version):
                return True
            # The client repeats a request whose answer is lost, and may so have lost to itself.
            if (after := store.read(path)) != before:
                return after.content == new
    # The store has no conditional writes, or refuses even a condition that holds.
    return _swap_unconditionally(store.fs, path, expected, new)


def _spellings(version: str | None) -> tuple[str | None, str | None]:
    """An ETag with its quotes and without. Ceph matches only the second."""
    return version, version and version.strip('"')


def _swap_unconditionally(fs: FileSystem, path: str, expected: Content, new: Content) -> bool:
    if _read(fs, path) == expected:
        is_object = has_protocol(fs, OBJECT_STORES)
        if new is None:
            for name in [path] if is_object else [backup_path(path), path]:
                with suppress(FileNotFoundError):
                    fs.rm_file(name)
        elif is_object:
            fs.pipe_file(path, new)
        else:  # Written in place, the file could be read empty.
            temporary = temporary_path(path)
            fs.makedirs(path.rpartition("/")[0], exist_ok=True)
            fs.pipe_file(temporary, new)
            rename_over(fs, temporary, path, len(new))
    return _read(fs, path) == new


def _swap_on_disk(fs: FileSystem, path: str, expected: Content, new: Content) -> bool:
    file = Path(path)
    file.parent.mkdir(parents=True, exist_ok=True)
    with _locked(file.with_name(f".{file.name}.lock")):
        if (found := _read(fs, path)) != expected:
            return found == new
        if new is None:
            file.unlink(missing_ok=True)
            return True
        temporary = file.with_name(f".{file.name}.new")
        try:
            with temporary.open("wb") as written:
                written.write(new)
                written.flush()
                os.fsync(written.fileno())
            temporary.replace(file)
        finally:
            temporary.unlink(missing_ok=True)
    return True


@contextmanager
def _locked(lock_file: Path) -> Iterator[None]:
    """The system frees this lock when its holder dies."""
    with FileLock(lock_file, timeout=_LOCK_SECONDS):
        try:
            yield
        finally:
            # Safe while it is held: whoever then locks the unlinked file notices, and tries again.
            with suppress(OSError):
                lock_file.unlink()
