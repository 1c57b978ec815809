"""A job's product for a table or some texts, in this process and without files."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from os import PathLike, fspath
from typing import Any

import pyarrow as pa

from raybook.api.arguments import PATH, check, names_of
from raybook.api.graph import Graph
from raybook.api.parser import Parser
from raybook.api.tables import table_of
from raybook.api.texts import batches_of_texts, items_of
from raybook.corpus.validated import Rejection, Validated
from raybook.documents.aliases import load_aliases
from raybook.errors import InputError, UsageError
from raybook.formats.base.columns import users_columns
from raybook.formats.tables.parquet import batch_of_table
from raybook.job.options import ParseOptions
from raybook.job.product import Product
from raybook.job.stream import Counters, parse_stream, start_pipeline
from raybook.pipeline.model import Model

_ROWS_AT_A_TIME = 2000
_FILE_OPTIONS = ("encoding", "input_format")


def run_in_memory(
    product: Product,
    source: Any,
    model: str | PathLike[str] | Parser | None,
    options: Mapping[str, Any],
) -> pa.Table:
    """The product's rows. The table's own columns are carried along, or those named in `keep`."""
    table, options = _as_table(source), dict(options)
    names = options.pop("names", None)
    check(PATH, optional=True, names=names)
    aliases = None if names is None else load_aliases(fspath(names))
    if isinstance(model, Parser):
        own = model._pipeline
        loaded, options = own.model, {"max_tokens": own.max_tokens, "markup": own.markup, **options}
    else:
        check(PATH, optional=True, model=model)
        loaded = _default_model() if model is None else Model.load(fspath(model))
    chosen = _options(table, options)
    product.check(chosen)
    rows = batch_of_table(table, chosen.reading(gold=product.reuses_graphs).columns)
    starts = range(0, max(len(rows), 1), _ROWS_AT_A_TIME)
    parts = (("The table", Validated(rows.slice(at, _ROWS_AT_A_TIME), ())) for at in starts)
    pipeline = start_pipeline(loaded, chosen, product)
    tables = parse_stream(pipeline, product, aliases, parts, Counters(), _refuse)
    return pa.Table.from_batches(tables)


@cache
def _default_model() -> Model:
    """Loaded once, since Ray Data's `map_batches` calls a function for every batch."""
    return Model.load(None)


def _as_table(source: Any) -> pa.Table:
    if (table := table_of(source)) is not None:
        return table
    accepted = "a path, a table, or a list of texts or of graphs"
    items = [source] if isinstance(source, Graph) else list(items_of(source, "The input", accepted))
    if items and all(isinstance(item, Graph) for item in items):
        return Graph.to_table(items)
    texts = [text for batch in batches_of_texts(iter(items), len(items)) for text in batch]
    numbers = list(map(str, range(len(texts))))
    return pa.table(
        {"id": numbers, "text": texts}, pa.schema({"id": pa.string(), "text": pa.string()})
    )


def _options(table: pa.Table, given: Mapping[str, Any]) -> ParseOptions:
    known = [field.name for field in fields(ParseOptions) if field.name not in _FILE_OPTIONS]
    if unknown := given.keys() - set(known):
        raise UsageError(
            f"There is no option `{min(unknown)}` for a table in memory. "
            f"There are: {', '.join(known)}, names."
        )
    read = given.get("text_column"), given.get("id_column")
    own = [name for name in users_columns(table.schema) if name not in read]
    return ParseOptions(**{**given, "keep": names_of("keep", given.get("keep", own))})


def _refuse(source: str, rejection: Rejection) -> None:
    raise InputError(rejection.describe(source))
