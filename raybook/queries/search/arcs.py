"""The arcs that a pattern is matched against: the graph's, and those that follow from them."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, owners_of
from raybook.corpus.batch import Batch
from raybook.documents.categorical import Categorical
from raybook.documents.words import NONE
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.lexicon import BY, PREPOSITION
from raybook.extraction.clauses.tree import CONJUNCT
from raybook.jit import i64

PARTICLE = "particle"  # from "give" to "up", and from "rely" to "on", which DM leaves without arcs
_ARGUMENTS = ("ARG1", "ARG2", "ARG3")


class SearchArcs(NamedTuple):
    """Distinct, and sorted by head. Tokens count through the batch."""

    heads: Array
    dependents: Array
    labels: Array  # places in `names`
    names: list[str]


class TreeTokens:
    """The fields of the clause trees, by token."""

    def __init__(self, batch: Batch, trees: ClauseTrees) -> None:
        self._words, self._places = trees.words, trees.token_places()
        self._shifts = batch.offsets()[owners_of(batch.offsets())] - 1

    def __getitem__(self, field: str) -> Array:
        return self._words[field][self._places]

    def link(self, field: str) -> Array:
        """A field that names another word, as its token or NONE."""
        words = self[field]
        return np.where(words > 0, words + self._shifts, NONE)


def search_arcs(batch: Batch, tree: TreeTokens) -> SearchArcs:
    graph, given = batch.arcs(), Categorical(batch.labels())
    names = list(dict.fromkeys([*_ARGUMENTS, PARTICLE, *given.distinct.to_pylist()]))
    labels = np.array([*map(names.index, given.distinct.to_pylist())], np.intp)[given.codes]
    shifts = batch.offsets()[owners_of(graph.offsets)].astype(np.intp)
    heads, dependents = graph.heads + shifts, graph.dependents + shifts
    is_clause, arguments = tree["is_clause"], _arguments(tree)
    # The event rules have repaired a clause's arguments, and led them past "not" and "may".
    is_kept = (labels >= len(_ARGUMENTS)) | ~is_clause[heads] | tree["is_operator"][dependents]
    arcs = [np.stack([heads, dependents, labels])[:, is_kept]]
    for label, targets in enumerate([*arguments, _particles(tree, arguments[1])]):
        sources = np.flatnonzero(is_clause & (targets != NONE))
        arcs.append(np.stack([sources, targets[sources], np.full(len(sources), label)]))
    is_shared = np.array([not name.endswith(("conj", "_c", "mwe")) for name in names])
    heads, dependents, labels = _with_conjuncts(np.hstack(arcs), tree, is_shared)
    keys = np.unique((heads * len(is_clause) + dependents) * len(names) + labels)
    pairs, labels = np.divmod(keys, len(names))
    return SearchArcs(*np.divmod(pairs, max(len(is_clause), 1)), labels, names)


def _arguments(tree: TreeTokens) -> list[Array]:
    """With the subject that a verb has from the one above it."""
    first, second, third = (tree.link(field.lower()) for field in _ARGUMENTS)
    subjects, is_passive = tree.link("subject"), tree["is_passive"]
    is_new = (subjects != first) & (subjects != second) & (subjects != third)
    first = np.where(is_new & ~is_passive & (first == NONE), subjects, first)
    return [first, np.where(is_new & is_passive & (second == NONE), subjects, second), third]


def _particles(tree: TreeTokens, objects: Array) -> Array:
    forms, tokens = tree["form"], np.arange(len(objects))
    is_arcless = (forms & i64(PREPOSITION) != 0) & (forms & i64(BY) == 0) & ~tree["in_graph"]
    markers = np.where(objects > tokens, tree.link("marker")[objects], NONE)
    # "The map was relied on", but not the "of" of "He was accused of fraud".
    is_left = np.roll(is_arcless & (tree.link("head") != tree.link("arg3")[tokens - 1]), -1)
    left = np.where(is_left & (objects != NONE) & (objects < tokens), tokens + 1, NONE)
    choices = [tree.link("particle"), tree.link("stranded"), markers]
    return np.select([it != NONE for it in choices], choices, np.minimum(left, len(tokens) - 1))


def _with_conjuncts(arcs: Array, tree: TreeTokens, is_shared: Array) -> Array:
    """An arc that leads to the first conjunct leads to the others too."""
    following = np.where(
        tree["relation"][tree.link("conjunct")] == CONJUNCT, tree.link("conjunct"), NONE
    )
    found, arcs = [arcs], arcs[:, is_shared[arcs[2]]]
    while arcs.size:
        heads, dependents, labels = arcs
        later = following[dependents]
        # A head between two conjuncts belongs to the first: "the mill that she sold, and a farm".
        is_outside = (heads < dependents) | (heads > later)
        arcs = np.stack([heads, later, labels])[:, (later > dependents) & is_outside]
        found.append(arcs)
    return np.hstack(found)
