"""Single-side parts: a link, and the next shorter one at the same end (Sun et al. 2017, 3.2)."""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import NO_LINK, Links, same_span
from raybook.corpus.arrays import Flags, Ints
from raybook.jit import inline, kernel

LEFT_END, RIGHT_END = 0, 1


class Neighbours(NamedTuple):
    """For each end of each link, what may come next on the inside.

    The parts at an end are those from `offsets[2 * link + end]` to the next offset. The first has
    `NO_LINK` inside; the others follow from the shortest inner link to the longest.
    """

    offsets: Ints
    inner: Ints
    ranks: Ints  # by `2 * link + end`: the link's place among those at that end of that word


@inline
def parts_at(neighbours: Neighbours, link: int, end: int) -> tuple[int, int]:
    return neighbours.offsets[2 * link + end], neighbours.offsets[2 * link + end + 1]


@inline
def chosen_part(neighbours: Neighbours, link: int, end: int, chosen: Flags) -> int:
    """The part that a page holds at one end of one of its links."""
    first, stop = parts_at(neighbours, link, end)
    part = stop - 1
    while part > first and not chosen[neighbours.inner[part]]:
        part -= 1
    return part


@kernel
def find_neighbours(links: Links) -> Neighbours:
    count = len(links.left)
    # The links at each end of each word form a chain, from the longest to the shortest.
    following = np.empty(2 * count, np.int32)
    rank = np.empty(2 * count, np.int32)
    latest = np.empty(links.lengths.max() if count else 0, np.int32)
    for sentence in range(len(links.lengths) if count else 0):
        first, stop = links.offsets[sentence], links.offsets[sentence + 1]
        for end in range(2):
            latest[: links.lengths[sentence]] = NO_LINK
            for step in range(stop - first):
                link = first + step if end == LEFT_END else stop - 1 - step
                word = links.left[link] if end == LEFT_END else links.right[link]
                before = following[2 * link + end] = latest[word]
                rank[2 * link + end] = 0 if before == NO_LINK else rank[2 * before + end] + 1
                latest[word] = link

    offsets = np.zeros(2 * count + 1, np.int32)
    longest = np.empty(2 * count, np.int32)
    for place in range(2 * count):
        link, end = place >> 1, place & 1
        shorter = following[place]
        while shorter != NO_LINK and same_span(links, link, shorter):
            shorter = following[2 * shorter + end]
        longest[place] = shorter
        inside = 0 if shorter == NO_LINK else rank[2 * shorter + end] + 1
        offsets[place + 1] = offsets[place] + 1 + inside

    inner = np.empty(offsets[-1], np.int32)
    for place in range(2 * count):
        shorter = longest[place]
        for part in range(offsets[place + 1] - 1, offsets[place], -1):
            inner[part] = shorter
            shorter = following[2 * shorter + (place & 1)]
        inner[offsets[place]] = NO_LINK
    return Neighbours(offsets, inner, rank)
