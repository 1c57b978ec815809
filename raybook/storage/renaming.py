"""Replacing a file by a rename, on remote file systems that may not say when that fails."""

import posixpath
import uuid
from collections.abc import Callable
from contextlib import suppress

from raybook.storage.locations import FileSystem
from raybook.storage.stat import fresh_entry

_TEMPORARY_SUFFIX = ".raybook-draft"
_BACKUP_SUFFIX = ".raybook-backup"


def temporary_path(path: str) -> str:
    """A new, hidden name beside a file, to write it under."""
    folder, name = posixpath.split(path)
    return posixpath.join(folder, f"_{name[:40]}.{uuid.uuid4().hex[:12]}{_TEMPORARY_SUFFIX}")


def backup_path(path: str) -> str:
    """Where a file waits while `rename_over` puts another in its place."""
    folder, name = posixpath.split(path)
    return posixpath.join(folder, f"_{name}{_BACKUP_SUFFIX}")


def is_temporary(name: str) -> bool:
    """Whether a file is what a killed process left half written."""
    return name.endswith(_TEMPORARY_SUFFIX)


def is_backup(name: str) -> bool:
    return name.endswith(_BACKUP_SUFFIX)


def rename_over(
    fs: FileSystem, source: str, target: str, size: int, guard: Callable[[], None] = lambda: None
) -> None:
    """Give a file of `size` bytes the name `target`, or raise a transient OSError.

    HDFS does not rename onto a file that exists, and fsspec's WebHDFS client does not report
    that. The old file is then renamed first, and removed only once the new one has its place.
    """
    if _rename(fs, source, target, size, guard):
        return
    if old := fresh_entry(fs, target):
        backup = backup_path(target)
        _remove(fs, backup)
        has_room = _rename(fs, target, backup, old["size"], guard)
        if has_room and _rename(fs, source, target, size, guard):
            _remove(fs, backup)
            return
    raise OSError("the file system accepted a rename, but did not carry it out")


def _rename(fs: FileSystem, source: str, target: str, size: int, guard: Callable[[], None]) -> bool:
    """Returns whether the file has moved."""
    guard()
    try:
        fs.mv(source, target)
    except FileExistsError:
        return False
    moved = fresh_entry(fs, target)
    return moved is not None and moved["size"] == size and fresh_entry(fs, source) is None


def _remove(fs: FileSystem, path: str) -> None:
    with suppress(FileNotFoundError):
        fs.rm_file(path)
