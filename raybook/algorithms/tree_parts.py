"""Candidate arcs of a tree, indexed by word, and the second-order parts of `eisner`."""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import LEFTWARD, NO_LINK, RIGHTWARD, Links, first_words
from raybook.corpus.arrays import Array, Ints, offsets_of, owners_of

ROOT = 0  # the direction of a link from a word to itself, which makes it the root


class TreeParts(NamedTuple):
    """Words count from the start of the batch. Side 0 is a head's left, and side 1 its right.

    A link's sibling parts are: with no sibling inside it, with each shorter link on its side in
    turn, and last with none outside it. Its grandparent parts follow the links into its head.
    """

    word_offsets: Ints
    heads: Ints
    dependents: Ints
    incoming: Ints  # links by dependent
    incoming_offsets: Ints
    outgoing: Ints  # links by head, side and length
    outgoing_offsets: Ints  # by `2 * head + side`
    sibling_offsets: Ints  # by link
    grandparent_offsets: Ints  # by link


def ends_of(links: Links) -> tuple[Ints, Ints]:
    """Each link's head and dependent, counted from the start of the batch."""
    first = first_words(links.lengths, links.offsets)
    left, right, leftward = first + links.left, first + links.right, links.direction == LEFTWARD
    return np.where(leftward, right, left), np.where(leftward, left, right)


def links_between(heads: Array, dependents: Array, lengths: Ints) -> Links:
    """The inverse of `ends_of`, for ends in any order and with repeats."""
    left, steps = np.minimum(heads, dependents).astype(np.int64), dependents - heads
    direction = np.select([steps > 0, steps < 0], [RIGHTWARD, LEFTWARD], ROOT)
    keys = np.sort(left << 32 | 4 * np.abs(steps) + direction)
    keys = keys[np.diff(keys, prepend=-1) != 0]
    offsets = np.searchsorted(keys >> 32, offsets_of(lengths)).astype(np.int32)
    starts = (keys >> 32).astype(np.int32) - first_words(lengths, offsets)
    rest = keys.astype(np.int32)
    return Links(lengths, offsets, starts, starts + (rest >> 2), rest & 3)


def find_tree_parts(links: Links) -> TreeParts:
    heads, dependents = ends_of(links)
    words, proper = int(links.lengths.sum()), links.direction != ROOT
    incoming_counts = np.bincount(dependents, minlength=words)
    sides = 2 * heads + (heads < dependents)
    outgoing = np.flatnonzero(proper)
    outgoing = outgoing[np.lexsort(((links.right - links.left)[outgoing], sides[outgoing]))]
    outgoing_offsets = offsets_of(np.bincount(sides[outgoing], minlength=2 * words))
    siblings = np.zeros(len(heads), np.int32)
    siblings[outgoing] = 2 + np.arange(len(outgoing)) - outgoing_offsets[sides[outgoing]]
    return TreeParts(
        word_offsets=offsets_of(links.lengths),
        heads=heads,
        dependents=dependents,
        incoming=np.argsort(dependents, kind="stable").astype(np.int32),
        incoming_offsets=offsets_of(incoming_counts),
        outgoing=outgoing.astype(np.int32),
        outgoing_offsets=outgoing_offsets,
        sibling_offsets=offsets_of(siblings),
        grandparent_offsets=offsets_of(incoming_counts[heads] * proper),
    )


def sibling_links(tree_parts: TreeParts) -> tuple[Ints, Ints, Ints]:
    """For each sibling part: the link that owns it, then its inner and outer link or NO_LINK."""
    owners = owners_of(tree_parts.sibling_offsets)
    ranks = np.arange(len(owners)) - tree_parts.sibling_offsets[owners]
    last = ranks == np.diff(tree_parts.sibling_offsets)[owners] - 1
    sides = (2 * tree_parts.heads + (tree_parts.heads < tree_parts.dependents))[owners]
    inner = tree_parts.outgoing[tree_parts.outgoing_offsets[sides] + ranks - 1]
    return owners, np.where(ranks > 0, inner, NO_LINK), np.where(last, NO_LINK, owners)


def grandparent_links(tree_parts: TreeParts) -> tuple[Ints, Ints]:
    """For each grandparent part: the link into a word, and the link out of it."""
    lower = owners_of(tree_parts.grandparent_offsets)
    ranks = np.arange(len(lower)) - tree_parts.grandparent_offsets[lower]
    return tree_parts.incoming[tree_parts.incoming_offsets[tree_parts.heads[lower]] + ranks], lower
