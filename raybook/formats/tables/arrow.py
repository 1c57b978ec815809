"""Arrow IPC, as a file (Feather) or as a stream (the shards of a Hugging Face data set)."""

from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa

from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.format import Family, Format
from raybook.formats.base.source import Source
from raybook.formats.streams.compression import DAMAGE, read_error_context
from raybook.formats.streams.multistream import skip_padding
from raybook.formats.streams.views import read_at_most
from raybook.formats.tables.batching import no_rows, validate_chunks
from raybook.formats.tables.concatenation import refuse_concatenated

_FILE, _STREAM, _FEATHER_1 = b"ARROW1\0\0", b"\xff\xff\xff\xff", b"FEA1"
_DAMAGE = (*DAMAGE, pa.ArrowException, UnicodeError)
_OPTIONS = pa.ipc.IpcReadOptions(use_threads=False)


def read(source: Source) -> Iterator[Validated]:
    if source.head.data.startswith(_FEATHER_1):
        raise InputError(f"{source.url} is Feather of version 1. Save it again, as version 2.")
    with read_error_context(source.url, _DAMAGE):
        yield from (
            _read_file(source) if source.head.data.startswith(_FILE) else _read_streams(source)
        )


def _read_file(source: Source) -> Iterator[Validated]:
    with source.seekable() as file:
        table = pa.ipc.open_file(file, options=_OPTIONS)
        chunks = map(table.get_batch, range(table.num_record_batches))
        yield from _validated(chunks, table.schema, source)
        data_end = file.tell() if table.num_record_batches else len(_FILE)
        refuse_concatenated(file, source.url, _FILE.rstrip(b"\0"), data_end)


def _read_streams(source: Source) -> Iterator[Validated]:
    """One stream, or several that were joined."""
    stream, row = _Stream(source), 0
    while True:
        chunks = pa.ipc.open_stream(stream, options=_OPTIONS)
        for rows in _validated(chunks, chunks.schema, source, row):
            row += len(rows.batch) + len(rows.rejections) + rows.empty_rows
            yield rows
        if stream.is_exhausted:  # The format allows that, and some writers do it.
            source.notice("Arrow streams without an end mark may be cut short")
        if not skip_padding(source.stream):
            return


def _validated(
    chunks: Iterable[pa.RecordBatch], schema: pa.Schema, source: Source, first_row: int = 0
) -> Iterator[Validated]:
    source.notice_events(schema.names)
    paths = source.columns.paths(schema, source.url)
    names = list(dict.fromkeys(path[0] for path in paths.values()))
    chunks = (_checked(chunk.select(names)) for chunk in chain([no_rows(schema)], chunks))
    return validate_chunks(chunks, paths, source.id, first_row)


def _checked(chunk: pa.RecordBatch) -> pa.RecordBatch:
    chunk.validate(full=True)  # Arrow trusts a file's offsets, and would read outside its memory.
    return chunk


class _Stream:
    """Arrow asks for as many bytes as a message claims to have, however absurd the claim."""

    closed = False

    def __init__(self, source: Source) -> None:
        self._stream = source.stream
        self.is_exhausted = False

    def read(self, size: int) -> bytes:
        data = read_at_most(self._stream, size)
        self.is_exhausted |= len(data) < size
        return data


ARROW = Format(
    "arrow",
    "Arrow",
    (".arrow", ".arrows", ".feather", ".ipc"),
    Family.ARROW,
    read,
    recognises=lambda head: head.data.startswith((_FILE, _STREAM)),
    is_binary=True,
    has_columns=True,
)
