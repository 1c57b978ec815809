"""Graphs to labelled trees, and back (Du et al. 2014, 4)."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.algorithms.lifting import make_projective
from raybook.algorithms.spanning import NO_PARENT, Adjacency, ancestors, spanning_tree
from raybook.corpus.arrays import Array, Flags, Ints, offsets_after, offsets_of, owners_of
from raybook.corpus.batch import Arcs, Batch, Tops
from raybook.parsers.tree.labels import Mark, read, spell
from raybook.steps.base import named


class Trees(NamedTuple):
    """A tree for each sentence of a batch."""

    offsets: Ints
    parents: Ints  # by word, counted from the start of its sentence; NO_PARENT for the root
    labels: pa.Array  # by word


class Graphs(NamedTuple):
    arcs: Arcs  # sorted by head, then dependent
    labels: pa.DictionaryArray
    tops: Tops
    sources: Array  # for each arc, the word in the batch whose label held it


def trees_of(batch: Batch, conversion: str, join: str, projective: bool = False) -> Trees:
    """Labels are written after lifting, so they record whichever arcs the final tree can hold."""
    arcs, tops, offsets = batch.arcs(), batch.tops(), batch.offsets()
    ends = list(zip(arcs.heads.tolist(), arcs.dependents.tolist(), strict=True))
    names, top_words = batch.labels().to_pylist(), tops.words.tolist()
    parents: list[int] = []
    labels: list[str] = []
    for length, own_arcs, own_tops in zip(
        np.diff(offsets).tolist(), _slices(arcs.offsets), _slices(tops.offsets), strict=True
    ):
        graph = Adjacency(length, ends[own_arcs])
        tree = spanning_tree(graph, top_words[own_tops], conversion, join)
        if projective:
            tree = make_projective(np.array(tree, np.int32)).tolist()
        marks = _marks(tree, ends[own_arcs], names[own_arcs], conversion == "depth-first")
        parents += tree
        labels += [spell(marks[word], word in top_words[own_tops]) for word in range(length)]
    return Trees(offsets, np.array(parents, np.int32), pa.array(labels, pa.string()))


def graphs_of(offsets: Ints, parents: Ints, names: tuple[str, ...], labels: Ints) -> Graphs:
    """The graphs of trees whose labels are places in `names`. Marks above the root are void."""
    key = _key(names)
    firsts = offsets[owners_of(offsets)]
    mark_offsets = offsets_of(np.diff(key.offsets)[labels])
    words = owners_of(mark_offsets)
    marks = key.offsets[labels[words]] + np.arange(len(words)) - mark_offsets[words]
    above = np.append(np.where(parents == NO_PARENT, NO_PARENT, firsts + parents), NO_PARENT)
    others, heights = words.copy(), key.ancestors[marks]
    for height in range(min(heights.max(initial=0), len(parents) + 1)):
        others = np.where(heights > height, above[others], others)
    heads = np.where(key.reverse[marks], words, others)
    dependents = words + others - heads
    order = np.flatnonzero(others != NO_PARENT)
    order = order[np.lexsort((dependents[order], heads[order]))]
    heads, dependents, first = heads[order], dependents[order], firsts[words[order]]
    arc_offsets = np.searchsorted(heads, offsets).astype(np.int32)
    is_top = key.tops[labels]
    top_words = (np.arange(len(parents), dtype=np.int32) - firsts)[is_top]
    return Graphs(
        Arcs(arc_offsets, (heads - first).astype(np.int32), (dependents - first).astype(np.int32)),
        named(key.names, key.labels[marks[order]]),
        Tops(offsets_after(offsets, is_top), top_words),
        words[order],
    )


def arc_loss(bank: Batch, conversion: str, join: str, projective: bool = False) -> float:
    """The share of a graph bank's arcs that do not come back from its trees."""
    offsets, parents, labels = trees_of(bank, conversion, join, projective)
    encoded = labels.dictionary_encode()
    names = tuple(encoded.dictionary.to_pylist())
    kept = graphs_of(offsets, parents, names, np.array(encoded.indices)).arcs
    return 1 - len(kept.heads) / len(bank.flat("arcs"))


def _slices(offsets: Ints) -> list[slice]:
    return [slice(*bounds) for bounds in pairwise(offsets.tolist())]


def _marks(
    tree: list[int], ends: Sequence[tuple[int, int]], labels: Sequence[str], any_ancestor: bool
) -> list[list[Mark]]:
    marks: list[list[Mark]] = [[] for _ in tree]
    for (head, dependent), label in zip(ends, labels, strict=True):
        if tree[dependent] == head:
            marks[dependent].append(Mark(1, False, label))
        elif tree[head] == dependent:
            marks[head].append(Mark(1, True, label))
        elif any_ancestor and head in (line := list(ancestors(tree, dependent))):
            marks[dependent].append(Mark(line.index(head), False, label))
        elif any_ancestor and dependent in (line := list(ancestors(tree, head))):
            marks[head].append(Mark(line.index(dependent), True, label))
    return marks


class _Key(NamedTuple):
    """What the tree labels of an inventory stand for."""

    tops: Flags  # by tree label
    offsets: Ints  # of each tree label's marks
    ancestors: Ints
    reverse: Flags
    labels: Ints  # places in `names`
    names: tuple[str, ...]


@cache
def _key(tree_labels: tuple[str, ...]) -> _Key:
    readings = [read(label) for label in tree_labels]
    marks = [mark for own, _ in readings for mark in own]
    places = {name: place for place, name in enumerate(sorted({mark.label for mark in marks}))}
    return _Key(
        tops=np.array([top for _, top in readings], np.bool_),
        offsets=offsets_of(np.array([len(own) for own, _ in readings], np.int32)),
        ancestors=np.array([mark.ancestor for mark in marks], np.int32),
        reverse=np.array([mark.reverse for mark in marks], np.bool_),
        labels=np.array([places[mark.label] for mark in marks], np.int32),
        names=tuple(places),
    )
