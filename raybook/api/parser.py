"""`raybook.load` and the parser that it returns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, overload

import pyarrow as pa

from raybook.api.arguments import INTEGER, PATH, check
from raybook.api.graph import Graph
from raybook.api.tables import Table, table_of
from raybook.api.texts import batches_of_texts, items_of, tokens_of, words_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import published
from raybook.corpus.validated import Validated
from raybook.errors import InputError, UsageError
from raybook.formats.base.columns import ColumnSelection, users_columns
from raybook.formats.tables.parquet import batch_of_table
from raybook.pipeline.model import Model
from raybook.pipeline.runner import DEFAULT_MAX_TOKENS, Pipeline
from raybook.storage import Url
from raybook.text.markup.stripping import DEFAULT_MARKUP

TokenList = Sequence[str]

_ID = "1"  # of a text or a sentence that is given alone


def load(
    model: Url | None = None, *, max_tokens: int = DEFAULT_MAX_TOKENS, markup: str = DEFAULT_MARKUP
) -> "Parser":
    """A parser for the model at a path or URL, or a bundled one: `en`, `en-small` or `en-fast`.

    It parses a sentence of more than `max_tokens` in pieces, and gives it the status `split`.
    `markup` (auto, none, html or markdown) says what to leave out of the words of raw text.
    """
    check(PATH, optional=True, model=model)
    return Parser(Model.load(model), max_tokens, markup)


class Parser:
    """Parses in this process. It can be pickled, and so given to `map_batches` of Ray Data."""

    def __init__(
        self, model: Model, max_tokens: int = DEFAULT_MAX_TOKENS, markup: str = DEFAULT_MARKUP
    ) -> None:
        self._pipeline = Pipeline(model, max_tokens, markup)

    def __reduce__(self) -> tuple[Any, ...]:
        """Plain data, so that a pickle names none of raybook's inner modules."""
        model, options = self._pipeline.model, (self._pipeline.max_tokens, self._pipeline.markup)
        return _unpickled, (model.metadata, dict(model.arrays), *options)

    @overload
    def parse(self, source: str) -> list[Graph]: ...  # type: ignore[overload-overlap]

    @overload
    def parse(
        self,
        source: TokenList | Graph,
        *,
        pos: TokenList | None = None,
        lemmas: TokenList | None = None,
    ) -> Graph: ...

    @overload
    def parse(self, source: Table) -> pa.Table: ...

    def parse(
        self, source: Any, *, pos: TokenList | None = None, lemmas: TokenList | None = None
    ) -> Any:
        """Parse a text into a list of graphs, a sentence's tokens into a graph, or a table.

        A table has a row for each document or sentence. Its own columns are carried along.
        """
        table = table_of({"id": [_ID], "text": [source]} if isinstance(source, str) else source)
        if table is None:
            [graph] = _graphs(self._parsed(_sentence(source, pos, lemmas)))
            return graph
        if pos is not None or lemmas is not None:
            raise UsageError("`pos` and `lemmas` go with a list of tokens.")
        if isinstance(source, str):
            return _graphs(self._parsed(table))
        parts = self._pipeline.parse_in_batches(_batch(table))
        batches = (Validated(it.batch, it.rejections).strictly("The input") for it in parts)
        return pa.Table.from_batches([published(batch.rows) for batch in batches])

    __call__ = parse

    def pipe(self, texts: Iterable[str], *, batch_size: int = 256) -> Iterator[list[Graph]]:
        """For each text in turn, the graphs that `parser(text)` gives, only faster.

        No more than `batch_size` texts are taken ahead of the results.
        """
        check(INTEGER, batch_size=batch_size)
        if batch_size < 1:
            raise UsageError(f"`batch_size` must be at least 1, not {batch_size}.")
        if isinstance(texts, str) or table_of(texts) is not None:
            raise UsageError(
                f"`texts` must be an iterable of strings, not {type(texts).__name__}. "
                "For one text or a table, call the parser itself."
            )
        items = items_of(texts, "`texts`", "an iterable of strings")
        return self._pipe(batches_of_texts(items, batch_size))

    def _pipe(self, batches: Iterator[list[str]]) -> Iterator[list[Graph]]:
        done = 0
        for texts in filter(None, batches):
            numbers = [str(done + number) for number in range(len(texts))]
            parsed = self._pipeline.parse(_batch(table_of({"id": numbers, "text": texts})))
            graphs: dict[str, list[Graph]] = {number: [] for number in numbers}
            for row in parsed.batch.rows.to_pylist():
                names = {"id": f"{_ID}-{row['sentence_number']}", "doc_id": _ID}
                graphs[row["doc_id"]].append(Graph._of_row(row | names))
            reasons = {rejection.id: rejection.reason for rejection in parsed.rejections}
            for number in numbers:
                if number in reasons:
                    raise InputError(f"Item {number} of `texts`: {reasons[number]}.")
                yield graphs[number]
            done += len(texts)

    def _parsed(self, table: pa.Table) -> Batch:
        parsed = self._pipeline.parse(_batch(table))
        return Validated(parsed.batch, parsed.rejections).strictly("The input")


def _unpickled(metadata: dict[str, Any], arrays: dict[str, Any], *options: Any) -> Parser:
    for array in arrays.values():
        array.flags.writeable = False  # as in a loaded model, so that kernels compile once
    return Parser(Model(metadata, arrays), *options)


def _graphs(parsed: Batch) -> list[Graph]:
    """`Graph.from_table` would check the parser's own rows again, at a third of a short parse."""
    return [Graph._of_row(row) for row in parsed.rows.to_pylist()]


def _batch(table: pa.Table) -> Batch:
    return batch_of_table(table, ColumnSelection(keep=users_columns(table.schema), gold=False))


def _sentence(source: Any, pos: TokenList | None, lemmas: TokenList | None) -> pa.Table:
    columns: dict[str, Any] = {
        name: words_of(items_of(words, f"`{name}`", "a list of strings"), name)
        for name, words in {"pos": pos, "lemmas": lemmas}.items()
        if words is not None
    }
    if not isinstance(source, Graph):
        items = items_of(source, "The input", "a string, a list of tokens, a Graph or a table")
        source = Graph(words_of(items, "tokens") if columns else tokens_of(items), id=_ID)
    if not source.tokens:
        raise InputError("The sentence has no tokens.")
    return Graph.to_table([replace(source, **columns)])
