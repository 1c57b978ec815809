"""Which arcs cross (Kuhlmann and Jonsson 2015, 3.1), for all the sentences of a batch at once."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from raybook.corpus.arrays import Array

_PAIRS_AT_ONCE = 1 << 20


def crossing_pairs(lefts: Array, rights: Array) -> Iterator[tuple[Array, Array]]:
    """Every pair of arcs with left < left' < right < right', in chunks of bounded size.

    Words count through the whole batch, so arcs of different sentences never cross.
    """
    order = np.argsort(lefts, kind="stable")
    lefts, rights = lefts[order], rights[order]
    # The arcs that begin under an arc are neighbours in this order. Those that end later cross it.
    firsts = np.searchsorted(lefts, lefts, side="right")
    counts = np.maximum(np.searchsorted(lefts, rights, side="left") - firsts, 0)
    before = np.cumsum(counts) - counts
    cuts = np.flatnonzero(np.diff(before // _PAIRS_AT_ONCE)) + 1
    for start, stop in pairwise([0, *cuts, len(lefts)]):
        outer = np.repeat(np.arange(start, stop), counts[start:stop])
        inner = firsts[outer] + np.arange(len(outer)) - (before[outer] - before[start : start + 1])
        cross = rights[inner] > rights[outer]
        yield order[outer[cross]], order[inner[cross]]


def count_crossings(lefts: Array, rights: Array) -> int:
    return sum(len(outer) for outer, _ in crossing_pairs(lefts, rights))


def is_crossed(lefts: Array, rights: Array) -> Array:
    crossed = np.zeros(len(lefts), bool)
    for outer, inner in crossing_pairs(lefts, rights):
        crossed[outer] = crossed[inner] = True
    return crossed
