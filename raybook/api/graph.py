"""One sentence and its graph, as plain Python objects."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from raybook.api.arguments import wrong_type
from raybook.api.event import Event
from raybook.api.tables import Table, table_of
from raybook.corpus.schema import COLUMNS, SCHEMA, published
from raybook.drawing.documents import notebook_fragment, svg_document
from raybook.drawing.figure import draw
from raybook.errors import InputError
from raybook.formats.graphs.readable import readable
from raybook.formats.tables.parquet import batch_of_table

if TYPE_CHECKING:
    import networkx


class Arc(NamedTuple):
    """A labelled arc between two tokens, which count from 0."""

    head: int
    dependent: int
    label: str
    page: int | None = None
    score: float | None = None


class Mention(NamedTuple):
    """Tokens from `start` up to `end` that refer to something."""

    start: int
    end: int
    kind: str = "name"
    type: str | None = None
    entity: int | None = None
    name: str | None = None
    term: str | None = None
    score: float | None = None


class Quotation(NamedTuple):
    """Tokens from `start` up to `end` that are quoted, and the entity that is their speaker."""

    start: int
    end: int
    entity: int | None = None
    name: str | None = None
    term: str | None = None


_RECORDS: dict[str, Any] = {"arcs": Arc, "mentions": Mention, "quotations": Quotation}


@dataclass
class Graph:
    """A row of the Parquet output, with a field for each column. None means unknown."""

    tokens: list[str]
    arcs: list[Arc] | None = None
    tops: list[int] | None = None
    _: KW_ONLY
    id: str | None = None
    doc_id: str | None = None
    sentence_number: int | None = None
    doc_offset: int | None = None
    text: str | None = None
    lemmas: list[str] | None = None
    pos: list[str] | None = None
    frames: list[str] | None = None
    starts: list[int] | None = None
    ends: list[int] | None = None
    status: str | None = None
    tree_heads: list[int] | None = None
    tree_labels: list[str] | None = None
    source_notes: str | None = field(default=None, compare=False)
    source_graph_notes: str | None = field(default=None, compare=False)
    mentions: list[Mention] | None = None
    quotations: list[Quotation] | None = None
    is_english: bool | None = None

    def __post_init__(self) -> None:
        for name, record in _RECORDS.items():
            if items := getattr(self, name):
                made = [record(**it) if isinstance(it, dict) else record(*it) for it in items]
                setattr(self, name, made)

    @classmethod
    def _of_row(cls, row: dict[str, Any]) -> "Graph":
        return cls(
            **{it.name: row[it.key] for it in COLUMNS if it.name in cls.__dataclass_fields__}
        )

    @classmethod
    def from_table(cls, table: Table) -> list["Graph"]:
        """A graph for each row of a table of sentences."""
        if (rows := table_of(table)) is None:
            raise wrong_type("`table`", "a table", table)
        batch = batch_of_table(rows)
        if batch["tokens"].null_count:
            raise InputError("The table holds raw text, not sentences. Parse it first.")
        return [cls._of_row(row) for row in batch.rows.to_pylist()]

    @staticmethod
    def to_table(graphs: Iterable["Graph"]) -> pa.Table:
        """The reverse of `from_table`."""
        try:
            rows = pa.Table.from_pylist([graph._row() for graph in graphs], SCHEMA)
            return published(rows)
        except (pa.ArrowException, OverflowError, UnicodeError) as error:
            raise InputError(f"A graph holds a value of the wrong type: {error}") from error

    def triples(self) -> list[tuple[str, str, str]]:
        """Each arc as its head's token, its label and its dependent's token."""
        return [(self.tokens[a.head], a.label, self.tokens[a.dependent]) for a in self.arcs or ()]

    def events(self) -> list[Event]:
        """What the sentence says: who did what to whom. The graph must be DM."""
        from raybook.extraction.events.table import extract_events

        if self.arcs is None:
            raise InputError("The sentence has no graph, and so no events. Parse it first.")
        if not self.tokens:
            return []
        tables = extract_events(batch_of_table(self.to_table([self])))
        return [Event(**row) for table in tables for row in table.to_pylist()]

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """A node for each token, named by its index, and an edge for each arc."""
        try:
            import networkx
        except ImportError as error:
            remedy = "Graph.to_networkx needs networkx. Install it with `pip install networkx`."
            raise ImportError(remedy, name="networkx") from error

        row = self._checked_row()
        columns = {"token": "tokens", "lemma": "lemmas", "pos": "pos", "frame": "frames"}
        graph = networkx.MultiDiGraph(**_known(id=self.id, text=self.text))
        for word in range(len(self.tokens)):
            facts = {name: row[column][word] for name, column in columns.items() if row[column]}
            graph.add_node(word, **facts, top=word in (self.tops or ()))
        for head, dependent, label, page, score in self.arcs or ():
            graph.add_edge(head, dependent, **_known(label=label, page=page, score=score))
        return graph

    def _repr_svg_(self) -> str:
        return svg_document([("", draw(self._checked_row()))])

    def _repr_html_(self) -> str:
        return notebook_fragment(draw(self._checked_row()))

    def __str__(self) -> str:
        return readable(self._row())

    def __repr__(self) -> str:
        arcs = "unparsed" if self.arcs is None else f"{len(self.arcs)} arcs"
        return f"<Graph {' '.join(self.tokens)!r}, {arcs}>"

    def _checked_row(self) -> dict[str, Any]:
        """A graph built by hand may name tokens that it does not have."""
        if not (self.tokens or self.arcs or self.tops):
            return self._row()
        return batch_of_table(self.to_table([self])).rows.to_pylist()[0]

    def _row(self) -> dict[str, Any]:
        row = {}
        for column in COLUMNS:
            value = getattr(self, column.name, None)
            if value and (record := _RECORDS.get(column.name)):
                value = [record(*item)._asdict() for item in value]
            row[column.key] = value
        return row


def _known(**attributes: Any) -> dict[str, Any]:
    # networkx cannot write None to GraphML or GEXF.
    return {name: value for name, value in attributes.items() if value is not None}
