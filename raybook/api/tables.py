"""Other libraries' tables as Arrow tables. None of those libraries is imported here."""

import re
import sys
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import pyarrow as pa

from raybook.errors import InputError, UsageError


class ArrowStream(Protocol):
    """Arrow's interface for exchanging tables, which pandas, Polars and DuckDB implement."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Table: TypeAlias = pa.Table | pa.RecordBatch | ArrowStream | Mapping[str, Any]

_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")
_NOT_YET_TABLES = {
    ("datasets", "DatasetDict"): 'Choose a split, as in `dataset["train"]`.',
    ("datasets", "IterableDatasetDict"): 'Choose a split, as in `dataset["train"]`.',
    ("datasets", "IterableDataset"): "Pass each batch of its `iter(1000)` instead.",
    ("polars", "LazyFrame"): "Call its `collect()` first.",
}


def table_of(source: Any) -> pa.Table | None:
    """The source as an Arrow table, or None if it is no kind of table."""
    for (library, name), remedy in _NOT_YET_TABLES.items():
        if _is_a(source, library, name):
            raise UsageError(f"The input is a {library}.{name}, not a table. {remedy}")
    try:
        return _converted(source)
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The input cannot be made into a table: {error}") from error


def _converted(source: Any) -> pa.Table | None:
    if isinstance(source, pa.Table):
        return source
    if isinstance(source, Mapping):
        return pa.table({name: _column(name, values) for name, values in source.items()})
    if _is_a(source, "datasets", "Dataset"):
        # Its `data` would bring back the rows that were filtered out, in their first order.
        return source.with_format("arrow")[:]
    if _is_a(source, "pandas", "DataFrame"):
        table = pa.table(source)
        return table.drop_columns([*filter(_UNNAMED_INDEX.fullmatch, table.schema.names)])
    # A single column has the interface too, and one type for all its values.
    is_column = hasattr(source, "dtype") or isinstance(source, pa.ChunkedArray)
    return pa.table(source) if hasattr(source, "__arrow_c_stream__") and not is_column else None


def _is_a(source: Any, library: str, name: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(library), name, ()))


def _column(name: str, values: Any) -> Any:
    if isinstance(values, str | bytes):  # Arrow would make a row of each character.
        raise UsageError(f"The column {name!r} must be a list, with a value for each row.")
    # Ray Data hands over equally long lists as a matrix, which Arrow does not take.
    return list(values) if getattr(values, "ndim", 1) > 1 else values
