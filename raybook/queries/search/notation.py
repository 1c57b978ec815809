"""Reading --pattern, as in `buy|acquire -ARG1-> {buyer/ORG}; buy|acquire -ARG2-> {thing}`."""

import difflib
import json
import re
from collections.abc import Callable

from raybook.errors import UsageError
from raybook.queries.search.pattern import (
    PLAIN_WORD,
    Edge,
    Node,
    Pattern,
    check_length,
    check_size,
    mistake,
)
from raybook.queries.search.slots import read_slot

_LEMMA = re.compile(rf'"(?:[^"\\\x00-\x1f]|\\["\\])+"|{PLAIN_WORD}')
_LEMMAS = re.compile(rf"(?:{_LEMMA.pattern})(?:\|(?:{_LEMMA.pattern}))*")
_WORD = re.compile(rf"(_|{_LEMMAS.pattern})(#\w+)?")
_ARC = re.compile(r"-([^\s<>;{}]+?)->|<-([^\s<>;{}]+?)-(?=[\s{])")
_BLANKS = re.compile(r"\s*")
_COMMON_LABELS = ("ARG1", "ARG2", "ARG3", "BV", "compound", "poss", "appos", "loc", "particle")


def read_pattern(query: str, is_label: Callable[[str], bool]) -> Pattern:
    check_length(query)
    return _Reader(query, is_label).pattern()


class _Reader:
    def __init__(self, query: str, is_label: Callable[[str], bool]) -> None:
        self._query, self._is_label, self._place = query, is_label, 0
        self._nodes: list[Node] = []
        self._spans: list[tuple[int, int]] = []
        self._numbers: dict[object, int] = {}
        self._edges: list[Edge] = []

    def pattern(self) -> Pattern:
        while self._skip_blanks() < len(self._query):
            self._chain()
        pattern = Pattern(tuple(self._nodes), tuple(dict.fromkeys(self._edges)))
        check_size(pattern)
        for apart in sorted(set(range(len(self._nodes))) - set(pattern.reached_from(0))):
            message = "No arc connects this to the start. A word must be written alike each time."
            raise mistake(self._query, *self._spans[apart], message)
        return pattern

    def _chain(self) -> None:
        node = self._node()
        while self._skip_blanks() < len(self._query) and self._query[self._place] != ";":
            if not (arc := _ARC.match(self._query, self._place)):
                raise self._expected("an arc such as -ARG1-> or <-ARG2-, or a semicolon")
            self._place, labels = arc.end(), self._labels(arc)
            other = self._node()
            if other == node:
                raise mistake(self._query, *arc.span(), "An arc needs two different words.")
            self._edges.append(Edge(*((node, other) if arc[1] else (other, node)), labels))
            node = other
        self._place += 1

    def _labels(self, arc: re.Match[str]) -> tuple[str, ...]:
        group = 1 if arc[1] else 2
        labels = () if arc[group] == "*" else tuple(arc[group].split("|"))
        for label in labels:
            if not self._is_label(label):
                known = {it.lower(): it for it in _COMMON_LABELS}
                near = difflib.get_close_matches(label.lower(), known, 1)
                hint = f"Is {known[near[0]]} meant?" if near else "Write * for any label."
                raise mistake(self._query, *arc.span(group), f"No arc is called {label!r}. {hint}")
        return labels

    def _node(self) -> int:
        start, query = self._skip_blanks(), self._query
        key: object
        if query.startswith("{", start):
            slot = read_slot(query, start)
            if slot.words and not _LEMMAS.fullmatch(slot.words):
                message = "In a pattern, a slot takes lemmas, as in {deal:sale|merger}."
                raise mistake(query, slot.words_start, slot.end - 1, message)
            key, node = slot.name, Node(_lemmas(slot.words), slot.name, slot.types)
            self._place = slot.end
        elif word := _WORD.match(query, start):
            node = Node(() if word[1] == "_" else _lemmas(word[1]))
            key, self._place = (frozenset(node.lemmas), word[2]), word.end()
        else:
            raise self._expected("a lemma, _ for any word, or a slot such as {buyer}")
        number = self._numbers.setdefault(key, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
            self._spans.append((start, self._place))
        elif node.slot and (node.lemmas or node.types) and node != self._nodes[number]:
            message = "Give a slot's type and lemmas where it first stands."
            raise mistake(query, start, self._place, message)
        return number

    def _skip_blanks(self) -> int:
        blanks = _BLANKS.match(self._query, self._place)
        assert blanks
        self._place = max(self._place, blanks.end())
        return self._place

    def _expected(self, what: str) -> UsageError:
        return mistake(self._query, self._place, self._place + 1, f"Expected {what}.")


def _lemmas(written: str) -> tuple[str, ...]:
    found = _LEMMA.findall(written)
    return tuple(dict.fromkeys((json.loads(it) if it[0] == '"' else it).lower() for it in found))
