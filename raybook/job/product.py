"""What a job makes of the sentences that it has parsed."""

from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.formats.output.targets import is_single_file, output_format
from raybook.formats.output.writing import write_batches
from raybook.formats.tables.parquet import write_parquet
from raybook.job.options import ParseOptions


class Product:
    """The graphs themselves. A subclass makes another table of them, in the same job."""

    name = "graphs"
    # Whether rows that come with a graph keep it, so that only the others are parsed.
    reuses_graphs = False

    def recipe(self) -> dict[str, Any]:
        """What ties an output folder to this product, beside the model and the options."""
        return {}

    def check(self, options: ParseOptions) -> None:
        """Raise UsageError for options that do not suit this product."""

    def is_single_file(self, target: str, format: str | None) -> bool:
        """Or else a folder of shards. Raises UsageError for a file that cannot be written."""
        return bool(format and output_format(format)) or is_single_file(target)

    def convert(self, batch: Batch) -> Iterator[pa.RecordBatch]:
        """At least one table, so that even no rows give the schema."""
        yield batch.rows

    def write_shard(self, tables: Iterable[pa.RecordBatch], file: BinaryIO) -> None:
        write_parquet(map(Batch, tables), file)

    def write_file(self, tables: Iterable[pa.RecordBatch], target: str, format: str | None) -> None:
        write_batches(map(Batch, tables), target, format=format)
