"""From every pair of words to the few links that the page decoders choose from."""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY, Links
from raybook.corpus.arrays import Array, Floats, Ints, offsets_of
from raybook.jit import f32, inline, u64, writer
from raybook.neural.architecture import FARTHEST, distance_classes
from raybook.neural.layers.quantisation import QuantisedRows
from raybook.neural.layers.recurrent import sigmoid
from raybook.simd.row_loops import short_dot

_DISTANCE_CLASSES = distance_classes(FARTHEST)
MOST_DEPENDENTS = 32  # of one head. It bounds the work for a network that likes every arc.


def likely_arcs(
    head_vectors: QuantisedRows,
    dependent_vectors: QuantisedRows,
    by_distance: Floats,
    offsets: Ints,
    floor: float,
) -> tuple[Ints, Ints, Floats]:
    """The heads, dependents and scores of the arcs above `floor`.

    An arc scores the product of its two ends' vectors, plus its head's score for the distance.
    """
    room = MOST_DEPENDENTS * int(offsets[-1])
    found = _Arcs(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.float32))
    ends = _centred(head_vectors), _centred(dependent_vectors)
    scores = np.empty(offsets[-1], np.float32)
    count = _find_arcs(*ends, by_distance, offsets, floor, found, scores)
    return found.heads[:count], found.dependents[:count], found.scores[:count]


class _Arcs(NamedTuple):
    heads: Ints
    dependents: Ints
    scores: Floats


class _Vectors(NamedTuple):
    values: Array
    scales: Floats


def _centred(rows: QuantisedRows) -> _Vectors:
    """In 16 bits, once, as the product of every two needs them."""
    values = rows.values.astype(np.int16)
    values -= rows.zeros.astype(np.int16)[:, None]
    return _Vectors(values, rows.scales)


@writer
def _find_arcs(
    heads: _Vectors,
    dependents: _Vectors,
    by_distance: Floats,
    offsets: Ints,
    floor: float,
    found: _Arcs,
    scores: Floats,  # room for those of one head
) -> int:
    count = 0
    for sentence in range(len(offsets) - 1):
        start, stop = offsets[sentence], offsets[sentence + 1]
        for head in range(start, stop):
            vector, scale, biases = heads.values[head], heads.scales[head], by_distance[head]
            # Three short loops are faster than one long one. Unsigned indices need no check.
            for word in range(start, stop):
                scores[u64(word)] = short_dot(vector, dependents.values[u64(word)])
            for word in range(start, stop):
                product = scores[u64(word)] * scale * dependents.scales[u64(word)]
                distance = min(max(word - head, -FARTHEST), FARTHEST)
                kind = _DISTANCE_CLASSES[u64(FARTHEST + distance)]
                scores[u64(word)] = product + biases[u64(kind)]
            first = count
            for word in range(start, stop):
                if scores[u64(word)] > floor and word != head:
                    count = _add_arc(found, first, count, head, word, scores[word])
    return count


@inline
def _add_arc(found: _Arcs, first: int, count: int, head: int, dependent: int, score: float) -> int:
    """A head that has too many arcs since `first` loses its worst. Gives the new count."""
    if count - first == MOST_DEPENDENTS:
        worst = first
        for arc in range(first, count):
            worst = arc if found.scores[arc] < found.scores[worst] else worst
        if score <= found.scores[worst]:
            return count
        count -= 1
        for arc in range(worst, count):
            found.dependents[arc] = found.dependents[arc + 1]
            found.scores[arc] = found.scores[arc + 1]
    found.heads[count], found.dependents[count], found.scores[count] = head, dependent, score
    return count + 1


def pair_features(of_heads: Floats, of_dependents: Floats, heads: Ints, dependents: Ints) -> Floats:
    """For each arc, the product of its ends' vectors, then by how much the head's is larger."""
    features = np.empty((len(heads), 2 * of_heads.shape[1]), np.float32)
    _pair_features(of_heads, of_dependents, heads, dependents, features)
    return features


@writer
def _pair_features(
    of_heads: Floats, of_dependents: Floats, heads: Ints, dependents: Ints, features: Floats
) -> None:
    for arc in range(len(heads)):
        one, other = of_heads[heads[arc]], of_dependents[dependents[arc]]
        products, excesses = features[arc], features[arc, len(one) :]
        for column in range(len(one)):
            products[column] = one[column] * other[column]
            excesses[column] = max(one[column] - other[column], f32(0))


def pass_messages(offered: Floats, heads: Ints, dependents: Ints, scores: Floats) -> Floats:
    """Each word's messages from its dependents, then from its heads, as `offered` has them."""
    messages = np.zeros_like(offered)
    _pass_messages(offered, heads, dependents, scores, messages)
    return messages


@writer
def _pass_messages(
    offered: Floats, heads: Ints, dependents: Ints, scores: Floats, messages: Floats
) -> None:
    half = offered.shape[1] // 2
    for arc in range(len(heads)):
        head, dependent, chance = heads[arc], dependents[arc], sigmoid(scores[arc])
        _add_share(messages[head, :half], offered[dependent], chance)
        _add_share(messages[dependent, half:], offered[head, half:], chance)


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
