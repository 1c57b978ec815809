"""A sentence as text formats see it: a dictionary with the columns of `SCHEMA`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import Any, TypeVar

Row = dict[str, Any]
Item = TypeVar("Item")

EMPTY = "_"

_LOOK_AHEAD = 200


def arc(head: int, dependent: int, label: str) -> Row:
    return {"head": head, "dependent": dependent, "label": label}


def in_order(arcs: Iterable[Row]) -> list[Row]:
    """The order in which every reader gives arcs, so that equal graphs make equal rows."""
    return sorted(arcs, key=itemgetter("head", "dependent", "label"))


def known(cells: Sequence[str]) -> Sequence[str] | None:
    """A column of a sentence, or None if the file leaves it empty for every token."""
    return None if cells.count(EMPTY) == len(cells) else cells


def filled(row: Row, column: str) -> list[str]:
    """The reverse of `known`: a value for every token."""
    return row[column] or [EMPTY] * len(row["tokens"])


def is_number(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 10


def look_ahead(rows: Iterable[Item]) -> tuple[list[Item], Iterator[Item]]:
    """The first rows, by which to judge a whole file, and then all of them."""
    rows = iter(rows)
    first = list(islice(rows, _LOOK_AHEAD))
    return first, chain(first, rows)


def with_empty_graphs(rows: Iterable[Row]) -> Iterator[Row]:
    """Where a graph without arcs looks like no graph, it is one if other sentences have graphs."""
    first, rows = look_ahead(rows)
    has_graphs = any("arcs" in row for row in first)
    for row in rows:
        has_graphs = has_graphs or "arcs" in row
        yield {"arcs": [], "tops": [], **row} if has_graphs else row
