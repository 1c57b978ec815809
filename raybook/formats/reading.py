"""A file, a folder, a glob or standard input, in any format, as a stream of batches."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from typing import BinaryIO, cast

from raybook.corpus.batch import Batch
from raybook.corpus.storage import Url, open_file
from raybook.corpus.validated import Validated
from raybook.errors import InputError, UsageError
from raybook.formats.base.columns import ColumnError, Columns
from raybook.formats.base.compression import DAMAGE, decompressed, peek, without_compression_suffix
from raybook.formats.base.lines import Lines, damaged
from raybook.formats.base.losses import Losses
from raybook.formats.base.source import Source
from raybook.formats.documents import json_lines, plain_text
from raybook.formats.folders import data_files
from raybook.formats.registry import EXTENSIONS, PARQUET, TEXT_FORMATS, checked_format, formats_of
from raybook.formats.sniffing import sniff
from raybook.formats.tables.parquet import ALL_COLUMNS, ParquetInput

STANDARD_STREAM = "-"

_HEAD_BYTES = 1 << 16
_PARQUET_MAGIC = b"PAR1"


def read_batches(
    source: Url,
    *,
    format: str | None = None,
    encoding: str | None = None,
    columns: Columns = ALL_COLUMNS,
) -> Iterator[Batch]:
    """The rows of an input, in order. A row that cannot be used is an InputError."""
    losses = Losses()
    for name, validated in validate_batches(
        source, format=format, encoding=encoding, columns=columns
    ):
        losses.add("rows with neither text nor tokens", validated.empty_rows)
        yield validated.strictly(name)
    losses.report(f"Skipped in {os.fspath(source)}")


def read_sentences(
    source: Url, *, format: str | None = None, encoding: str | None = None
) -> Iterator[Batch]:
    """Like `read_batches`, for callers that have no use for raw text."""
    for batch in read_batches(source, format=format, encoding=encoding):
        if batch["tokens"].null_count:
            raise InputError(f"{source} holds raw text, not graphs. Run `raybook parse` on it.")
        yield batch


def validate_batches(
    source: Url,
    *,
    format: str | None = None,
    encoding: str | None = None,
    columns: Columns = ALL_COLUMNS,
) -> Iterator[tuple[str, Validated]]:
    """Like `read_batches`, with rejected rows set aside, and with the name of each batch's file."""
    if os.fspath(source) == STANDARD_STREAM:
        name = "standard input"
        for validated in validate_file(sys.stdin.buffer, name, format, encoding, columns):
            yield name, validated
        return
    files = data_files(source)
    for found in files:
        id_prefix = f"{found.name}:" if len(files) > 1 else ""
        with open_file(found.url) as file:
            for validated in validate_file(file, found.url, format, encoding, columns, id_prefix):
                yield found.url, validated


def validate_file(
    file: BinaryIO,
    name: str,
    format: str | None = None,
    encoding: str | None = None,
    columns: Columns = ALL_COLUMNS,
    id_prefix: str = "",
) -> Iterator[Validated]:
    """The rows of one open file. A sentence without an id gets `id_prefix` and its number."""
    try:
        head, stream = peek(decompressed(file), _HEAD_BYTES)
    except DAMAGE as error:
        raise damaged(name, error) from None
    format = checked_format(format) if format else _detect(name, head, encoding)
    if format == PARQUET:
        yield from _validate_parquet(file, stream, name, columns)
        return
    read = TEXT_FORMATS[format].read
    if read is None:
        raise UsageError(f"The {format} format is only written, not read.")
    if columns.keep and format != json_lines.NAME:
        raise ColumnError(f"{name} has no column `{columns.keep[0]}` to keep.")
    source = Source(Lines(name, stream, encoding), columns, id_prefix)
    yield from read(source)
    if columns.gold:
        source.losses.report(f"Not part of the graphs of {name}, and kept for its format only")


def _detect(name: str, head: bytes, encoding: str | None) -> str:
    possible = formats_of(name)
    if len(possible) == 1:
        return possible[0]
    if head.startswith(_PARQUET_MAGIC + b"\x15"):  # the start of a page header
        return PARQUET
    found = sniff(head, encoding)
    if possible:
        return found if found in possible else possible[0]
    # A spreadsheet or a web page is text as well, but parsing it as prose helps nobody.
    extension = os.path.splitext(without_compression_suffix(name))[1]
    if found == plain_text.NAME and extension[1:].isalpha() and extension not in (".md", ".text"):
        raise InputError(
            f"{name} is in no format that raybook knows ({' '.join(EXTENSIONS)}). "
            "If it is plain text, say --from text."
        )
    return found


def _validate_parquet(
    file: BinaryIO, stream: BinaryIO, name: str, columns: Columns
) -> Iterator[Validated]:
    if file.seekable() and _starts_with(file, _PARQUET_MAGIC):
        yield from ParquetInput(file, name, columns).validate()
        return
    # Parquet is read from its end, which a pipe or a compressed stream cannot offer.
    with tempfile.TemporaryFile() as spool:
        try:
            shutil.copyfileobj(stream, spool)
        except DAMAGE as error:
            raise damaged(name, error) from None
        yield from ParquetInput(cast(BinaryIO, spool), name, columns).validate()


def _starts_with(file: BinaryIO, magic: bytes) -> bool:
    position = file.tell()
    file.seek(0)
    found = file.read(len(magic))
    file.seek(position)
    return found == magic
