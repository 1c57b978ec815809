"""From every pair of words to the few links that the page decoders choose from."""

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY, Links
from raybook.corpus.arrays import Floats, Ints, offsets_of
from raybook.jit import inline, kernel
from raybook.learning.network.dense import Rows, dot
from raybook.learning.network.recurrent import sigmoid

MOST_DEPENDENTS = 32  # of one head. It bounds the work for a network that likes every arc.


@kernel
def likely_arcs(
    head_vectors: Rows,
    dependent_vectors: Rows,
    by_distance: Floats,
    distances: Ints,
    offsets: Ints,
    floor: float,
) -> tuple[Ints, Ints, Floats]:
    """The heads, dependents and scores of the arcs above `floor`.

    An arc scores the product of its two ends' vectors, plus its head's score for the distance.
    """
    room, longest, count = MOST_DEPENDENTS * offsets[-1], len(distances) // 2, 0
    heads, dependents = np.empty(room, np.int32), np.empty(room, np.int32)
    scores = np.empty(room, np.float32)
    for sentence in range(len(offsets) - 1):
        for head in range(offsets[sentence], offsets[sentence + 1]):
            first = count
            for dependent in range(offsets[sentence], offsets[sentence + 1]):
                score = dot(head_vectors, head, dependent_vectors, dependent)
                score += by_distance[head, distances[longest + dependent - head]]
                if dependent == head or not score > floor:
                    continue
                if count - first == MOST_DEPENDENTS:
                    worst = first + scores[first:count].argmin()
                    if score <= scores[worst]:
                        continue
                    count -= 1
                    for arc in range(worst, count):
                        dependents[arc], scores[arc] = dependents[arc + 1], scores[arc + 1]
                heads[count], dependents[count], scores[count] = head, dependent, score
                count += 1
    return heads[:count], dependents[:count], scores[:count]


@kernel
def pass_messages(
    roles: Floats, width: int, heads: Ints, dependents: Ints, scores: Floats
) -> Floats:
    """Each word's messages from its dependents, then from its heads. `roles` ends with both."""
    messages, half = np.zeros((len(roles), width), np.float32), width // 2
    for arc in range(len(heads)):
        head, dependent, chance = heads[arc], dependents[arc], sigmoid(scores[arc])
        _add_share(messages[head, :half], roles[dependent, width:], chance)
        _add_share(messages[dependent, half:], roles[head, width + half :], chance)
    return messages


@inline
def _add_share(sums: Floats, values: Floats, share: float) -> None:
    for column in range(len(sums)):
        sums[column] += share * values[column]


def page_scores(arc_scores: Floats, on_page: Floats) -> Floats:
    """By page and arc, given the log-odds of each arc, and of its lying on each page if it exists.

    The log-odds of two things together are about the lesser of the two. But an arc that exists
    lies on some page, so doubt about which one does not count against it on the likelier.
    """
    is_likelier = on_page == on_page.max(axis=0)
    return np.where(is_likelier, arc_scores, np.minimum(arc_scores, on_page))


def links_for(
    heads: Ints, dependents: Ints, scores: Floats, offsets: Ints, two_way: bool
) -> tuple[Links, Floats]:
    """A link for each arc, and with `two_way` one more for each two arcs over the same span."""
    left, right = np.minimum(heads, dependents), np.maximum(heads, dependents)
    direction = np.where(heads < dependents, RIGHTWARD, LEFTWARD).astype(np.int32)
    order = np.lexsort((direction, right, left))
    left, right, direction, scores = left[order], right[order], direction[order], scores[:, order]
    if two_way:
        twins = np.flatnonzero((np.diff(left) == 0) & (np.diff(right) == 0))
        left, right = (np.insert(ends, twins + 2, ends[twins]) for ends in (left, right))
        direction = np.insert(direction, twins + 2, TWO_WAY)
        scores = np.insert(scores, twins + 2, scores[:, twins] + scores[:, twins + 1], axis=1)
    counts = np.diff(np.searchsorted(left, offsets))
    first = np.repeat(offsets[:-1], counts)
    links = Links(np.diff(offsets), offsets_of(counts), left - first, right - first, direction)
    return links, np.ascontiguousarray(scores)
