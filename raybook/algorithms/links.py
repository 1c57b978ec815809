"""Links: arcs as the charts see them, a span with a direction (Sun et al. 2017, 3)."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Ints, offsets_after, offsets_of, owners_of
from raybook.corpus.batch import Arcs
from raybook.jit import inline

RIGHTWARD = 1
LEFTWARD = 2
TWO_WAY = RIGHTWARD | LEFTWARD
NO_LINK = -1


class Links(NamedTuple):
    """The links of a batch, sorted by sentence, left end, right end and direction.

    Ends count from the start of their sentence. Links over one span exclude each other.
    """

    lengths: Ints
    offsets: Ints
    left: Ints
    right: Ints
    direction: Ints


@inline
def cross(links: Links, one: int, other: int) -> bool:
    """Whether exactly one end of a link lies strictly inside the other, sharing no word."""
    a, b, c, d = links.left[one], links.right[one], links.left[other], links.right[other]
    return ((a < c) & (c < b) & (b < d)) | ((c < a) & (a < d) & (d < b))


@inline
def same_span(links: Links, one: int, other: int) -> bool:
    return links.left[one] == links.left[other] and links.right[one] == links.right[other]


def select(links: Links, kept: Flags) -> Links:
    offsets = offsets_after(links.offsets, kept)
    return Links(links.lengths, offsets, links.left[kept], links.right[kept], links.direction[kept])


def first_words(lengths: Ints, offsets: Ints) -> Ints:
    """For each link or arc, the position in the batch of its sentence's first word."""
    return np.repeat(offsets_of(lengths)[:-1], np.diff(offsets))


def span_keys(links: Links) -> Array:
    """A number for each link that names its span within the batch, and ascends as links do."""
    first = first_words(links.lengths, links.offsets).astype(np.int64)
    return (first + links.left) << 32 | links.right


def links_of(arcs: Arcs, lengths: Ints) -> Links:
    """Merge the arcs over each span into one link. An arc from a word to itself has no link."""
    proper = arcs.heads != arcs.dependents
    heads, dependents = arcs.heads[proper], arcs.dependents[proper]
    offsets = offsets_after(arcs.offsets, proper)
    direction = np.where(heads < dependents, RIGHTWARD, LEFTWARD).astype(np.int32)
    left, right = np.minimum(heads, dependents), np.maximum(heads, dependents)
    keys = span_keys(Links(lengths, offsets, left, right, direction))
    _, first, span = np.unique(keys, return_index=True, return_inverse=True)
    merged = np.zeros(len(first), np.int32)
    np.bitwise_or.at(merged, span, direction)
    counts = np.bincount(owners_of(offsets)[first], minlength=len(lengths))
    return Links(lengths, offsets_of(counts), left[first], right[first], merged)


def arcs_of(links: Links) -> tuple[Arcs, Array]:
    """The arcs that links stand for, sorted by head and dependent, and the link of each."""
    rightward = np.flatnonzero(links.direction & RIGHTWARD)
    leftward = np.flatnonzero(links.direction & LEFTWARD)
    # Leftward arcs come first and links are sorted, so a stable sort by head finishes the order.
    sources = np.concatenate([leftward, rightward])
    heads = np.concatenate([links.right[leftward], links.left[rightward]])
    dependents = np.concatenate([links.left[leftward], links.right[rightward]])
    order = np.argsort(first_words(links.lengths, links.offsets)[sources] + heads, kind="stable")
    offsets = offsets_of(1 + (links.direction == TWO_WAY))[links.offsets]
    return Arcs(offsets, heads[order], dependents[order]), sources[order]


def directions_in(graph: Links, links: Links) -> Ints:
    """The direction that `graph` gives to the span of each of `links`; 0 where it has none."""
    keys, wanted = np.append(span_keys(graph), np.iinfo(np.int64).max), span_keys(links)
    place = np.searchsorted(keys, wanted)
    found = np.append(graph.direction, np.int32(0))[place]
    return np.where(keys[place] == wanted, found, np.int32(0))


def closest_links(graph: Links, candidates: Links) -> Flags:
    """The candidates that build as much of `graph` as they can, and nothing else."""
    _, span = np.unique(span_keys(candidates), return_inverse=True)
    offered = np.zeros(len(span), np.int32)
    np.bitwise_or.at(offered, span, candidates.direction)
    return candidates.direction == directions_in(graph, candidates) & offered[span]
