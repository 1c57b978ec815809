"""Projecting a semantic analysis onto its tokens.

Each gold MRS is reduced to an Elementary Dependency Structure (EDS), whose nodes
are then projected onto the profile's own tokens (parse.p-input). The projection
follows the description in the grammar's etc/dm.cfg, adapted to the 2025 grammar
and to the conventions of the SemEval 2014 release. The result approximates the
official DM data; scores on it are not comparable with published ones. Unlike
there, hyphens and slashes are tokens of their own (`45 - year - old`, `3 / 8`).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from delphin import eds, mrs, variable
from delphin.codecs import simplemrs
from delphin.exceptions import PyDelphinException

from jobs.deepbank.columns import frame
from jobs.deepbank.profiles import Item, Token, UnusableError, covered, read_tokens, read_words

# Predicates without a token of their own that stand for one of their arguments.
# Their other arguments, like the standard in `as tall as X`, pass to that argument.
TRANSPARENT = {
    "comp_equal": "ARG1",
    "eventuality": "ARG1",
    "fw_seq": "ARG2",
    "nominalization": "ARG1",
    "unknown": "ARG",
}

# Two-place predicates that become an arc: (head role, dependent role, label).
# Arcs into such a predicate go to its head.
RELATIONAL = {
    "appos": ("ARG2", "ARG1", "appos"),
    "compound": ("ARG2", "ARG1", "compound"),
    "discourse": ("ARG1", "ARG2", "discourse"),
    "implicit_conj": ("ARG1", "ARG2", "conj"),
    "interval_p_end": ("ARG1", "ARG2", "ARG2"),
    "interval_p_start": ("ARG1", "ARG2", "ARG2"),
    "loc_nonsp": ("ARG2", "ARG1", "loc"),
    "measure": ("ARG2", "ARG1", "measure"),
    "of_p": ("ARG2", "ARG1", "of"),
    "parenthetical": ("ARG2", "ARG1", "parenthetical"),
    "plus": ("ARG2", "ARG3", "plus"),
    "poss": ("ARG2", "ARG1", "poss"),
    "subord": ("ARG2", "ARG1", "subord"),
    "temp_loc_x": ("ARG2", "ARG1", "temp"),
    "times": ("ARG2", "ARG3", "times"),
    "unspec_manner": ("ARG2", "ARG1", "unspec_manner"),
}

# Abstract predicates that a word can carry, as every surface predicate can.
LEXICAL = frozenset(
    """abstr_deg basic_numbered_hour card comp dofm dofw ellipsis
    ellipsis_expl ellipsis_ref elliptical_n excl fraction generic_entity greet holiday
    interval little-few_a manner mofy more_comp much-many_a named named_n neg
    non_day_time not_x_deg numbered_hour ord part_of person place_n plus polite pron quoted
    reason recip_pro season superl temp thing time_n times timezone_p year_range
    yofc""".split()  # noqa: SIM905
)


@dataclass
class Graph:
    """A loop-free acyclic graph over token positions (counted from 0)."""

    tokens: list[Token]
    top: int | None = None
    frames: dict[int, str] = field(default_factory=dict)
    arcs: dict[int, dict[int, str]] = field(default_factory=dict)

    def add(self, head: int | None, dependent: int | None, label: str) -> None:
        """Add an arc unless it lacks an end, repeats a pair or closes a cycle."""
        if head is not None and dependent is not None and not self.reaches(dependent, head):
            self.arcs.setdefault(head, {}).setdefault(dependent, label)

    def reaches(self, source: int, target: int) -> bool:
        """Tell whether a (possibly empty) path leads from source to target."""
        seen, agenda = {source}, [source]
        while agenda:
            new = self.arcs.get(agenda.pop(), {}).keys() - seen
            seen |= new
            agenda.extend(new)
        return target in seen


def is_conjunction(node: eds.Node) -> bool:
    """Tell whether a node is an overt or implicit conjunction."""
    return node.predicate == "implicit_conj" or bool(re.match(r"_[^_]+_c(_|$)", node.predicate))


def relation(node: eds.Node) -> tuple[str, str, str] | None:
    """Return head role, dependent role and label if a node turns into an arc."""
    if node.predicate in RELATIONAL:
        return RELATIONAL[node.predicate]
    if is_conjunction(node) and {"ARG1", "ARG2"} <= node.edges.keys():
        return "ARG1", "ARG2", re.sub(r"_c_[^_]+$", "_c", node.predicate)
    return None


class Projection:
    """The reduction of one semantic analysis to a graph over its tokens."""

    def __init__(self, semantics: mrs.MRS, tokens: list[Token], words: list[list[int]]) -> None:
        structure = eds.from_mrs(semantics)
        self.tokens = tokens
        self.words = words
        self.top = structure.top
        self.nodes = {node.id: node for node in structure.nodes}
        self.eps = dict(zip(self.nodes, semantics.rels, strict=True))
        self.spans = {node.id: self.span(node) for node in structure.nodes}
        self.rescope_conjunctions({hcons.hi: hcons.lo for hcons in semantics.hcons})

    def rescope_conjunctions(self, qeq: dict[str, str]) -> None:
        """Make conjunctions join, and stand for, whole clauses with their operators.

        The grammar now conjoins events, where the one behind DM conjoined handles:
        in `A and not B`, the conjunct is to be `not` rather than `B`.
        """
        operators = {
            qeq.get(value, value): node_id
            for node_id, ep in self.eps.items()
            if not ep.is_quantifier()
            for role, value in ep.args.items()
            if role != "CARG" and variable.type(value) == "h"
        }
        conjunctions = [node for node in self.nodes.values() if is_conjunction(node)]
        for node in conjunctions:
            label = self.eps[node.id].label
            for role, target in node.edges.items():
                path = [target]
                while self.eps[path[-1]].label != label:
                    operator = operators.get(self.eps[path[-1]].label)
                    if operator is None or operator == node.id or operator in path:
                        break
                    path.append(operator)
                else:
                    node.edges[role] = path[-1]

        def outermost(node_id: str) -> str:
            for _ in conjunctions:
                for node in conjunctions:
                    in_scope = self.eps[node.id].label == self.eps[node_id].label
                    if in_scope and node_id in node.edges.values():
                        node_id = node.id
            return node_id

        if self.top in self.nodes:
            self.top = outermost(self.top)
        for node in self.nodes.values():
            for role, target in node.edges.items():
                if variable.type(self.eps[node.id].args.get(role, "u0")) == "h":
                    node.edges[role] = outermost(target)

    def span(self, node: eds.Node) -> list[int]:
        """Return the tokens of the word that carries a node; none if no word does."""
        surface = node.predicate.startswith("_")
        if not surface and node.predicate not in LEXICAL:
            return []
        span = covered(self.tokens, node.cfrom, node.cto)
        content = [i for i in span if re.search(r"[^\W_]|[&$%#]", self.tokens[i].form)]
        content = content or span[-1:]
        if surface or any(set(content) <= set(word) for word in self.words):
            return content
        return []

    def anchor(self, node: eds.Node) -> int | None:
        """Return the token that heads the word carrying a node: as a rule its last one."""
        span = self.spans[node.id]
        if self.is_mixed_number(node):
            return span[0]
        return span[-1] if span else None

    def is_mixed_number(self, node: eds.Node) -> bool:
        """Tell whether a node is a number like `5 3 / 8`, which DM treats as a sum."""
        span = self.spans[node.id]
        forms = " ".join(self.tokens[i].form for i in span)
        return node.predicate == "fraction" and bool(re.fullmatch(r"\d+ \d+ \d+", forms))

    def resolve(self, node_id: str | None, seen: tuple[str, ...] = ()) -> int | None:
        """Return the token that stands for a node when it is an argument or the top."""
        if node_id is None or node_id not in self.nodes or node_id in seen:
            return None
        node = self.nodes[node_id]
        roles = relation(node)
        role = roles[0] if roles else TRANSPARENT.get(node.predicate)
        if role is None or node.predicate == "times":
            return self.anchor(node)
        return self.resolve(node.edges.get(role), (*seen, node_id))

    def arcs(self, node: eds.Node) -> Iterator[tuple[int | None, int | None, str]]:
        """Yield the arcs (head, dependent, label) that a node contributes."""
        roles = relation(node)
        targets = {role: self.resolve(target) for role, target in node.edges.items()}
        head = self.anchor(node)
        if node.predicate in {"comp_equal", "plus"}:
            head = self.resolve(node.id)
        if roles:
            yield targets.pop(roles[0], None), targets.pop(roles[1], None), roles[2]
        elif self.is_mixed_number(node):
            whole, numerator, denominator = self.spans[node.id]
            yield whole, denominator, "plus"
            yield denominator, numerator, "mwe"
        else:
            for i in self.spans[node.id][:-1]:
                yield head, i, "neg" if node.predicate == "neg" else "mwe"
        if node.predicate in {"dofm", "mofy"}:  # the year of a date
            yield targets.pop("ARG1", None), head, "loc"
        for role, target in targets.items():
            yield head, target, role

    def graph(self) -> Graph:
        """Build the graph; of two conflicting arcs or frames, the earlier one stays."""
        graph = Graph(self.tokens, self.resolve(self.top))
        for node in sorted(self.nodes.values(), key=lambda node: node.predicate != "neg"):
            for arc in self.arcs(node):
                graph.add(*arc)
            if not relation(node):
                span = self.spans[node.id]
                for i in span[-1:] if node.predicate == "neg" else span:
                    graph.frames.setdefault(i, frame(self.eps[node.id]))
        return graph


def convert(item: Item) -> Graph:
    """Return the DM graph of an item."""
    tokens = read_tokens(item.tokens)
    try:
        semantics = simplemrs.decode(item.mrs)
        return Projection(semantics, tokens, read_words(item.derivation, tokens)).graph()
    except (PyDelphinException, LookupError, StopIteration) as error:
        raise UnusableError(f"ill-formed MRS ({type(error).__name__})") from error
