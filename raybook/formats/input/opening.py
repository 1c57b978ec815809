"""One open file to a `Source`: decompressed, with its format known and its options checked."""

import codecs
from dataclasses import replace
from typing import BinaryIO

from raybook.formats.base.columns import namesake_notices
from raybook.formats.base.format import Family, Format
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading, Source
from raybook.formats.registry import checked_format, detect, extension_of
from raybook.formats.streams.compression import (
    DecompressionLimit,
    check_for_bomb,
    decompressed,
    read_error_context,
)
from raybook.formats.streams.head import HEAD_BYTES, Head, read_head
from raybook.formats.streams.lines import printable_name
from raybook.formats.streams.ranges import can_divide


def open_source(
    file: BinaryIO,
    url: str,
    name: str,
    reading: Reading,
    notices: Notices,
    limit: DecompressionLimit | None = None,
) -> tuple[Format, Source]:
    """The whole file. `limit` is that of the archive that holds it."""
    with read_error_context(url):
        if file.seekable():
            file.seek(0)
        stream, is_compressed = decompressed(file, url, limit)
        blank = Head(b"", extension_of(name), reading.encoding, reading.columns.text)
        head, stream = read_head(stream, blank)
    if is_compressed and file.seekable() and not limit:
        check_for_bomb(file, url, head.data[:HEAD_BYTES])
    format, name = detect(url, head, reading.format), printable_name(name)
    if head.size > HEAD_BYTES:  # Only detection needed the rest.
        head = replace(head, data=head.data[:HEAD_BYTES], size=HEAD_BYTES)
    source = Source(
        url,
        name,
        f"{name}:",
        head,
        stream,
        file,
        is_compressed,
        reading.columns,
        notices,
        limit=limit,
    )
    return format, source


def has_parts(format: Format, source: Source) -> bool:
    if source.file is None:
        return False
    return bool(
        format.count_row_groups or (format.divides_by_lines and can_divide(source.head.encoding))
    )


def notice_unused_options(format: Format, source: Source, reading: Reading) -> None:
    def unused(option: str, reason: str) -> None:
        source.notices.add("unused_option", f"{option} is not used, as {reason}.", source.name)

    if format.family is Family.ARCHIVES:
        return  # They are for its members.
    for text in namesake_notices(reading.columns.keep):
        source.notices.add("unused_option", text, source.name)
    if reading.format and checked_format(reading.format) is not format:
        unused(f"--from {reading.format}", f"the file is {format.title}")
    if reading.encoding and format.is_binary:
        unused("--encoding", f"{format.title} is always UTF-8")
    elif reading.encoding and not _is_alike(reading.encoding, source.head.encoding):
        unused("--encoding", f"a byte-order mark shows {source.head.encoding.upper()}")
    if not format.has_columns:
        for column in reading.columns.renamed:
            has = "fixed" if format.family is Family.RECORDS else "no"
            unused(f"--{column}-column", f"{format.title} has {has} columns")


def _is_alike(named: str, marked: str) -> bool:
    return codecs.lookup(named).name.startswith(codecs.lookup(marked).name)
