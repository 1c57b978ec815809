"""Relations to one file, or to standard output."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from raybook.errors import UsageError
from raybook.formats.base.rows import Row
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.formats.output.events import FORMATS, event_format, write_events
from raybook.formats.output.writing import opened
from raybook.formats.registry import extension_of
from raybook.queries.relations.graphml import graphml
from raybook.queries.relations.page import page
from raybook.queries.relations.table import EXAMPLE
from raybook.storage import redacted

ON_A_TERMINAL = 50  # relations

_DRAWN = {"html": "html", "htm": "html", "graphml": "graphml"}


def relation_format(target: str, format: str | None) -> str:
    chosen = (format or extension_of(target).removeprefix(".")).lower()
    if chosen in _DRAWN:
        return _DRAWN[chosen]
    try:
        named = event_format(target, format)
    except UsageError:
        named = None
    if named is None and format:
        known = ", ".join(["html", "graphml", *FORMATS])
        raise UsageError(f"Relations have no format {format!r}. Use one of: {known}.")
    if named is None:
        raise UsageError(
            f"Cannot write relations to {redacted(target)}. "
            "Name a .html, .graphml, .csv, .tsv, .parquet or .jsonl file, or `-`."
        )
    return named


def write_relations(
    tables: Iterable[pa.RecordBatch],
    target: str,
    format: str,
    title: str,
    remarks: Callable[[], list[str]],
) -> None:
    tables = iter(tables)
    tables = chain([next(tables)], tables)  # Wrong input fails before anything is created.
    if format in _DRAWN:
        pieces = graphml(tables) if format == "graphml" else [page(tables, title, remarks)]
        with opened(target) as file:
            file.writelines(piece.encode() for piece in pieces)
        return
    if format in ("csv", "tsv"):
        tables = map(_with_plain_examples, tables)
    elif format == "readable" and target == STANDARD_STREAM:
        tables = _strongest(tables)
    write_events(tables, target, format, _cells, "relations")


def _with_plain_examples(table: pa.RecordBatch) -> pa.RecordBatch:
    place = table.schema.types.index(pa.list_(EXAMPLE))
    ids, _, texts = table[place].values.flatten()
    items = pc.binary_join_element_wise(ids, texts, ": ", null_handling="replace")
    joined = pc.binary_join(pa.ListArray.from_arrays(table[place].offsets, items), " | ")
    return table.set_column(place, table.schema.names[place], joined)


def _strongest(tables: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The rest are still read, so that they are counted."""
    shown = next(tables).slice(0, ON_A_TERMINAL)
    for table in tables:
        shown = pa.concat_batches([shown, table.slice(0, ON_A_TERMINAL - len(shown))])
    yield shown


def _cells(relation: Row) -> dict[str, str]:
    cells: dict[str, Any] = dict(list(relation.items())[:-3])
    *_, examples, _, _ = relation.values()
    cells["example"] = examples[0]["text"]
    return {name: " ".join(str("" if it is None else it).split()) for name, it in cells.items()}
