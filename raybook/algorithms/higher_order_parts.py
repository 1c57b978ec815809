"""The parts beyond single-side pairs (Sun et al. 2017, 2.2 and 3.3), and how they are numbered.

A both-side part is a word with its outermost link to the left and its outermost to the right,
either of which may be missing. A triple is a link with the two next inside it at one end, the
second of which may be missing.
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import NO_LINK, Links, first_words
from raybook.algorithms.neighbours import LEFT_END, RIGHT_END, Neighbours
from raybook.corpus.arrays import Array, Ints, offsets_of, owners_of
from raybook.jit import inline


class HigherOrderParts(NamedTuple):
    first_words: Ints  # by sentence
    both_side_offsets: Ints  # by word of the batch
    right_options: Ints  # by word: its links to the right, and none
    triple_offsets: Ints  # by the neighbour part of a triple's two outer links


def find_higher_order_parts(links: Links, neighbours: Neighbours) -> HigherOrderParts:
    starts, first = offsets_of(links.lengths), first_words(links.lengths, links.offsets)
    to_right, to_left = (
        1 + np.bincount(first + ends, minlength=starts[-1]) for ends in (links.left, links.right)
    )
    inner = neighbours.inner
    ends = owners_of(neighbours.offsets) & 1
    triples = np.where(inner == NO_LINK, 0, np.diff(neighbours.offsets)[2 * inner + ends])
    return HigherOrderParts(
        starts, offsets_of(to_left * to_right), to_right.astype(np.int32), offsets_of(triples)
    )


def both_side_links(
    links: Links, neighbours: Neighbours, higher_order: HigherOrderParts
) -> tuple[Array, Array, Array]:
    """Each both-side part's word in the batch, its link to the left and its link to the right."""
    offsets, first = higher_order.both_side_offsets, first_words(links.lengths, links.offsets)
    # The parts that lack a link on one side name the link on the other side, for all the rest.
    left, right = np.full((2, offsets[-1]), NO_LINK, np.int32)
    numbers, options = np.arange(len(first)), 1 + neighbours.ranks.reshape(-1, 2)
    right[offsets[first + links.left] + options[:, LEFT_END]] = numbers
    ends = first + links.right
    left[offsets[ends] + options[:, RIGHT_END] * higher_order.right_options[ends]] = numbers
    words, parts = owners_of(offsets), np.arange(offsets[-1])
    column = (parts - offsets[words]) % higher_order.right_options[words]
    return words, left[parts - column], right[offsets[words] + column]


def triple_pairs(neighbours: Neighbours, higher_order: HigherOrderParts) -> tuple[Array, Array]:
    """Each triple as two neighbour parts: its outer and middle link, and its middle and inner."""
    outer = owners_of(higher_order.triple_offsets)
    ends = owners_of(neighbours.offsets)[outer] & 1
    options = np.arange(len(outer)) - higher_order.triple_offsets[outer]
    return outer, neighbours.offsets[2 * neighbours.inner[outer] + ends] + options


@inline
def _option(neighbours: Neighbours, link: int, end: int) -> int:
    return 0 if link == NO_LINK else 1 + neighbours.ranks[2 * link + end]


@inline
def outer_part(neighbours: Neighbours, link: int, end: int, inner: int) -> int:
    return neighbours.offsets[2 * link + end] + _option(neighbours, inner, end)


@inline
def triple_part(
    neighbours: Neighbours, higher_order: HigherOrderParts, pair: int, end: int, inner: int
) -> int:
    return higher_order.triple_offsets[pair] + _option(neighbours, inner, end)


@inline
def both_sides_part(
    neighbours: Neighbours, higher_order: HigherOrderParts, word: int, left: int, right: int
) -> int:
    row = _option(neighbours, left, RIGHT_END) * higher_order.right_options[word]
    return higher_order.both_side_offsets[word] + row + _option(neighbours, right, LEFT_END)
