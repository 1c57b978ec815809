"""The status of one file: whether it is there, and which version it is."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import InputError
from raybook.storage.hub import is_pinned
from raybook.storage.locations import FileSystem, absolute, has_protocol, locate, name_of
from raybook.storage.retry import underlying_http_error, with_retries
from raybook.storage.urls import WEB, Url

Entry = Mapping[str, Any]  # what fsspec says of a file or a folder

# What an entry says of a file's contents, best evidence first.
_VERSION_KEYS = (
    *("ETag", "etag", "md5Hash", "blob_id"),
    *("mtime", "last_modified", "Last-Modified", "created"),
)


class DanglingLinkError(InputError):
    """A link leads nowhere, as to a disk that is not mounted, so what it holds is unknown."""


@dataclass(frozen=True)
class InputFile:
    """A file as a listing describes it, so that planning needs no request for each file."""

    url: str
    name: str  # its path below the folder, or below the fixed part of the glob
    size: int
    version: str  # changes when the contents do


def stat_file(url: Url) -> InputFile | None:
    """The file as it is now. None only if the store says that there is no such file."""
    entry = entry_at(url)
    if entry is None or entry["type"] == "directory":
        return None
    return input_file(absolute(url), name_of(url), entry)


def entry_at(url: Url) -> Entry | None:
    fs, path = locate(url)
    entry = with_retries(lambda: fresh_entry(fs, path), f"look up {url}")
    if entry is None and isinstance(fs, LocalFileSystem):
        for step in (Path(path), *Path(path).parents):
            _refuse_dangling(step)
    return entry


def fresh_entry(fs: FileSystem, path: str) -> Entry | None:
    if not is_pinned(fs, path):
        fs.invalidate_cache(path)
    try:
        entry = dict(fs.info(path))
    except (FileNotFoundError, NotADirectoryError) as error:
        if failure := underlying_http_error(error):
            raise failure from None
        return None
    if has_protocol(fs, WEB) and "?" in path and not _version(entry):
        # A script that names no version: another query may well give another file.
        entry["ETag"] = hashlib.sha256(path.partition("?")[2].encode()).hexdigest()[:16]
    return entry


def _refuse_dangling(path: Path) -> None:
    if os.path.islink(path) and not os.path.exists(path):
        raise DanglingLinkError(
            f"{path} is a link to {os.readlink(path)}, which is not there. "
            "Restore its target, or remove the link."
        )


def input_file(url: str, name: str, entry: Entry) -> InputFile:
    return InputFile(url, name, entry.get("size") or 0, _version(entry))


def _version(entry: Entry) -> str:
    return next((str(entry[key]) for key in _VERSION_KEYS if entry.get(key)), "").strip('"')
