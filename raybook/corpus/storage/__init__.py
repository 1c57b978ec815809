"""Files at any fsspec URL: finding them, reading them, and writing them whole or not at all."""

from raybook.corpus.storage.listing import InputFile, find_files, list_folder
from raybook.corpus.storage.places import Url, absolute, join, locate
from raybook.corpus.storage.reading import open_file, read_bytes
from raybook.corpus.storage.writing import is_temporary, publish, remove, write_bytes

__all__ = [
    "InputFile",
    "Url",
    "absolute",
    "find_files",
    "is_temporary",
    "join",
    "list_folder",
    "locate",
    "open_file",
    "publish",
    "read_bytes",
    "remove",
    "write_bytes",
]
