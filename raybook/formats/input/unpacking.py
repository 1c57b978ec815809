"""An archive, read as the folder that it would unpack to."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import BinaryIO

from raybook.corpus.batch import Batch
from raybook.corpus.validated import Rejection, Validated
from raybook.errors import InputError
from raybook.formats.base.archives import ARCHIVE_DAMAGE, Member, members
from raybook.formats.base.columns import ColumnError
from raybook.formats.base.format import Family, Format
from raybook.formats.base.source import Reading, Source
from raybook.formats.input.folders import Chooser
from raybook.formats.input.manifests import (
    MAX_MANIFEST_BYTES,
    is_manifest,
    is_table_log,
    notice_table_logs,
    stale_shards,
)
from raybook.formats.input.opening import open_source
from raybook.formats.registry import checked_format
from raybook.formats.streams.compression import DecompressionLimit, LimitError, read_error_context
from raybook.formats.streams.views import stream_of
from raybook.formats.tables.batching import in_batches
from raybook.storage import is_hidden

MAX_RATIO = 200
ALWAYS_ALLOWED_BYTES = 256 << 20
MAX_DEPTH = 4

_MEMBER_BYTES = 512  # what even an empty member counts for
_LINK = "Links inside an archive are not followed."

ReadFile = Callable[[Format, Source, Reading], Iterator[Validated]]


def read_archive(
    format: Format, source: Source, reading: Reading, read: ReadFile
) -> Iterator[Validated]:
    """`read` reads a member. One that is bad is rejected, so that the others are not lost."""
    if source.depth >= MAX_DEPTH:
        raise LimitError(
            f"{source.url}: the limit is {MAX_DEPTH} archives inside one another. Unpack them."
        )
    if reading.format and checked_format(reading.format).family is Family.ARCHIVES:
        reading = replace(reading, format=None)
    with source.seekable(may_be_compressed=format.name == "tar") as file:
        size = file.seek(0, os.SEEK_END)
        limit = source.limit or DecompressionLimit(
            source.url, MAX_RATIO, ALWAYS_ALLOWED_BYTES, size
        )
        # The list comes first, so that an endless archive is refused before anything is parsed.
        chooser = _chooser(members(file, source.url, format), limit, source, reading)
        chosen = _chosen(members(file, source.url, format), chooser, source)
        yield from _merged(
            rows for member in chosen for rows in _rows(member, source, reading, limit, read)
        )


def _chooser(
    found: Iterator[Member], limit: DecompressionLimit, archive: Source, reading: Reading
) -> Chooser:
    manifests: dict[str, bytes] = {}
    tables: list[str] = []
    logs: list[str] = []

    def listing() -> Iterator[tuple[str, int]]:
        for member in found:
            limit.count_decompressed(member.size + _MEMBER_BYTES)
            if is_table_log(member.name):
                logs.append(member.name)
            if member.name.endswith(".arrow"):
                tables.append(member.name)
            if member.open and not _is_bookkeeping(member):
                if is_manifest(member.name) and member.size <= MAX_MANIFEST_BYTES:
                    manifests[member.name] = _opened(member, archive.url).read()
                yield member.name, member.size

    chooser, path = Chooser(listing(), reading), f"{archive.name}/"
    chooser.stale = stale_shards(tables, manifests, archive.notices, path)
    notice_table_logs(logs, archive.notices, path)
    return chooser


def _is_bookkeeping(member: Member) -> bool:
    return is_hidden(member.name.replace("../", ""))


def _chosen(found: Iterator[Member], chooser: Chooser, source: Source) -> Iterator[Member]:
    has_any = False
    for member in found:
        if _is_bookkeeping(member):
            continue
        if not member.open:
            source.notices.add("left_out", _LINK, f"{source.name}/{member.name}")
        elif chooser.takes(member.name, source.notices, f"{source.name}/"):
            has_any = True
            yield member
    if not has_any:
        raise InputError(f"{source.url} holds no file to read.")


def _rows(
    member: Member, archive: Source, reading: Reading, limit: DecompressionLimit, read: ReadFile
) -> Iterator[Validated]:
    url, id_prefix = f"{archive.url}/{member.name}", f"{archive.id_prefix}{member.name}:"
    try:
        name = f"{archive.name}/{member.name}"
        format, source = open_source(
            _opened(member, url), url, name, reading, archive.notices, limit
        )
        source = replace(source, id_prefix=id_prefix, depth=archive.depth + 1)
        for rows in read(format, source, reading):
            placed = [r._replace(reason=f"in {member.name}, {r.reason}") for r in rows.rejections]
            yield rows._replace(rejections=placed)
    except (LimitError, ColumnError):
        raise
    except InputError as error:
        reason = str(error).removeprefix(f"{archive.url}/").removesuffix(".")
        yield Validated(Batch.from_rows([]), [Rejection(None, id_prefix[:-1], reason)])


def _opened(member: Member, url: str) -> BinaryIO:
    with read_error_context(url, ARCHIVE_DAMAGE):
        file = member.open and member.open()

    def read(size: int) -> bytes:
        with read_error_context(url, ARCHIVE_DAMAGE):
            return file.read(size) if file else b""

    return stream_of(read)


def _merged(results: Iterator[Validated]) -> Iterator[Validated]:
    """Members are often a few sentences each, and parsing is fast only in batches."""

    def measure(rows: Validated) -> tuple[int, int]:
        return len(rows.batch) + len(rows.rejections) + 1, rows.batch.rows.get_total_buffer_size()

    for _, alike in groupby(results, lambda rows: rows.batch.rows.schema):
        for group in in_batches(alike, measure):
            yield Validated(
                Batch.concatenate(rows.batch for rows in group),
                [rejection for rows in group for rejection in rows.rejections],
                sum(rows.empty_rows for rows in group),
                sum((Counter(rows.filtered_out) for rows in group), Counter[str]()),
            )
