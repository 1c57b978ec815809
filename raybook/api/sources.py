"""The things that may stand for a corpus in a call: a path, a table or graphs."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from raybook.api.arguments import wrong_type
from raybook.api.graph import Graph
from raybook.api.tables import Table, table_of
from raybook.corpus.batch import Batch
from raybook.formats.base.columns import ColumnSelection, users_columns
from raybook.formats.tables.parquet import batch_of_table

Sentences: TypeAlias = Table | Graph | Iterable[Graph]

_ROWS_AT_ONCE = 4096


def batches_of(sentences: Sentences, argument: str = "sentences") -> Iterator[Batch]:
    """Checked batches. Columns that are not raybook's are carried along."""
    table = table_of(sentences)
    if table is None:
        is_list = isinstance(sentences, Iterable) and not isinstance(sentences, str | bytes)
        graphs: list[Any] = list(sentences) if is_list else [sentences]  # type: ignore[arg-type]
        if others := [item for item in graphs if not isinstance(item, Graph)]:
            raise wrong_type(f"`{argument}`", "a table or graphs", others[0])
        table = Graph.to_table(graphs)
    batch = batch_of_table(table, ColumnSelection(keep=users_columns(table.schema)))
    for start in range(0, len(batch) or 1, _ROWS_AT_ONCE):
        yield batch.slice(start, _ROWS_AT_ONCE)
