"""How far a file can be divided among workers. `reading.read_part` reads each part."""

from typing import BinaryIO

from raybook.formats.base.format import Family, Format
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.input.opening import has_parts, open_source
from raybook.formats.registry import FORMATS, checked_format, extension_of, format_of
from raybook.formats.streams.compression import without_compression_suffix
from raybook.formats.streams.ranges import FilePart, byte_range, count_line_ends


def is_divisible(name: str, reading: Reading) -> bool:
    """By the name alone. If the content proves otherwise, the first part reads it all."""
    format = _likely_format(name, reading)
    return not _is_compressed(name) and bool(
        format and (format.count_row_groups or format.divides_by_lines)
    )


def needs_line_numbers(name: str, reading: Reading) -> bool:
    """Whether each part must be told how many lines the parts before it have."""
    format = _likely_format(name, reading)
    return is_divisible(name, reading) and bool(format and format.divides_by_lines)


def most_parts(file: BinaryIO, name: str, reading: Reading) -> int | None:
    """By a look at the file's start or its footer. None means any number."""
    format, source = open_source(file, name, name, reading, Notices())
    if not has_parts(format, source):
        return 1
    return max(1, format.count_row_groups(file, name)) if format.count_row_groups else None


def count_lines(file: BinaryIO, name: str, reading: Reading, part: int, parts: int) -> int:
    if not needs_line_numbers(name, reading):
        return 0
    return count_line_ends(file, byte_range(file, FilePart(part, parts)))


def why_undivided(name: str, reading: Reading) -> str:
    """What to tell the user of a large file that stays one shard."""
    format, convert = _likely_format(name, reading), "cut it into shards with `raybook convert`"
    if format and format.family is Family.ARCHIVES:
        reason, remedy = "an archive", f"Unpack it, or {convert}"
    elif _is_compressed(name):
        reason, remedy = "a compressed file", convert.capitalize()
        if is_divisible(without_compression_suffix(name), reading):
            remedy = f"Decompress it, or {convert}"
    elif format and format.count_row_groups:
        reason, remedy = "one row group", convert.capitalize()
    elif format and not format.divides_by_lines:
        reason, remedy = format.title, convert.capitalize()
    else:
        reason, remedy = "its format or encoding", f"Save it as UTF-8 JSON Lines, or {convert}"
    return f"One worker reads all of {name}, as {reason} cannot be divided. {remedy}."


def _is_compressed(name: str) -> bool:
    return without_compression_suffix(name) != name.lower()


def _likely_format(name: str, reading: Reading) -> Format | None:
    usual = format_of(name)
    if reading.format and not (usual and usual.is_binary):
        return checked_format(reading.format)
    return usual if extension_of(name) else FORMATS["text"]
