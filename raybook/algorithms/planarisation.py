"""Making graphs planar: which crossing arcs go, and where HEAD lifts them.

Planar and HEAD are the two baselines of Titov et al. (2009, "Empirical Evaluation").
"""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Flags, Ints
from raybook.corpus.batch import Arcs
from raybook.jit import i64, inline, kernel

NO_GUIDE = -1


class Lifted(NamedTuple):
    """For each arc, the arc that one of its ends has moved along, and where its ends now are."""

    guides: Ints
    heads: Ints
    dependents: Ints


@kernel
def planar_part(arcs: Arcs) -> Flags:
    """What is left once the arc with most crossings, the longest of such, goes again and again."""
    heads, dependents = arcs.heads, arcs.dependents
    kept, crossings = np.empty(len(heads), np.bool_), np.zeros(len(heads), np.int64)
    for sentence in range(len(arcs.offsets) - 1):
        first, stop = i64(arcs.offsets[sentence]), i64(arcs.offsets[sentence + 1])
        for arc in range(first, stop):
            kept[arc] = heads[arc] != dependents[arc]
            for other in range(first, stop):
                crossings[arc] += _cross(heads[arc], dependents[arc], arcs, other)
        while True:
            worst, most = first, (0, 0)
            for arc in range(first, stop):
                badness = (crossings[arc], abs(i64(heads[arc]) - dependents[arc]))
                if kept[arc] and badness > most:
                    worst, most = arc, badness
            if most[0] == 0:
                break
            kept[worst] = False
            for other in range(first, stop):
                crossings[other] -= _cross(heads[worst], dependents[worst], arcs, other)
    return kept


@kernel
def lift(arcs: Arcs, kept: Flags) -> Lifted:
    """Move an end of each other arc along a kept one, to the shortest span that crosses nothing."""
    guides, placed = np.full(len(kept), NO_GUIDE, np.int32), kept.copy()
    now = Arcs(arcs.offsets, arcs.heads.copy(), arcs.dependents.copy())
    for sentence in range(len(arcs.offsets) - 1):
        first, stop = arcs.offsets[sentence], arcs.offsets[sentence + 1]
        for arc in range(first, stop):
            if kept[arc] or arcs.heads[arc] == arcs.dependents[arc]:
                continue
            for guide in range(first, stop):
                head = _across(arcs, guide, arcs.heads[arc])
                dependent = _across(arcs, guide, arcs.dependents[arc])
                if not kept[guide] or head == dependent:
                    continue
                span = abs(now.heads[arc] - now.dependents[arc])
                fits = guides[arc] == NO_GUIDE or abs(head - dependent) < span
                fits &= (head != arcs.heads[arc]) != (dependent != arcs.dependents[arc])
                for other in range(first, stop):
                    fits = fits and not (placed[other] and _cross(head, dependent, now, other))
                if fits:
                    guides[arc], now.heads[arc], now.dependents[arc] = guide, head, dependent
            placed[arc] = guides[arc] != NO_GUIDE
    return Lifted(guides, now.heads, now.dependents)


@inline
def _across(arcs: Arcs, arc: int, word: int) -> int:
    """The arc's other end if the word is one, and else the word."""
    if word == arcs.heads[arc]:
        return arcs.dependents[arc]
    return arcs.heads[arc] if word == arcs.dependents[arc] else word


@inline
def _cross(head: int, dependent: int, arcs: Arcs, other: int) -> bool:
    one, two = i64(arcs.heads[other]), i64(arcs.dependents[other])
    return (one - head) * (one - dependent) * (two - head) * (two - dependent) < 0
