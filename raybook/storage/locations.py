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


class Location(str):
    """An absolute URL whose text is safe to print and to store.

    The storage options, a password and a signed query stay out of sight. They go along through
    `join`, `parent` and pickling, and so reach the workers; any string operation drops them.
    """

    __slots__ = ("_access", "_path")
    _access: _Access
    _path: str  # within the file system, so that a name is never parsed as a URL

    def __new__(cls, url: Url, options: Mapping[str, Any] | None = None) -> "Location":
        if isinstance(url, Location):
            access = url._access._replace(options=dict(options)) if options else url._access
            return _location(str(url), url._path, access)
        access = _Access(os.fspath(url), dict(options or {}))
        fs, path = _resolve(access)
        if isinstance(fs, LocalFileSystem):
            if options:
                raise UsageError(f"{url} is a local path, which takes no storage options.")
            return _location(path, path, access)
        if has_protocol(fs, WEB):
            path, mark, query = path.partition("?")
            access = access._replace(query=mark + query)
        return _location(redacted(url).rstrip("/"), path, access)

    def __reduce__(self) -> tuple[Any, ...]:
        return _location, (str(self), self._path, self._access)


def _location(text: str, path: str, access: _Access) -> Location:
    location = str.__new__(Location, text)
    location._path, location._access = path, access
    return location


def absolute(url: Url) -> Location:
    """The same place, written so that a process with another working folder finds it too."""
    return url if isinstance(url, Location) else Location(url)


def locate(url: Url) -> tuple[FileSystem, str]:
    """The file system that holds a URL or a local path, and the path within it."""
    if isinstance(url, Location):
        return _resolve(url._access)[0], url._path + url._access.query
    return _resolve(_Access(os.fspath(url), {}))


def join(folder: Url, name: str) -> Location:
    folder = absolute(folder)
    caches, inner, archives = split_chain(folder)
    text = f"{caches}{inner.removesuffix('/')}/{name}{archives}"
    return _location(text, child(folder._path, name), folder._access)


def parent(url: Url) -> Location:
    location = absolute(url)
    caches, inner, archives = split_chain(location)
    folder = inner.rpartition("/")[0]
    text = caches + (f"{folder}/" if not folder or folder.endswith(":/") else folder) + archives
    return _location(text, posixpath.dirname(location._path), location._access)


def with_path(location: Location, path: str) -> Location:
    """A location that keeps its text, but stands for another path of its file system."""
    return _location(str(location), path, location._access)


def name_of(url: Url) -> str:
    return posixpath.basename(absolute(url)._path)


def beside(file: Url, name: str) -> Location:
    return join(parent(file), name)


def child(path: str, name: str) -> str:
    """Unlike `posixpath.join`, this keeps an object's name that begins with a slash."""
    return f"{path.removesuffix('/')}/{name}" if path else name


def has_protocol(fs: FileSystem, protocols: Collection[str]) -> bool:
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
        fs, path = fsspec.core.url_to_fs(unchained, **_with_defaults(url, access.options))
    except ImportError as error:
        remedy = "pip install 'raybook[s3]'" if url.startswith("s3") else str(error)
        raise UsageError(
            f"{redacted(url)} needs an fsspec back end that is missing: {remedy}"
        ) from error
    except (ValueError, TypeError, OSError) as error:
        raise UsageError(redacted(f"Cannot use {url} as a path or URL: {error}")) from error
    return fs, path.replace("\0", "::")


def _with_defaults(url: str, options: Mapping[str, Any]) -> Mapping[str, Any]:
    """Web servers are asked not to compress, since ranges count the bytes of the stored file."""
    protocol = url.rpartition("::")[2] if is_chain(url) else url
    protocol = protocol.partition("://")[0]
    if protocol not in WEB or "://" not in url:
        return options
    own = options.get(protocol, {}) if is_chain(url) else options
    given = own.get("headers", fsspec.config.conf.get(protocol, {}).get("headers", {}))
    own = {**own, "headers": {"Accept-Encoding": "identity", **given}}
    return {**options, protocol: own} if is_chain(url) else own
