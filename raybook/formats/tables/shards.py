"""Batches to a folder of Parquet shards of equal length, which keep the rows in order."""

import math
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa
import pyarrow.parquet as pq

from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.formats.tables.parquet import write_parquet, write_tables
from raybook.storage import InputFile, Url, join, list_folder, locate, publish, remove

DEFAULT_SHARD_ROWS = 50_000
MAX_SHARDS = 100_000

_SHARD_NAME = re.compile(r"part-\d{5}\.parquet")
_ROWS_AT_ONCE = 1024


def write_shards(
    batches: Iterable[Batch], folder: Url, shards: int | None = None, *, overwrite: bool = False
) -> None:
    if shards is not None and not 1 <= shards <= MAX_SHARDS:
        raise UsageError(f"--shards is {shards}, but must be from 1 to {MAX_SHARDS:,}.")
    old = _replaceable_shards(folder, overwrite)
    batches = iter(batches)
    first = next(batches, Batch.from_rows([]))
    # Equal shares need the total first. Bad input then also fails before any shard is written.
    with tempfile.TemporaryFile() as spool:
        write_tables((batch.rows for batch in chain([first], batches)), spool)
        whole = pq.ParquetFile(spool)
        total = whole.metadata.num_rows
        shards = shards or min(math.ceil(total / DEFAULT_SHARD_ROWS) or 1, MAX_SHARDS)
        names = [f"part-{shard:05}.parquet" for shard in range(shards)]
        rows = _Dealer(whole, first.rows.schema)
        for shard, name in enumerate(names):
            with publish(join(folder, name)) as file:
                write_parquet(rows.deal(total // shards + (shard < total % shards)), file)
    remove([join(folder, stale) for stale in {file.name for file in old}.difference(names)])


def _replaceable_shards(folder: Url, overwrite: bool) -> list[InputFile]:
    fs, path = locate(folder)
    if fs.isfile(path):
        raise UsageError(
            f"{os.fspath(folder)} is a file. Name a folder for shards, or a file with a format's "
            "extension, such as .sdp or .parquet."
        )
    files = [file for file in list_folder(folder) if not file.name.startswith(".")]
    if foreign := [file for file in files if not _SHARD_NAME.fullmatch(file.name)]:
        raise UsageError(f"{folder} already holds {foreign[0].name}. Name an empty folder.")
    if files and not overwrite:
        raise UsageError(f"{folder} already holds shards. Name an empty folder, or --overwrite.")
    return files


class _Dealer:
    """Hands out the rows of a file in runs of any length."""

    def __init__(self, file: pq.ParquetFile, schema: pa.Schema) -> None:
        self._schema = schema  # Parquet renames the items of lists, so the types are put back.
        self._chunks = file.iter_batches(_ROWS_AT_ONCE, use_threads=False)
        self._rest = Batch(pa.RecordBatch.from_pylist([], self._schema))

    def deal(self, count: int) -> Iterator[Batch]:
        yield self._rest.slice(0, 0)  # even an empty shard has the kept columns
        while count:
            rest = self._rest or Batch(next(self._chunks).cast(self._schema))
            taken = min(count, len(rest))
            yield rest.slice(0, taken)
            self._rest, count = rest.slice(taken, len(rest) - taken), count - taken
