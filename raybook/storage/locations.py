"""Paths and URLs, and the file systems behind them."""

import json
import os
import posixpath
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import fsspec
from fsspec.implementations.local import LocalFileSystem

from raybook.errors import UsageError
from raybook.storage.urls import WEB, Url, is_chain, redacted, split_chain

FileSystem: TypeAlias = fsspec.AbstractFileSystem


class _Access(NamedTuple):
    """What requests need, and nothing else may see."""

    url: str
    options: Mapping[str, Any]
    query: str = ""


class Place(str):
    """An absolute URL whose text is safe to print and to store.

    The storage options, a password and a signed query stay out of sight. They go along through
    `join`, `parent` and pickling, and so reach the workers; any string operation drops them.
    """

    __slots__ = ("_access", "_path")
    _access: _Access
    _path: str  # within the file system, so that a name is never parsed as a URL

    def __new__(cls, url: Url, options: Mapping[str, Any] | None = None) -> "Place":
        if isinstance(url, Place):
            access = url._access._replace(options=dict(options)) if options else url._access
            return _place(str(url), url._path, access)
        access = _Access(os.fspath(url), dict(options or {}))
        fs, path = _resolve(access)
        if isinstance(fs, LocalFileSystem):
            if options:
                raise UsageError(f"{url} is a local path, which takes no storage options.")
            return _place(path, path, access)
        if speaks(fs, WEB):
            path, mark, query = path.partition("?")
            access = access._replace(query=mark + query)
        return _place(redacted(url).rstrip("/"), path, access)

    def __reduce__(self) -> tuple[Any, ...]:
        return _place, (str(self), self._path, self._access)


def _place(text: str, path: str, access: _Access) -> Place:
    place = str.__new__(Place, text)
    place._path, place._access = path, access
    return place


def absolute(url: Url) -> Place:
    """The same place, written so that a process with another working folder finds it too."""
    return url if isinstance(url, Place) else Place(url)


def locate(url: Url) -> tuple[FileSystem, str]:
    """The file system that holds a URL or a local path, and the path within it."""
    if isinstance(url, Place):
        return _resolve(url._access)[0], url._path + url._access.query
    return _resolve(_Access(os.fspath(url), {}))


def join(folder: Url, name: str) -> Place:
    folder = absolute(folder)
    caches, inner, archives = split_chain(folder)
    text = f"{caches}{inner.removesuffix('/')}/{name}{archives}"
    return _place(text, child(folder._path, name), folder._access)


def parent(url: Url) -> Place:
    place = absolute(url)
    caches, inner, archives = split_chain(place)
    folder = inner.rpartition("/")[0]
    text = caches + (f"{folder}/" if not folder or folder.endswith(":/") else folder) + archives
    return _place(text, posixpath.dirname(place._path), place._access)


def name_of(url: Url) -> str:
    return posixpath.basename(absolute(url)._path)


def beside(file: Url, name: str) -> Place:
    return join(parent(file), name)


def child(path: str, name: str) -> str:
    """Unlike `posixpath.join`, this keeps an object's name that begins with a slash."""
    return f"{path.removesuffix('/')}/{name}" if path else name


def speaks(fs: FileSystem, protocols: Collection[str]) -> bool:
    known = [fs.protocol] if isinstance(fs.protocol, str) else fs.protocol
    return any(protocol in protocols for protocol in known)


def parse_options(pairs: Iterable[str]) -> dict[str, Any]:
    """Storage options from `KEY=VALUE` pairs. A value is JSON if it can be, and else text."""
    options = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not key or not equals:
            # What was typed is not repeated, since it may be a secret.
            raise UsageError("Write each storage option as KEY=VALUE, such as anon=true.")
        try:
            options[key] = json.loads(value.lower() if value in ("True", "False") else value)
        except ValueError:
            options[key] = value
    return options


def _resolve(access: _Access) -> tuple[FileSystem, str]:
    url = access.url
    # fsspec takes every `::` for a chain, so those of a name are hidden from it.
    unchained = url if is_chain(url) else url.replace("::", "\0")
    try:
        fs, path = fsspec.core.url_to_fs(unchained, **access.options)
    except ImportError as error:
        remedy = "pip install 'raybook[s3]'" if url.startswith("s3") else str(error)
        raise UsageError(
            f"{redacted(url)} needs a storage driver that is missing: {remedy}"
        ) from error
    except (ValueError, TypeError, OSError) as error:
        raise UsageError(redacted(f"Cannot use {url} as a path or URL: {error}")) from error
    return fs, path.replace("\0", "::")
