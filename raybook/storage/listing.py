"""Finding the files that a path, a folder or a glob stands for. A listing is whole or an error.

fsspec's `find` and `glob` pass in silence over folders that they cannot list, and over links.
"""

import errno
import os
import posixpath
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import InputError, LossWarning
from raybook.storage.globs import Glob, has_wildcards
from raybook.storage.locations import (
    FileSystem,
    Place,
    absolute,
    child,
    join,
    locate,
    name_of,
    parent,
    speaks,
)
from raybook.storage.retry import with_retries
from raybook.storage.stat import (
    DanglingLinkError,
    Entry,
    InputFile,
    described,
    entry_at,
    fresh_entry,
)
from raybook.storage.urls import WEB, Url, innermost
from raybook.storage.web import refuse_page

# Their `find` is one paged request for a whole tree, which raises if any page fails.
FLAT_STORES = {"s3", "gs"}

Listener = Callable[[str], None]


def find_files(
    url: Url, on_dangling: Listener | None = None, on_hidden: Listener | None = None
) -> list[InputFile]:
    """The files that a file, folder or glob stands for, by name, without bookkeeping.

    `on_dangling` is told the name of each link that leads nowhere. Without it, each is a warning.
    `on_hidden` is told of each file that is left out for a name like `_index.md`.
    """
    place = absolute(url)
    entry = _literal_entry(place)
    if entry is None:
        root, pattern = _split_glob(place)
        files = _Walk(root, Glob(pattern), on_dangling, on_hidden).files() if pattern else []
    elif entry["type"] == "directory":
        files = _Walk(place, Glob(), on_dangling, on_hidden).files()
    else:
        refuse_page(place, entry)
        files = [described(place, name_of(place), entry)]
    if not files:
        raise InputError(f"No input file is at {place}. Check the path.")
    return files


def list_folder(url: Url) -> list[InputFile]:
    """Every file below a folder, by name; none if there is no such folder."""
    return _Walk(absolute(url), Glob(bookkeeping=True), on_dangling=lambda name: None).files()


def root_of(url: Url) -> Place:
    """The folder below which `find_files` names the files."""
    place = absolute(url)
    entry = _literal_entry(place)
    if entry is None:
        return _split_glob(place)[0]
    return place if entry["type"] == "directory" else parent(place)


def _literal_entry(place: Place) -> Entry | None:
    """A name such as `a[1].txt` is a glob only if no file has it."""
    # Web servers refuse a star in many ways.
    return None if "*" in innermost(place) and speaks(locate(place)[0], WEB) else entry_at(place)


def _split_glob(place: Place) -> tuple[Place, str]:
    parts: list[str] = []
    while has_wildcards(innermost(place)) and name_of(place):
        parts.insert(0, name_of(place))
        place = parent(place)
    return place, "/".join(parts)


class _Walk:
    def __init__(
        self,
        root: Place,
        glob: Glob,
        on_dangling: Listener | None,
        on_hidden: Listener | None = None,
    ) -> None:
        self._root, self._glob = root, glob
        self._on_dangling, self._on_hidden = on_dangling, on_hidden
        self._fs, self._top = locate(root)
        self._is_local = isinstance(self._fs, LocalFileSystem)
        self._real = cache(lambda folder: os.path.realpath(child(self._top, folder)))

    def files(self) -> list[InputFile]:
        self._fs.invalidate_cache()
        found = dict(self._below(""))
        names = self._once_each(found) if self._is_local else found
        return [described(join(self._root, name), name, found[name]) for name in sorted(names)]

    def _below(self, folder: str) -> Iterator[tuple[str, Entry]]:
        for name, listed in self._list(folder):
            if self._on_hidden and listed["type"] != "directory" and self._glob.hides(name):
                self._on_hidden(name)
            if not self._glob.enters(name) or self._is_out_of_reach(name):
                continue
            entry = self._completed(name, listed)
            if entry["type"] == "file" and self._glob.takes(name):
                yield name, entry
            elif entry["type"] == "directory" and not self._closes_a_loop(name):
                yield from self._below(name)

    def _list(self, folder: str) -> Iterator[tuple[str, Entry]]:
        """What a folder holds, or on a flat store all the files below it, by their names."""
        path = child(self._top, folder) if folder else self._top
        depth = len(folder.split("/")) if folder else 0
        prefix = self._glob.flat_prefix(depth) if speaks(self._fs, FLAT_STORES) else None
        url = join(self._root, folder) if folder else self._root
        start = child(path, "")
        for entry in with_retries(lambda: _entries(self._fs, path, prefix), f"list {url}"):
            found = entry["name"]
            is_placeholder = entry["type"] == "file" and found.endswith("/")
            name = found.removeprefix(start).rstrip("/")
            if found.startswith(start) and name and not is_placeholder:
                yield child(folder, name), entry

    def _completed(self, name: str, entry: Entry) -> Entry:
        """A listing says too little of a link, whether on a disk or on a web page."""
        if speaks(self._fs, WEB):
            if any(sign in name for sign in "?#") or ".." in name.split("/"):
                return {"type": "other"}
            if entry["type"] == "directory" or not self._glob.takes(name):
                return entry
        elif not entry.get("islink"):
            return entry
        url = join(self._root, name)
        try:
            target = entry_at(url)
        except DanglingLinkError as error:
            if self._on_dangling:
                self._on_dangling(name)
            else:
                warnings.warn(f"Not read: {error}", LossWarning, stacklevel=2)
            return entry
        if target is None:
            raise InputError(f"{url} is listed, but is not there. Restore it, or narrow the glob.")
        return target

    def _is_out_of_reach(self, name: str) -> bool:
        """The system's own folders, such as `.Trash-0`, hold no data and may be closed to us."""
        base = posixpath.basename(name)
        is_private = self._is_local and (base == "lost+found" or base.startswith("."))
        return is_private and not os.access(child(self._top, name), os.R_OK)

    def _closes_a_loop(self, folder: str) -> bool:
        if not self._is_local:
            return False
        steps = folder.split("/")
        above = ("/".join(steps[:depth]) for depth in range(len(steps)))
        return self._real(folder) in map(self._real, above)

    def _once_each(self, found: dict[str, Entry]) -> list[str]:
        """A folder that links lead to again is read once, under its own name if that is here."""
        names: dict[tuple[str, str], str] = {}
        for name in sorted(found):
            folder, file = posixpath.split(name)
            real = self._real(folder)
            if (real, file) not in names or Path(real) == Path(self._real(""), folder):
                names[real, file] = name
        return list(names.values())


def _entries(fs: FileSystem, path: str, flat_prefix: str | None) -> list[Entry]:
    try:
        if flat_prefix is not None:
            return list(fs.find(path, detail=True, prefix=flat_prefix).values())
        return list(fs.ls(path, detail=True))
    except (FileNotFoundError, NotADirectoryError) as error:
        entry = fresh_entry(fs, path)
        if entry and entry["type"] == "directory":
            raise OSError(errno.EAGAIN, "it changed while it was being listed") from error
        return []
