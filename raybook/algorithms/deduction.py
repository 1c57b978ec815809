"""Running a deduction system over links, to decode or count (Kuhlmann and Jonsson 2015, 4.3).

The systems are in `noncrossing_rules`. Only the given links can cover a span, so a sentence costs
words times (words + links): cubic without pruning. No rule takes a two-way link, which is a cycle.
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.chart import first_link_from
from raybook.algorithms.links import Links
from raybook.algorithms.noncrossing_rules import BLAND, System
from raybook.algorithms.semirings import MAX_PLUS, Semiring, plus, times
from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.jit import i64, inline, kernel, routine


class Deduction(NamedTuple):
    """A system, a semiring, and scratch memory for one sentence at a time."""

    system: System
    semiring: Semiring
    items: Array  # by start, kind and end
    first_links: Ints  # by start
    agenda: Ints  # the kind, start and end of items still to explain


def new_deduction(links: Links, system: System, semiring: Semiring = MAX_PLUS) -> Deduction:
    size = int(links.lengths.max(initial=0)) + 1
    items = np.empty((size, system.kinds, size), np.float64)
    first_links, agenda = np.empty(size, np.int32), np.empty((size, 3), np.int32)
    return Deduction(system, semiring, items, first_links, agenda)


@kernel
def total_weights(deduction: Deduction, links: Links, weights: Floats) -> Array:
    """For each sentence, the best graph's score, or with weights of one the number of graphs."""
    totals = np.empty(len(links.lengths), np.float64)
    for sentence in range(len(totals)):
        totals[sentence] = _deduce(deduction, links, sentence, weights)[0]
    return totals


@routine
def decode_deduction(
    deduction: Deduction, links: Links, sentence: int, page: int, scores: Floats, chosen: Flags
) -> float:
    """Mark the best graph's links; none, for a score of -inf, if the links allow no graph."""
    chosen[links.offsets[sentence] : links.offsets[sentence + 1]] = False
    best, kind, start, end = _deduce(deduction, links, sentence, scores)
    pending = _push(deduction, 0, kind, start, end)
    while pending:
        pending -= 1
        pending = _explain(deduction, links, scores, chosen, pending)
    return best


@routine
def _deduce(
    deduction: Deduction, links: Links, sentence: int, weights: Floats
) -> tuple[float, int, int, int]:
    """Weigh all items, from the last start to the first, and return what `_goal` does."""
    length, stop = i64(links.lengths[sentence]), i64(links.offsets[sentence + 1])
    deduction.first_links[length] = stop
    for start in range(length - 1, -1, -1):
        first = first_link_from(links, start, i64(links.offsets[sentence]), stop)
        deduction.first_links[start] = first
        _skip(deduction, start, length)
        for link in range(first, stop):
            arc, end = links.direction[link], i64(links.right[link])
            _cover(deduction, arc, start, end, weights[link])
            _join(deduction, arc, start, end, length)
        deduction.items[start, BLAND, start] = deduction.semiring.one
        stop = first
    return _goal(deduction, length)


@inline
def _skip(deduction: Deduction, start: int, length: int) -> None:
    """the word s + rest[s + 1, e] -> result[s, e]"""
    items, semiring, skips = deduction.items, deduction.semiring, deduction.system.skips
    for kind in range(deduction.system.kinds):
        items[start, kind, start:length] = semiring.zero
    for rule in range(len(skips)):
        rests = items[start + 1, skips[rule, 0], start + 1 : length]
        _add(semiring, items[start, skips[rule, 1], start + 1 : length], semiring.one, rests)


@inline
def _cover(deduction: Deduction, arc: int, start: int, end: int, weight: float) -> None:
    """the arc between s and e + inside[s, e] -> covered[s, e]"""
    items, semiring, covers = deduction.items, deduction.semiring, deduction.system.covers
    for rule in range(len(covers)):
        if covers[rule, 1] == arc:
            derived = times(semiring, weight, items[start, covers[rule, 0], end])
            items[start, arc, end] = plus(semiring, items[start, arc, end], derived)


@inline
def _join(deduction: Deduction, arc: int, start: int, middle: int, length: int) -> None:
    """covered[s, m] + rest[m, e] -> result[s, e]"""
    items, joins = deduction.items, deduction.system.joins
    for rule in range(len(joins)):
        if joins[rule, 0] == arc:
            rests = items[middle, joins[rule, 1], middle + 1 : length]
            results = items[start, joins[rule, 2], middle + 1 : length]
            _add(deduction.semiring, results, items[start, arc, middle], rests)


@inline
def _add(semiring: Semiring, results: Array, first: float, rests: Array) -> None:
    """Apply one rule for every end at once."""
    for i in range(len(results)):
        results[i] = plus(semiring, results[i], times(semiring, first, rests[i]))


@routine
def _goal(deduction: Deduction, length: int) -> tuple[float, int, int, int]:
    """The total weight of the goal items, and the kind, start and end of the best."""
    system, semiring = deduction.system, deduction.semiring
    # The graph without arcs is weighed apart where every one-word span would stand for it.
    total = semiring.one if system.loose_ends or length < 2 else semiring.zero
    best = BLAND, 0, 0
    for start in range(length if system.loose_ends else min(length, 1)):
        for end in range(start + 1 if system.loose_ends else max(length - 1, 1), length):
            for kind in system.goals:
                weight = deduction.items[start, kind, end]
                if weight > total:
                    best = i64(kind), start, end
                total = plus(semiring, total, weight)
    return total, *best


@routine
def _explain(deduction: Deduction, links: Links, scores: Floats, chosen: Flags, top: int) -> int:
    """Replace the agenda's top item by the antecedents of a rule that gives its very score.

    That is cheaper than keeping back-pointers, since few items are part of the best graph.
    """
    items, system, agenda = deduction.items, deduction.system, deduction.agenda
    kind, start, end = i64(agenda[top, 0]), i64(agenda[top, 1]), i64(agenda[top, 2])
    score = items[start, kind, end]
    for rule in range(len(system.skips)):
        rest, result = system.skips[rule, 0], system.skips[rule, 1]
        if result == kind and items[start + 1, rest, end] == score:
            return _push(deduction, top, rest, start + 1, end)
    for link in range(deduction.first_links[start], deduction.first_links[start + 1]):
        arc, middle = links.direction[link], i64(links.right[link])
        for rule in range(len(system.covers) if middle == end and arc == kind else 0):
            inside, covered = system.covers[rule, 0], system.covers[rule, 1]
            if covered == kind and scores[link] + items[start, inside, end] == score:
                chosen[link] = True
                return _push(deduction, top, inside, start, end)
        for rule in range(len(system.joins) if middle < end else 0):
            covered, rest = system.joins[rule, 0], system.joins[rule, 1]
            fits = covered == arc and system.joins[rule, 2] == kind
            if fits and items[start, arc, middle] + items[middle, rest, end] == score:
                top = _push(deduction, top, arc, start, middle)
                return _push(deduction, top, rest, middle, end)
    return top


@inline
def _push(deduction: Deduction, pending: int, kind: int, start: int, end: int) -> int:
    """An axiom needs no explaining."""
    item = deduction.agenda[pending]
    item[0], item[1], item[2] = kind, start, end
    return pending + (start < end)
