"""Files at any fsspec URL: finding them, reading them, and writing them whole or not at all."""

from raybook.storage.compare_and_swap import peek, swap
from raybook.storage.globs import is_hidden
from raybook.storage.listing import find_files, list_folder, root_of
from raybook.storage.locations import (
    Place,
    absolute,
    beside,
    join,
    locate,
    name_of,
    parent,
    parse_options,
)
from raybook.storage.reading import InputChangedError, open_file, open_planned, read_bytes
from raybook.storage.stat import DanglingLinkError, InputFile, look_at
from raybook.storage.urls import Url, innermost, redacted
from raybook.storage.writing import is_temporary, publish, remove, write_bytes

__all__ = [
    "DanglingLinkError",
    "InputChangedError",
    "InputFile",
    "Place",
    "Url",
    "absolute",
    "beside",
    "find_files",
    "innermost",
    "is_hidden",
    "is_temporary",
    "join",
    "list_folder",
    "locate",
    "look_at",
    "name_of",
    "open_file",
    "open_planned",
    "parent",
    "parse_options",
    "peek",
    "publish",
    "read_bytes",
    "redacted",
    "remove",
    "root_of",
    "swap",
    "write_bytes",
]
