"""The generalised chart's cells, which each keep their few best items (Sun et al. 2017, 3.3)."""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import Links
from raybook.corpus.arrays import Floats, Ints
from raybook.jit import inline

# An item. Its signature is the outermost link at each end, and the link next inside each.
AT_START, INSIDE_START, AT_END, INSIDE_END, LINK, FIRST, REST = range(7)
NO_ITEM = -1


class Beams(NamedTuple):
    """Scratch memory for one sentence at a time. A cell's items lie together, the best first."""

    width: int
    items: Ints  # the last row is the candidate for the next item
    scores: Floats
    sizes: Ints  # by cell
    used: Ints  # the number of cells
    open: Ints  # the cell of O[s, e]
    closed: Ints  # the cell of C[link]
    longest_from: Ints  # for each word, the left end of its longest link to the left
    frontier: Ints  # of cube pruning, with its scores in `offers`
    offers: Floats
    agenda: Ints


def new_beams(links: Links, width: int) -> Beams:
    size = int(links.lengths.max(initial=0)) + 1
    cells = size * size // 2 + 2 * int(np.diff(links.offsets).max(initial=0)) + 1
    corners = 3 * size * (width + 1)
    return Beams(
        width=width,
        items=np.empty((cells * width + 1, 7), np.int32),
        scores=np.empty(cells * width, np.float32),
        sizes=np.empty(cells, np.int32),
        used=np.zeros(1, np.int32),
        open=np.empty((size, size), np.int32),
        closed=np.empty(len(links.left), np.int32),
        longest_from=np.empty(size, np.int32),
        frontier=np.empty((corners, 3), np.int32),
        offers=np.empty(corners, np.float32),
        agenda=np.empty(2 * size, np.int32),
    )


@inline
def new_cell(beams: Beams) -> int:
    cell = beams.used[0]
    beams.used[0] += 1
    beams.sizes[cell] = 0
    return cell


@inline
def set_candidate(
    beams: Beams,
    at_start: int,
    inside_start: int,
    at_end: int,
    inside_end: int,
    link: int,
    first: int,
    rest: int,
) -> None:
    """Describe the next item: its signature, the link that it adds, and the items under it."""
    item = beams.items[len(beams.items) - 1]
    item[AT_START], item[INSIDE_START] = at_start, inside_start
    item[AT_END], item[INSIDE_END] = at_end, inside_end
    item[LINK], item[FIRST], item[REST] = link, first, rest


@inline
def admit(beams: Beams, cell: int, score: float) -> None:
    """Sort the candidate into a cell that has room. Of two with one signature, the better stays."""
    items, candidate, first = beams.items, len(beams.items) - 1, cell * beams.width
    place = first
    while place < first + beams.sizes[cell] and not _alike(items, place, candidate):
        place += 1
    if place == first + beams.sizes[cell]:
        beams.sizes[cell] += 1
    elif beams.scores[place] >= score:
        return
    while place > first and beams.scores[place - 1] < score:
        _copy(beams, place - 1, place, beams.scores[place - 1])
        place -= 1
    _copy(beams, candidate, place, score)


@inline
def _alike(items: Ints, one: int, other: int) -> bool:
    alike = True
    for field in range(LINK):
        alike &= items[one, field] == items[other, field]
    return alike


@inline
def _copy(beams: Beams, source: int, target: int, score: float) -> None:
    for field in range(7):
        beams.items[target, field] = beams.items[source, field]
    beams.scores[target] = score
