"""Arrow IPC, as a file (Feather) or as a stream (the shards of a Hugging Face data set)."""

from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa

from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.format import Family, Format
from raybook.formats.base.source import Source
from raybook.formats.streams.compression import DAMAGE, read_error_context
from raybook.formats.streams.views import read_at_most
from raybook.formats.tables.batching import no_rows, validate_chunks

_FILE, _STREAM, _FEATHER_1 = b"ARROW1\0\0", b"\xff\xff\xff\xff", b"FEA1"
_DAMAGE = (*DAMAGE, pa.ArrowException, UnicodeError)


def read(source: Source) -> Iterator[Validated]:
    if source.head.data.startswith(_FEATHER_1):
        raise InputError(f"{source.url} is Feather of version 1. Save it again, as version 2.")
    options = pa.ipc.IpcReadOptions(use_threads=False)
    with read_error_context(source.url, _DAMAGE):
        if source.head.data.startswith(_FILE):
            with source.seekable() as file:
                table = pa.ipc.open_file(file, options=options)
                chunks = map(table.get_batch, range(table.num_record_batches))
                yield from _validated(chunks, table.schema, source)
        else:
            stream = pa.ipc.open_stream(_Stream(source), options=options)
            yield from _validated(stream, stream.schema, source)


def _validated(
    chunks: Iterable[pa.RecordBatch], schema: pa.Schema, source: Source
) -> Iterator[Validated]:
    paths = source.columns.paths(schema, source.url)
    names = list(dict.fromkeys(path[0] for path in paths.values()))
    chunks = (_checked(chunk.select(names)) for chunk in chain([no_rows(schema)], chunks))
    return validate_chunks(chunks, paths, source.id)


def _checked(chunk: pa.RecordBatch) -> pa.RecordBatch:
    chunk.validate(full=True)  # Arrow trusts a file's offsets, and would read outside its memory.
    return chunk


class _Stream:
    """Arrow asks for as many bytes as a message claims to have, however absurd the claim."""

    closed = False

    def __init__(self, source: Source) -> None:
        self._stream = source.stream

    def read(self, size: int) -> bytes:
        return read_at_most(self._stream, size)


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
