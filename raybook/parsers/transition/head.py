"""HEAD planarisation: a crossing arc is lifted along another, whose label it records.

It is a baseline of Titov et al. (2009, "Empirical Evaluation").
The label of a planar arc is a JSON list of marks. `["ARG1"]` is an arc that lies where it
belongs. `["ARG1", 1, "conj"]` is one to put back by moving an end along an arc labelled `conj`,
in the way that the number says. Stored models depend on this spelling.
"""

import json
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.algorithms.links import first_words
from raybook.algorithms.planarisation import NO_GUIDE, lift, planar_part
from raybook.corpus.arrays import Array, Ints, offsets_after, offsets_of, owners_of
from raybook.corpus.batch import Arcs
from raybook.corpus.schema import ARC
from raybook.learning.table import Table
from raybook.steps.analysis import Analysis, Example, Gold
from raybook.steps.base import Arrays, named
from raybook.steps.labeller import Labeller

# A way is the sum of: the dependent moves, not the head; it moves against the guiding arc.
_DEPENDENT, _AGAINST = 1, 2
_IN_PLACE = -1

_PLANARISED: WeakKeyDictionary[Gold, Gold] = WeakKeyDictionary()


class Marks(NamedTuple):
    """What some planar labels say. `labels` and `guides` are places in `names`."""

    names: tuple[str, ...]
    offsets: Ints
    labels: Ints
    ways: Ints
    guides: Ints


def planarised(gold: Gold) -> Gold:
    if gold not in _PLANARISED:
        _PLANARISED[gold] = Gold(gold.batch.replace(arcs=_planar_arcs(gold)))
    return _PLANARISED[gold]


def _planar_arcs(gold: Gold) -> pa.Array:
    arcs, names = gold.arcs, gold.labels.dictionary.to_pylist()
    kept, labels = planar_part(arcs), np.array(gold.labels.indices)
    guides, heads, dependents = lift(arcs, kept)
    moves_dependent = heads == arcs.heads
    against = arcs.dependents[guides] == np.where(moves_dependent, dependents, heads)
    ways = np.where(kept, _IN_PLACE, _DEPENDENT * moves_dependent + _AGAINST * against)
    marks = np.column_stack([labels, ways, np.where(kept, 0, labels[guides])])
    kinds, kind_of = np.unique(marks, axis=0, return_inverse=True)
    spelled = [
        json.dumps([names[label]] if way == _IN_PLACE else [names[label], way, names[guide]])
        for label, way, guide in kinds.tolist()
    ]
    rows = {
        "sentence": owners_of(arcs.offsets),
        "head": heads,
        "dependent": dependents,
        "mark": pa.array(spelled, pa.string()).take(kind_of.ravel()),
    }
    table = pa.table(rows).filter(kept | (guides != NO_GUIDE))
    ends = ["sentence", "head", "dependent"]
    table = table.sort_by("mark").group_by(ends, use_threads=False).aggregate([("mark", "list")])
    table = table.sort_by("sentence")
    label = pc.binary_join_element_wise("[", pc.binary_join(table["mark_list"], ", "), "]", "")
    fields = [column.combine_chunks() for column in (table["head"], table["dependent"], label)]
    fields += [pa.nulls(len(table), field.type) for field in list(ARC)[len(fields) :]]
    offsets = offsets_of(np.bincount(table["sentence"], minlength=len(gold.lengths)))
    return pa.ListArray.from_arrays(offsets, pa.StructArray.from_arrays(fields, fields=list(ARC)))


def marks_of(planar_labels: tuple[str, ...]) -> Marks:
    lists = [json.loads(label) for label in planar_labels]
    marks: list[Any] = [[*mark, _IN_PLACE, mark[0]][:3] for marks in lists for mark in marks]
    names = tuple(sorted({name for label, _, guide in marks for name in (label, guide)}))
    places = {name: place for place, name in enumerate(names)}
    numbers = [(places[label], way, places[guide]) for label, way, guide in marks]
    offsets = offsets_of(np.array([len(marks) for marks in lists]))
    return Marks(names, offsets, *np.array(numbers, np.int32).reshape(-1, 3).T)


def restore(lengths: Ints, arcs: Arcs, marks: Marks, chosen: Ints) -> tuple[Arcs, Ints, Array]:
    """The arcs that planar ones stand for, with their labels and the planar arc of each.

    Of several guiding arcs with the right label the first is followed. Without any, an arc goes.
    """
    bounds = offsets_of(np.diff(marks.offsets)[chosen])
    sources = owners_of(bounds)
    mark = marks.offsets[chosen[sources]] + np.arange(len(sources)) - bounds[sources]
    labels, ways, guides = marks.labels[mark], marks.ways[mark], marks.guides[mark]
    firsts = first_words(lengths, arcs.offsets)[sources]
    ends = np.array([arcs.heads[sources], arcs.dependents[sources]])
    in_place, lifted = np.flatnonzero(ways == _IN_PLACE), np.flatnonzero(ways != _IN_PLACE)

    def keys(arc: Array, end: Array | int, against: Array | int, label: Array) -> Array:
        word = (firsts[arc] + ends[end, arc]).astype(np.int64)
        return np.array((2 * word + against) * len(marks.names) + label[arc])

    offered = np.concatenate([keys(in_place, end, end, labels) for end in (0, 1)])
    moving = ways[lifted] & _DEPENDENT
    wanted = keys(lifted, moving, ways[lifted] // _AGAINST, guides)
    guide = np.array(pc.index_in(wanted, pa.array(offered)).fill_null(-1))
    ends[moving, lifted] = np.append(ends[::-1, in_place], -1)[guide]

    found = np.append(in_place, lifted[guide >= 0])
    found = found[ends[0, found] != ends[1, found]]
    spans = (firsts[found] + ends[0, found]).astype(np.int64) << 32 | ends[1, found]
    found = found[np.unique(spans, return_index=True)[1]]
    offsets = offsets_after(bounds[arcs.offsets], np.isin(np.arange(len(sources)), found))
    return Arcs(offsets, ends[0, found], ends[1, found]), labels[found], sources[found]


class HeadLabeller(Labeller):
    """Labels a planar graph, and puts its lifted arcs back."""

    requires = ("arcs", "scores")
    assigns = ("arcs", "labels", "pages", "scores")

    def learn(self, example: Example, table: Table, clock: float) -> None:
        super().learn(Example(example.analysis, planarised(example.gold)), table, clock)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        super().apply(analysis, arrays)
        lengths, chosen = analysis.words.lengths, np.array(analysis.labels.indices)
        analysis.arcs, labels, sources = restore(lengths, analysis.arcs, self._marks, chosen)
        analysis.labels = named(self._marks.names, labels)
        analysis.scores = analysis.scores[sources]
        analysis.pages = pa.nulls(len(sources), pa.int8())

    @cached_property
    def _marks(self) -> Marks:
        return marks_of(self.labels)
