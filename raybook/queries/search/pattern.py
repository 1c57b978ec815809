"""A pattern: a small connected graph, whose nodes are words and slots."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from raybook.errors import UsageError

MAX_NODES, MAX_EDGES, MAX_CHARACTERS = 16, 32, 2000
PLAIN_WORD = r"[^\W_](?:[\w'’.]|-(?=[^\W_]+(?:[\s|;}#]|$)))*"


class Node(NamedTuple):
    lemmas: tuple[str, ...] = ()  # in lower case; none admits any word
    slot: str | None = None
    types: tuple[str, ...] = ()


class Edge(NamedTuple):
    head: int
    dependent: int
    labels: tuple[str, ...] = ()  # none admits any


@dataclass(frozen=True)
class Pattern:
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]

    @property
    def slots(self) -> dict[str, int]:
        return {node.slot: place for place, node in enumerate(self.nodes) if node.slot}

    @property
    def lemmas(self) -> tuple[tuple[str, ...], ...]:
        """A sentence that matches has one of each."""
        return tuple(node.lemmas for node in self.nodes if node.lemmas)

    def reached_from(self, first: int) -> list[int]:
        """The nodes that are connected to one, each after a neighbour."""
        reached = [first]
        for node in reached:
            for head, dependent, _ in self.edges:
                if node in (head, dependent) and (other := head + dependent - node) not in reached:
                    reached.append(other)
        return reached

    def __str__(self) -> str:
        """In the notation of --pattern."""
        names, seen = [], Counter[str]()
        for node in self.nodes:
            name = _written(node)
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
        arcs = (
            f"{names[head]} -{'|'.join(labels) or '*'}-> {names[dependent]}"
            for head, dependent, labels in self.edges
        )
        return "; ".join(arcs) or names[0]


def _written(node: Node) -> str:
    lemmas = "|".join(
        it if re.fullmatch(PLAIN_WORD, it) else json.dumps(it, ensure_ascii=False)
        for it in node.lemmas
    )
    if not node.slot:
        return lemmas or "_"
    types = "/" + "|".join(node.types) if node.types else ""
    return f"{{{node.slot}{types}{':' * bool(lemmas)}{lemmas}}}"


def mistake(query: str, start: int, end: int, message: str) -> UsageError:
    """An error that shows the query, with a mark under the place."""
    shown = re.sub(r"[\s\x00-\x1f\x7f-\x9f]", " ", query)
    return UsageError(f"{message}\n  {shown}\n  {' ' * start}{'^' * max(end - start, 1)}")


def check_length(query: str) -> None:
    if not query.strip():
        raise UsageError("The query is empty.")
    if len(query) > MAX_CHARACTERS:
        raise UsageError(
            f"The query has {len(query):,} characters; the limit is {MAX_CHARACTERS:,}."
        )


def check_size(pattern: Pattern) -> None:
    if len(pattern.nodes) > MAX_NODES or len(pattern.edges) > MAX_EDGES:
        raise UsageError(
            f"The query has {len(pattern.nodes)} words and slots, and {len(pattern.edges)} arcs. "
            f"The limits are {MAX_NODES} and {MAX_EDGES}. Leave out what need not match."
        )
