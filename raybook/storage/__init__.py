"""Files at any fsspec URL: finding them, reading them, and writing them whole or not at all."""

from raybook.storage.atomic import compare_and_swap, is_atomic, read_current
from raybook.storage.globs import is_hidden
from raybook.storage.listing import find_files, list_folder, root_of
from raybook.storage.locations import (
    Location,
    absolute,
    beside,
    join,
    locate,
    name_of,
    parent,
    parse_options,
)
from raybook.storage.overlap import mark_output, refuse_overlap
from raybook.storage.own_outputs import EARLIER_OUTPUT, UNFINISHED_INPUT
from raybook.storage.reading import InputChangedError, open_file, open_planned, read_bytes
from raybook.storage.renaming import is_temporary
from raybook.storage.retry import DiskFullError
from raybook.storage.stat import DanglingLinkError, InputFile, stat_file
from raybook.storage.urls import Url, innermost, redacted
from raybook.storage.writing import publish, remove, write_bytes

__all__ = [
    "EARLIER_OUTPUT",
    "UNFINISHED_INPUT",
    "DanglingLinkError",
    "DiskFullError",
    "InputChangedError",
    "InputFile",
    "Location",
    "Url",
    "absolute",
    "beside",
    "compare_and_swap",
    "find_files",
    "innermost",
    "is_atomic",
    "is_hidden",
    "is_temporary",
    "join",
    "list_folder",
    "locate",
    "mark_output",
    "name_of",
    "open_file",
    "open_planned",
    "parent",
    "parse_options",
    "publish",
    "read_bytes",
    "read_current",
    "redacted",
    "refuse_overlap",
    "remove",
    "root_of",
    "stat_file",
    "write_bytes",
]
