"""Parquet and Arrow tables: any user's table to valid batches, and batches to Parquet."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from raybook.corpus.background import write_behind
from raybook.corpus.batch import Batch
from raybook.corpus.schema import FORMAT_VERSION, SCHEMA
from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.columns import Columns, conform
from raybook.formats.tables.validation import validate

ALL_COLUMNS = Columns()

BATCH_ROWS = 2048
BATCH_BYTES = 2 << 20
ROW_GROUP_BYTES = 16 << 20
_READ_BUFFER = 1 << 20


def batch_of_table(table: pa.Table | pa.RecordBatch, columns: Columns = ALL_COLUMNS) -> Batch:
    """The sentences and documents of a table in memory. A bad row is an InputError."""
    return validate_table(table, columns).strictly("The table")


def validate_table(
    table: pa.Table | pa.RecordBatch,
    columns: Columns = ALL_COLUMNS,
    name: str = "row",
    first_row: int = 0,
) -> Validated:
    """Like `batch_of_table`, with bad rows set aside. Rows without an id are called `name:row`."""
    sources = columns.sources(table.schema, "The table" if name == "row" else name)
    chunks = table.to_batches() if isinstance(table, pa.Table) else [table]
    parts = [conform(chunk, sources) for chunk in chunks or [_no_rows(table.schema)]]
    return validate(pa.concat_batches(parts) if len(parts) > 1 else parts[0], name, first_row)


def read_parquet(file: BinaryIO, name: str, columns: Columns = ALL_COLUMNS) -> Iterator[Batch]:
    """The batches of a seekable file. A bad row is an InputError."""
    return (validated.strictly(name) for validated in ParquetInput(file, name, columns).validate())


class ParquetInput:
    """A Parquet file whose footer has been read and whose columns are fit to parse."""

    def __init__(
        self, file: BinaryIO, name: str, columns: Columns = ALL_COLUMNS, id_prefix: str = ""
    ) -> None:
        """`name` is for errors. A row without an id is called `id_prefix:row`."""
        self._name, self._id_prefix = name, id_prefix or name.rpartition("/")[2]
        with _blaming(name):
            # Buffered reads hold a page of each column in memory, however large a row group is.
            self._file = pq.ParquetFile(
                file, buffer_size=_READ_BUFFER, pre_buffer=False, page_checksum_verification=True
            )
            self._schema = self._file.schema_arrow
        version = (self._schema.metadata or {}).get(b"raybook.format_version", b"0")
        if not version.isdigit() or int(version) > FORMAT_VERSION:
            raise InputError(f"{name} was written by a newer raybook. Upgrade raybook to read it.")
        self._sources = columns.sources(self._schema, name)
        footer = self._file.metadata
        self.row_groups = [footer.row_group(group) for group in range(footer.num_row_groups)]

    def validate(self, row_groups: Sequence[int] | None = None) -> Iterator[Validated]:
        """Stream some consecutive row groups, or all. Even no rows make a batch, for its schema."""
        chosen = range(len(self.row_groups)) if row_groups is None else row_groups
        rows = sum(self.row_groups[group].num_rows for group in chosen)
        if not rows:
            yield validate(conform(_no_rows(self._schema), self._sources), self._id_prefix)
            return
        size = sum(self.row_groups[group].total_byte_size for group in chosen)
        first_row = row = sum(group.num_rows for group in self.row_groups[: chosen[0]])
        with _blaming(self._name):
            for chunk in self._file.iter_batches(
                batch_size=max(1, min(BATCH_ROWS, BATCH_BYTES * rows // max(size, 1))),
                row_groups=list(chosen),
                columns=list(dict.fromkeys(self._sources.values())),
                use_threads=False,
            ):
                yield validate(conform(chunk, self._sources), self._id_prefix, row)
                row += chunk.num_rows
            if row - first_row != rows:
                raise pa.ArrowInvalid(f"found {row - first_row} rows where {rows} are listed")


def count_row_groups(file: BinaryIO, name: str) -> int:
    with _blaming(name):
        return int(pq.read_metadata(file).num_row_groups)


def write_parquet(batches: Iterable[Batch], file: BinaryIO) -> None:
    """Stream batches of one schema into a file, in row groups that a later job can share out."""
    batches = iter(batches)
    first = next(batches, None)
    if first is None:
        first = Batch.from_rows([])
    schema = first.rows.schema.with_metadata(SCHEMA.metadata)
    options = {"compression": "zstd", "compression_level": 1, "write_page_checksum": True}
    # Statistics of list items are costly to gather, and no query can skip a row group by them.
    indexed = [field.name for field in schema if not pa.types.is_nested(field.type)]
    with pq.ParquetWriter(file, schema, write_statistics=indexed, **options) as writer:
        write_behind(_row_groups(chain([first], batches), schema), writer.write_table)


def _row_groups(batches: Iterable[Batch], schema: pa.Schema) -> Iterator[pa.Table]:
    pending: list[pa.RecordBatch] = []
    size = 0
    for batch in filter(len, batches):
        pending.append(_under(schema, batch.rows))
        size += batch.rows.nbytes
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


def _no_rows(schema: pa.Schema) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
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
