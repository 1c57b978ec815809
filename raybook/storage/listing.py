"""Finding the files that a path, a folder or a glob stands for. A listing is whole or an error.

fsspec's `find` and `glob` pass in silence over folders that they cannot list, and over links.
"""

import errno
import os
import posixpath
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import InputError, LossWarning
from raybook.storage.atomic import read_current
from raybook.storage.globs import Glob, has_wildcards
from raybook.storage.hub import is_pinned, pinned
from raybook.storage.locations import (
    FileSystem,
    Location,
    absolute,
    child,
    has_protocol,
    join,
    locate,
    name_of,
    parent,
)
from raybook.storage.own_outputs import (
    JOB_FOLDER,
    SHARD_NAME,
    SUCCESS,
    UNFINISHED_INPUT,
    has_job_record,
    marker_name,
)
from raybook.storage.retry import with_retries
from raybook.storage.stat import (
    DanglingLinkError,
    Entry,
    InputFile,
    entry_at,
    fresh_entry,
    input_file,
    stat_file,
)
from raybook.storage.urls import WEB, Url, innermost
from raybook.storage.web import refuse_page

# Their `find` is one paged request for a whole tree, which raises if any page fails.
FLAT_STORES = {"s3", "gs"}

Listener = Callable[[str], None]


def find_files(
    url: Url,
    on_dangling: Listener | None = None,
    on_hidden: Listener | None = None,
    on_unfinished: Listener | None = None,
    on_earlier_output: Listener | None = None,
) -> list[InputFile]:
    """The files that a file, folder or glob stands for, by name, without bookkeeping.

    `on_dangling` is told the name of each link that leads nowhere, and `on_unfinished` the URL of
    each folder that a raybook job has not finished. Without them, each is a warning.
    `on_hidden` is told of each file that is left out for a name like `_index.md`.
    With `on_earlier_output`, the files that `mark_output` has marked are told to it, and left out.
    """
    location = pinned(absolute(url))
    entry = _literal_entry(location)
    if entry and entry["type"] != "directory":
        refuse_page(location, entry)
        return [input_file(location, name_of(location), entry)]
    root, pattern = (location, "**") if entry else _split_glob(location)
    walk = _Walk(root, Glob(pattern), on_dangling, on_hidden)
    files = walk.files() if pattern else []
    unfinished = walk.unfinished_jobs(files)
    if not files:
        remedy = UNFINISHED_INPUT if unfinished else "Check the path."
        raise InputError(f"No input file is at {location}. {remedy}")
    for folder in unfinished:
        (on_unfinished or _warn_of_unfinished)(folder)
    outputs = walk.earlier_outputs(files) if on_earlier_output else []
    # Where there is nothing else, the outputs must be meant.
    if on_earlier_output and 0 < len(outputs) < len(files):
        for file in outputs:
            on_earlier_output(file.name)
        return [file for file in files if file not in outputs]
    return files


def _warn_of_unfinished(folder: str) -> None:
    warnings.warn(f"{folder}: {UNFINISHED_INPUT}", LossWarning, stacklevel=2)


def list_folder(url: Url) -> list[InputFile]:
    """Every file below a folder, by name; none if there is no such folder."""
    return _Walk(absolute(url), Glob(bookkeeping=True), on_dangling=lambda name: None).files()


def root_of(url: Url) -> Location:
    """The folder below which `find_files` names the files."""
    location = absolute(url)
    entry = _literal_entry(location)
    if entry is None:
        return _split_glob(location)[0]
    return location if entry["type"] == "directory" else parent(location)


def _literal_entry(location: Location) -> Entry | None:
    """A name such as `a[1].txt` is a glob only if no file has it."""
    # Web servers refuse a star in many ways.
    return (
        None
        if "*" in innermost(location) and has_protocol(locate(location)[0], WEB)
        else entry_at(location)
    )


def _split_glob(location: Location) -> tuple[Location, str]:
    parts: list[str] = []
    while has_wildcards(innermost(location)) and name_of(location):
        parts.insert(0, name_of(location))
        location = parent(location)
    return location, "/".join(parts)


class _Walk:
    def __init__(
        self,
        root: Location,
        glob: Glob,
        on_dangling: Listener | None,
        on_hidden: Listener | None = None,
    ) -> None:
        self._root, self._glob = root, glob
        self._on_dangling, self._on_hidden = on_dangling, on_hidden
        self._fs, self._top = locate(root)
        self._is_local = isinstance(self._fs, LocalFileSystem)
        self._bookkeeping: set[str] = set()  # the hidden names that the listings have shown
        self._real = cache(lambda folder: os.path.realpath(child(self._top, folder)))

    def files(self) -> list[InputFile]:
        if not is_pinned(self._fs, self._top):
            self._fs.invalidate_cache()
        found = dict(self._below(""))
        names = self._once_each(found) if self._is_local else found
        return [input_file(join(self._root, name), name, found[name]) for name in sorted(names)]

    def unfinished_jobs(self, files: Sequence[InputFile]) -> list[Location]:
        """The output folders of raybook's whose shards `files` may hold only in part."""
        folders = {
            folder: join(self._root, folder) if folder else self._root
            for folder in sorted(self._possible_job_folders(files))
        }
        folders = {folder: url for folder, url in folders.items() if has_job_record(url)}
        finished = {folder for folder, url in folders.items() if stat_file(join(url, SUCCESS))}
        if finished:
            # A job may have finished since the listing, which then lacks its last shards.
            again = _Walk(self._root, self._glob, on_dangling=lambda name: None).files()
            changed = set(files).symmetric_difference(again)
            finished.difference_update(posixpath.dirname(file.name) for file in changed)
        return [url for folder, url in folders.items() if folder not in finished]

    def earlier_outputs(self, files: Sequence[InputFile]) -> list[InputFile]:
        """The files that are marked as output, and still have the size that they had then."""
        marked = (file for file in files if marker_name(file.name) in self._bookkeeping)
        return [
            file
            for file in marked
            if read_current(join(self._root, marker_name(file.name))) == str(file.size).encode()
        ]

    def _possible_job_folders(self, files: Sequence[InputFile]) -> set[str]:
        folders = {posixpath.dirname(f.name) for f in files if SHARD_NAME.fullmatch(f.name)}
        # A job that has written no shard yet shows only by its record.
        for steps in (name.split("/") for name in self._bookkeeping):
            if JOB_FOLDER in steps:
                folder = "/".join(steps[: steps.index(JOB_FOLDER)])
                if self._glob.takes(child(folder, "shard.parquet")):
                    folders.add(folder)
        return folders

    def _below(self, folder: str) -> Iterator[tuple[str, Entry]]:
        for name, listed in self._list(folder):
            if name.startswith("_") or "/_" in name:
                self._bookkeeping.add(name)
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
        prefix = self._glob.flat_prefix(depth) if has_protocol(self._fs, FLAT_STORES) else None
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
        if has_protocol(self._fs, WEB):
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
