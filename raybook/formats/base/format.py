"""What the registry knows of a format."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import BinaryIO

from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Reader
from raybook.formats.streams.head import Head


class Family(IntEnum):
    """The files of a folder that are read together. Of two with a like share, the first is read."""

    PARQUET = auto()
    RECORDS = auto()  # graph banks, JSON and crawls
    ARROW = auto()
    DOCUMENTS = auto()
    DELIMITED = auto()
    ARCHIVES = auto()
    NAMELESS = auto()  # without an extension, such as `wiki_00`
    FOREIGN = auto()


@dataclass(frozen=True)
class Format:
    name: str  # for --from and --to
    title: str  # for messages
    extensions: tuple[str, ...] = ()
    family: Family = Family.RECORDS

    read: Reader | None = None
    recognises: Callable[[Head], bool] = lambda head: False
    # Files with its extensions come in other formats too, so their content is asked first.
    shares_extensions: bool = False
    # It is known by its first bytes whatever the user says, and has no encoding.
    is_binary: bool = False
    has_columns: bool = False  # that --text-column, --id-column and --keep can name
    # How an uncompressed file is divided: anywhere between lines, or between row groups.
    divides_by_lines: bool = False
    count_row_groups: Callable[[BinaryIO, str], int] | None = None

    write: Callable[[Iterable[Row], Losses], Iterator[str]] | None = None
    holds: tuple[str, ...] | None = None  # the columns that it writes; None for any
    needs_tokens: bool = True
