"""Files at any fsspec URL: finding them, reading them, and writing them whole or not at all."""

from raybook.corpus.storage.globs import is_hidden
from raybook.corpus.storage.listing import find_files, list_folder, root_of
from raybook.corpus.storage.looking import DanglingLinkError, InputFile, look_at
from raybook.corpus.storage.places import (
    Place,
    absolute,
    beside,
    join,
    locate,
    name_of,
    parent,
    parse_options,
)
from raybook.corpus.storage.reading import InputChangedError, open_file, open_planned, read_bytes
from raybook.corpus.storage.swapping import peek, swap
from raybook.corpus.storage.writing import is_temporary, publish, remove, write_bytes
from raybook.corpus.urls import Url, innermost, redacted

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
