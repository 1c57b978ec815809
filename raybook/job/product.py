"""What a job makes of the sentences that it has parsed."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, BinaryIO

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.corpus.schema import published
from raybook.formats.base.source import Reading
from raybook.formats.output.targets import is_single_file, output_format
from raybook.formats.output.writing import write_batches
from raybook.formats.tables.parquet import write_tables
from raybook.job.options import ParseOptions


class Product:
    """The graphs themselves. A subclass makes another table of them, in the same job."""

    name = "graphs"
    # Whether rows that come with a graph keep it, so that only the others are parsed.
    reuses_graphs = False
    # The columns that came after the first release, and so give way to a kept one of their name.
    # The job tells the user when that happens. For the columns of graphs, the readers do.
    later_columns: Collection[str] = ()
    # What `convert_and_count` counts for the report, beside the product's rows.
    own_counts: tuple[str, ...] = ()

    @property
    def is_graphs(self) -> bool:
        return self.name == Product.name

    def settings(self) -> dict[str, Any]:
        """What ties an output folder to this product, beside the model and the options.

        Only the value of `rules` may change between the runs on one folder.
        """
        return {}

    def check(self, options: ParseOptions) -> None:
        """Raise UsageError for options that do not suit this product."""

    def is_single_file(self, target: str, format: str | None) -> bool:
        """Whether the output is one file, and not a folder. Raises UsageError for a wrong name."""
        return bool(format and output_format(format)) or is_single_file(target)

    def reading(self, options: ParseOptions) -> Reading:
        return options.reading(gold=self.reuses_graphs)

    def select(self, graphs: Batch) -> Batch:
        """Those of the given graphs that can give rows, so that the others cost no more work."""
        return graphs

    def convert_and_count(self, batch: Batch, counts: Counter[str]) -> Iterator[pa.RecordBatch]:
        """`convert`, for a product that adds its `own_counts` to `counts`."""
        return self.convert(batch)

    def notices(self, counts: Mapping[str, int]) -> Iterator[str]:
        """What to tell the user at the end, given the report's counts."""
        if count := counts["without_entities"]:
            yield (
                f"{count:,} of the sentences have no entities, since their graphs are from an "
                "earlier release or a model without them. Their phrases are grouped by bare "
                "terms. To get names, parse the text again with the default model."
            )

    def convert(self, batch: Batch) -> Iterator[pa.RecordBatch]:
        """At least one table, so that even no rows give the schema."""
        yield batch.rows

    def write_parquet(
        self, tables: Iterable[pa.RecordBatch], file: BinaryIO, schema: pa.Schema | None
    ) -> None:
        """Write a shard. `schema` is that of the folder's other shards, if there are any."""
        if self.is_graphs:
            tables = map(published, tables)
        if schema is not None:
            tables = (_with_schema(table, schema) for table in tables)
        write_tables(tables, file)

    def write_file(self, tables: Iterable[pa.RecordBatch], target: str, format: str | None) -> None:
        write_batches(map(Batch, tables), target, format=format)


def _with_schema(table: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    """The columns of another release, chosen by name. A cast leaves out a struct's new fields."""
    columns = [
        table[field.name] if field.name in table.schema.names else pa.nulls(len(table), field.type)
        for field in schema
    ]
    return pa.RecordBatch.from_arrays(columns, schema=schema)
