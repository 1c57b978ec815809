"""`raybook.load` and the parser that it returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, overload

import pyarrow as pa

from raybook.api.graph import Graph
from raybook.api.sources import own_columns
from raybook.corpus.storage import Url
from raybook.corpus.validated import Validated
from raybook.errors import InputError, UsageError
from raybook.formats.base.columns import Columns
from raybook.formats.tables.parquet import batch_of_table
from raybook.pipeline.model import Model
from raybook.pipeline.runner import DEFAULT_MAX_TOKENS, Pipeline

Words = Sequence[str]
Table: TypeAlias = pa.Table | pa.RecordBatch | Mapping[str, Any]


def load(model: Url | None = None, *, max_tokens: int = DEFAULT_MAX_TOKENS) -> "Parser":
    """A parser for the model at a path or URL, or for `en` (the default) or `en-fast`.

    It parses a sentence of more than `max_tokens` in pieces, and gives it the status `split`.
    """
    return Parser(Model.load(model), max_tokens)


class Parser:
    """Parses in this process. It can be pickled, and so given to `map_batches` of Ray Data."""

    def __init__(self, model: Model, max_tokens: int = DEFAULT_MAX_TOKENS) -> None:
        self._pipeline = Pipeline(model, max_tokens)

    def __reduce__(self) -> tuple[Any, ...]:
        """Plain data, so that a pickle names none of raybook's inner modules."""
        model = self._pipeline.model
        return _unpickled, (model.metadata, dict(model.arrays), self._pipeline.max_tokens)

    @overload
    def parse(self, source: str) -> list[Graph]: ...  # type: ignore[overload-overlap]

    @overload
    def parse(
        self, source: Words | Graph, *, pos: Words | None = None, lemmas: Words | None = None
    ) -> Graph: ...

    @overload
    def parse(self, source: Table) -> pa.Table: ...

    def parse(self, source: Any, *, pos: Words | None = None, lemmas: Words | None = None) -> Any:
        """Parse a text into a list of graphs, a sentence's tokens into a graph, or a table.

        A table has a row for each document or sentence. Its own columns are carried along.
        """
        if isinstance(source, str | pa.Table | pa.RecordBatch | Mapping):
            if pos is not None or lemmas is not None:
                raise UsageError("`pos` and `lemmas` go with a list of tokens.")
            if isinstance(source, str):
                return Graph.from_table(self._parse_table(_table({"id": ["1"], "text": [source]})))
            return self._parse_table(_table(source) if isinstance(source, Mapping) else source)
        [graph] = Graph.from_table(self._parse_table(_sentence(source, pos, lemmas)))
        return graph

    __call__ = parse

    def _parse_table(self, table: pa.Table | pa.RecordBatch) -> pa.Table:
        batch = batch_of_table(table, Columns(keep=own_columns(table), gold=False))
        parsed = self._pipeline.parse(batch)
        batch = Validated(parsed.batch, parsed.rejections).strictly("The input")
        return pa.Table.from_batches([batch.rows])


def _unpickled(metadata: dict[str, Any], arrays: dict[str, Any], max_tokens: int) -> Parser:
    for array in arrays.values():
        array.flags.writeable = False  # as in a loaded model, so that kernels compile once
    return Parser(Model(metadata, arrays), max_tokens)


def _table(columns: Mapping[str, Any]) -> pa.Table:
    for name, values in columns.items():
        if isinstance(values, str | bytes):  # Arrow would make a row of each character.
            raise UsageError(f"The column {name!r} must be a list, with a value for each row.")
    try:
        # Ray Data hands over equally long lists as a matrix, which Arrow does not take.
        return pa.table(
            {name: list(v) if getattr(v, "ndim", 1) > 1 else v for name, v in columns.items()}
        )
    except (pa.ArrowException, TypeError, UnicodeError) as error:
        raise InputError(f"The input cannot be made into a table: {error}") from error


def _sentence(source: Words | Graph, pos: Words | None, lemmas: Words | None) -> pa.Table:
    graph = source if isinstance(source, Graph) else Graph(_words(source, "tokens"), id="1")
    if not graph.tokens:
        raise InputError("The sentence has no tokens.")
    given = {"pos": pos, "lemmas": lemmas}
    columns = {name: _words(words, name) for name, words in given.items() if words is not None}
    return Graph.to_table([replace(graph, **columns)])  # type: ignore[arg-type]


def _words(words: Any, name: str) -> list[str]:
    listed: list[Any] = (
        list(words) if isinstance(words, Iterable) and not isinstance(words, str) else [None]
    )
    if not all(isinstance(word, str) for word in listed):
        raise UsageError(
            f"The {name} must be a list of strings, for one sentence. "
            "For many sentences, pass an Arrow table with a `tokens` column."
        )
    return listed
