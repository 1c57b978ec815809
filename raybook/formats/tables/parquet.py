"""Parquet and Arrow tables: any user's table to valid batches, and batches to Parquet."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, islice
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from raybook.corpus.background import write_behind
from raybook.corpus.batch import Batch
from raybook.corpus.schema import FORMAT_VERSION, PREFIX, SCHEMA, VERSION_KEY, published
from raybook.corpus.validated import Validated
from raybook.errors import InputError, LossWarning
from raybook.formats.base.columns import ColumnSelection, conform, namesake_notices, select
from raybook.formats.base.format import Family, Format
from raybook.formats.base.source import Source, holds_events
from raybook.formats.tables.batching import (
    BATCH_BYTES,
    BATCH_ROWS,
    decoded_sizes,
    in_batches,
    no_rows,
    validate_chunks,
)
from raybook.formats.tables.concatenation import refuse_concatenated
from raybook.formats.tables.validation import validate

ALL_COLUMNS = ColumnSelection()

ROW_GROUP_BYTES = 16 << 20
_READ_BUFFER = 1 << 20
_MOST_DECODED = 16 << 20  # at a time, if every row should hold its dictionary's longest value
# Most of these rows will be filtered out, so their words stay codes of a dictionary until then.
_FILTERED_ROWS = 16_384
_OF_WORDS = ("tokens", "lemmas", "pos", "frames", "arcs")
_IDS_REPEAT = (
    "The rows have no `id`, so each batch numbers its own from row:0, and the ids of different "
    "batches collide. Give the dataset a column `id` of unique values before `map_batches`."
)


def batch_of_table(
    table: pa.Table | pa.RecordBatch, columns: ColumnSelection = ALL_COLUMNS
) -> Batch:
    """The sentences and documents of a table in memory. A bad row is an InputError."""
    return validate_table(table, columns).strictly("The table")


def validate_table(
    table: pa.Table | pa.RecordBatch,
    columns: ColumnSelection = ALL_COLUMNS,
    name: str = "row",
    first_row: int = 0,
) -> Validated:
    """Like `batch_of_table`, with bad rows set aside. Rows without an id are called `name:row`."""
    paths = columns.paths(table.schema, "The table" if name == "row" else name)
    if "id" not in paths and _is_ray_worker():
        warnings.warn(_IDS_REPEAT, LossWarning, stacklevel=2)
    newly_kept = [name for name in columns.keep if PREFIX + name not in table.schema.names]
    for text in namesake_notices(newly_kept):
        warnings.warn(text, LossWarning, stacklevel=2)
    chunks = table.to_batches() if isinstance(table, pa.Table) else [table]
    parts = [conform(select(chunk, paths)) for chunk in chunks or [no_rows(table.schema)]]
    rows = pa.concat_batches(parts) if len(parts) > 1 else parts[0]
    return validate(rows, name, first_row + np.arange(len(rows)))


def _is_ray_worker() -> bool:
    ray = sys.modules.get("ray")
    if ray is None or not ray.is_initialized():
        return False
    return bool(ray.get_runtime_context().worker.mode == ray.WORKER_MODE)


def read(source: Source) -> Iterator[Validated]:
    with source.seekable() as file:
        table = ParquetInput(file, source.url, source.columns, source.id)
        if not source.part.number:
            source.notice_events(table.column_names)
            table.refuse_concatenated(file)
        yield from table.validate(source.part.of(len(table.row_groups)))


def read_parquet(
    file: BinaryIO, name: str, columns: ColumnSelection = ALL_COLUMNS
) -> Iterator[Batch]:
    """The batches of a seekable file. A bad row is an InputError."""
    return (validated.strictly(name) for validated in ParquetInput(file, name, columns).validate())


class ParquetInput:
    """A Parquet file whose footer has been read and whose columns are fit to parse."""

    def __init__(
        self, file: BinaryIO, name: str, columns: ColumnSelection = ALL_COLUMNS, id_prefix: str = ""
    ) -> None:
        """`name` is for errors. A row without an id is called `id_prefix:row`."""
        self._name, self._id_prefix = name, id_prefix or name.rpartition("/")[2]
        # Buffered reads hold a page of each column in memory, however large a row group is.
        opened = partial(
            pq.ParquetFile,
            file,
            buffer_size=_READ_BUFFER,
            pre_buffer=False,
            page_checksum_verification=True,
        )
        with _parquet_error_context(name):
            self._file = opened()
            self._schema, footer = self._file.schema_arrow, self._file.metadata
            _check_origin(self._schema.metadata or {}, name)
            self._paths = columns.paths(self._schema, name)
            self.row_groups = [footer.row_group(group) for group in range(footer.num_row_groups)]
            texts = {".".join(self._paths.get(name, ())) for name in ("text", *columns.keep)}
            leaves = map(footer.schema.column, range(footer.num_columns))
            strings = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
            self._texts = [path for path in strings if path in texts]
            self._encoded = opened(metadata=footer, read_dictionary=self._texts)
            self._lemmas = columns.lemmas if "arcs" in self._paths else ()
            words = [path for path in strings if path.partition(".")[0] in _OF_WORDS]
            self._with_encoded_words = opened(metadata=footer, read_dictionary=words)

    @property
    def column_names(self) -> list[str]:
        return list(self._schema.names)

    def refuse_concatenated(self, file: BinaryIO) -> None:
        if not self.row_groups:
            return
        footer, group = self._file.metadata, len(self.row_groups) - 1
        data_end = None
        with suppress(pa.ArrowException, OSError, UnicodeDecodeError):  # Reading reports damage.
            # `column()` ends the process if the footer is damaged, which reading a row finds first.
            path = footer.schema.column(footer.num_columns - 1).path
            chunk = next(self._file.iter_batches(1, [group], [path], False), None)
            if chunk is not None and chunk.num_columns:
                last = self.row_groups[group].column(footer.num_columns - 1)
                start = last.dictionary_page_offset or last.data_page_offset
                data_end = start + last.total_compressed_size
        refuse_concatenated(file, self._name, b"PAR1", data_end)

    def validate(self, row_groups: Sequence[int] | None = None) -> Iterator[Validated]:
        """Stream some consecutive row groups, or all. Even no rows make a batch, for its schema."""
        chosen = range(len(self.row_groups)) if row_groups is None else row_groups
        first_row = sum(group.num_rows for group in self.row_groups[: min(chosen, default=0)])
        with _parquet_error_context(self._name):
            chunks = chain([no_rows(self._schema)], self._chunks(chosen))
            yield from validate_chunks(
                chunks, self._paths, self._id_prefix, first_row, self._lemmas
            )

    def _chunks(self, chosen: Sequence[int]) -> Iterator[pa.RecordBatch]:
        for run in in_batches(chosen, lambda group: (self.row_groups[group].num_rows, 0)):
            rows = sum(self.row_groups[group].num_rows for group in run)
            size = sum(self.row_groups[group].total_byte_size for group in run)
            most = _MOST_DECODED // max(1, *map(self._longest_row, run))
            file, batch_rows, found = self._file, BATCH_ROWS, 0
            if self._lemmas and len(run) == 1:  # Each row group has its own dictionaries.
                file, batch_rows = self._with_encoded_words, _FILTERED_ROWS
            fitting = BATCH_BYTES * (batch_rows // BATCH_ROWS) * rows // max(size, 1)
            for chunk in file.iter_batches(
                batch_size=max(1, min(batch_rows, fitting, most)),
                row_groups=run,
                columns=list(dict.fromkeys(map(".".join, self._paths.values()))),
                use_threads=False,
            ):
                found += chunk.num_rows
                yield chunk
            if found != rows:
                raise pa.ArrowInvalid(f"found {found} rows where {rows} are listed")

    def _longest_row(self, group: int) -> int:
        """The footer counts a dictionary's value once, though every row may hold it."""
        # Not by `stored.column()`, which ends the process if the footer is damaged.
        stored, longest = self.row_groups[group], 0
        could_be = stored.total_byte_size * stored.num_rows
        for path in self._texts if could_be > _MOST_DECODED else ():
            for chunk in islice(self._encoded.iter_batches(1, [group], [path], False), 1):
                values = chunk.column(0)
                while isinstance(values, pa.StructArray):
                    values = values.field(0)
                sizes = decoded_sizes(getattr(values, "dictionary", values))
                longest += int(sizes.max(initial=0))
        return longest


def _check_origin(metadata: dict[bytes, bytes], name: str) -> None:
    version = metadata.get(VERSION_KEY, b"0")
    if not version.isdigit() or int(version) > FORMAT_VERSION:
        raise InputError(f"{name} was written by a newer raybook. Upgrade raybook to read it.")
    if b"raybook.events_version" in metadata:
        raise holds_events(name)
    for table in ("matches", "relations"):
        if f"raybook.{table}_version".encode() in metadata:
            raise InputError(f"{name} holds {table}, not sentences. Name the graphs or the text.")


def count_row_groups(file: BinaryIO, name: str) -> int:
    with _parquet_error_context(name):
        return int(pq.read_metadata(file).num_row_groups)


def write_parquet(batches: Iterable[Batch], file: BinaryIO, version: int = FORMAT_VERSION) -> None:
    tables = (published(batch.rows, version) for batch in batches)
    first = next(tables, published(no_rows(SCHEMA), version))
    write_tables(chain([first], tables), file)


def write_tables(tables: Iterable[pa.RecordBatch], file: BinaryIO) -> None:
    """Stream rows into a file under the first ones' schema, in row groups that a job can share."""
    tables = iter(tables)
    first = next(tables)
    schema = first.schema
    options = {"compression": "zstd", "compression_level": 1, "write_page_checksum": True}
    # Statistics of list items are costly to gather, and no query can skip a row group by them.
    indexed = [field.name for field in schema if not pa.types.is_nested(field.type)]
    with pq.ParquetWriter(file, schema, write_statistics=indexed, **options) as writer:
        write_behind(_row_groups(chain([first], tables), schema), writer.write_table)


def _row_groups(tables: Iterable[pa.RecordBatch], schema: pa.Schema) -> Iterator[pa.Table]:
    pending: list[pa.RecordBatch] = []
    size = 0
    for rows in filter(len, tables):
        pending.append(_under(schema, rows))
        size += rows.nbytes
        if size >= ROW_GROUP_BYTES:
            yield pa.Table.from_batches(pending)
            pending, size = [], 0
    if pending:
        yield pa.Table.from_batches(pending)


def _under(schema: pa.Schema, rows: pa.RecordBatch) -> pa.RecordBatch:
    try:
        return rows if rows.schema == schema else rows.cast(schema)
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"The input files disagree on the kept columns: {error}") from error


@contextmanager
def _parquet_error_context(name: str) -> Iterator[None]:
    # Arrow reports damage as OSError too. Failures of remote storage arrive as StorageError.
    try:
        yield
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        reason = " ".join(str(error).split())
        raise InputError(
            f"{name} is damaged or is not Parquet ({reason}). Replace or remove the file."
        ) from error


PARQUET = Format(
    "parquet",
    "Parquet",
    (".parquet", ".pq"),
    Family.PARQUET,
    read,
    recognises=lambda head: head.data.startswith(b"PAR1\x15"),  # then a page header begins
    is_binary=True,
    has_columns=True,
    count_row_groups=count_row_groups,
)
