"""From every pair of words to the few links that the page decoders choose from."""

import operator
from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY, Links
from raybook.corpus.arrays import Array, Floats, Ints, offsets_of
from raybook.jit import inline, u64, writer
from raybook.neural.architecture import FARTHEST, distance_classes
from raybook.neural.layers.dense import new_outputs, new_zeros
from raybook.neural.layers.quantisation import QuantisedRows, new_rows, quantise_into
from raybook.neural.layers.recurrent import sigmoid
from raybook.simd.elementwise import add_scaled, elementwise
from raybook.simd.memory import aligned_empty
from raybook.simd.row_loops import DOT_INPUTS, DOTS, short_dots

_DISTANCE_CLASSES = distance_classes(FARTHEST)
_ARCS_AT_A_TIME = 16
_PADDING = 2 * DOTS  # A sentence's scores fill whole vectors.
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
    longest, width = np.diff(offsets).max(initial=0) + _PADDING, head_vectors.values.shape[1]
    vectors = aligned_empty((2, longest, width + -width % DOT_INPUTS), np.int16)
    vectors[:] = 0
    scales, scores = np.zeros((2, longest), np.float32)
    sentence = _Sentence(vectors[0], vectors[1], scales, np.zeros(longest, np.int32), scores)
    ends = head_vectors, dependent_vectors
    count = _find_arcs(*ends, by_distance, offsets, floor, found, sentence)
    return found.heads[:count], found.dependents[:count], found.scores[:count]


class _Arcs(NamedTuple):
    heads: Ints
    dependents: Ints
    scores: Floats


class _Sentence(NamedTuple):
    """Room for one sentence's vectors, in 16 bits and about zero."""

    heads: Array
    dependents: Array
    scales: Floats  # of the dependents
    products: Ints  # of one head with each dependent
    scores: Floats  # the same, in their scales


_difference, _product = elementwise(operator.sub), elementwise(operator.mul)


@elementwise
def _scaled(product: Floats, head_scale: float, dependent_scale: Floats) -> Floats:
    return product * head_scale * dependent_scale


@writer
def _find_arcs(
    heads: QuantisedRows,
    dependents: QuantisedRows,
    by_distance: Floats,
    offsets: Ints,
    floor: float,
    found: _Arcs,
    sentence: _Sentence,
) -> int:
    count = 0
    for number in range(len(offsets) - 1):
        start, length = offsets[number], offsets[number + 1] - offsets[number]
        _centre(heads, start, length, sentence.heads)
        _centre(dependents, start, length, sentence.dependents)
        for word in range(length):
            sentence.scales[word] = dependents.scales[start + word]
        scores = sentence.scores[: length + -length % _PADDING]
        for head in range(length):
            for word in range(0, length, DOTS):
                short_dots(sentence.heads[head], sentence.dependents, word, sentence.products)
            _scaled(scores, (sentence.products, heads.scales[start + head], sentence.scales))
            biases, first = by_distance[start + head], count
            for word in range(length):  # Unsigned indices need no check.
                distance = min(max(word - head, -FARTHEST), FARTHEST)
                score = scores[u64(word)] + biases[u64(_DISTANCE_CLASSES[u64(FARTHEST + distance)])]
                if score > floor and word != head:
                    count = _add_arc(found, first, count, start + head, start + word, score)
    return count


@inline
def _centre(rows: QuantisedRows, start: int, length: int, vectors: Array) -> None:
    for word in range(length):
        values = rows.values[start + word]
        _difference(vectors[word, : len(values)], (values, rows.zeros[start + word]))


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


def pair_features(
    of_heads: Floats, of_dependents: Floats, heads: Ints, dependents: Ints
) -> QuantisedRows:
    """For each arc, the product of its ends' vectors, then by how much the head's is larger."""
    width = 2 * of_heads.shape[1]
    features, block = new_rows(len(heads), width), new_outputs(_ARCS_AT_A_TIME, width)
    _pair_features(of_heads, of_dependents, heads, dependents, block, features)
    return features


@elementwise
def _excess(one: Floats, other: Floats) -> Floats:
    return (one - other).clip(min=0)


@writer
def _pair_features(
    of_heads: Floats,
    of_dependents: Floats,
    heads: Ints,
    dependents: Ints,
    block: Floats,
    features: QuantisedRows,
) -> None:
    for first in range(0, len(heads), len(block)):
        count = min(len(block), len(heads) - first)
        for row in range(count):
            one, other = of_heads[heads[first + row]], of_dependents[dependents[first + row]]
            _product(block[row, : len(one)], (one, other))
            _excess(block[row, len(one) :], (one, other))
        quantise_into(block[:count], False, features, first)


def pass_messages(offered: Floats, heads: Ints, dependents: Ints, scores: Floats) -> Floats:
    """Each word's messages from its dependents, then from its heads, as `offered` has them."""
    messages = new_zeros(*offered.shape)
    _pass_messages(offered, heads, dependents, sigmoid(scores), messages)
    return messages


@writer
def _pass_messages(
    offered: Floats, heads: Ints, dependents: Ints, chances: Floats, messages: Floats
) -> None:
    half = offered.shape[1] // 2
    for arc in range(len(heads)):
        head, dependent = heads[arc], dependents[arc]
        upward, downward = messages[head, :half], messages[dependent, half:]
        add_scaled(upward, (upward, offered[dependent], chances[arc]))
        add_scaled(downward, (downward, offered[head, half:], chances[arc]))


def page_scores(arc_scores: Floats, on_page: Floats) -> Floats:
    """By page and arc, given the log-odds of each arc, and of its lying on each page if it exists.

    The log-odds of two things together are about the lesser of the two. But an arc that exists
    lies on some page, so doubt about which one does not count against it on the likelier.
    """
    is_likelier = on_page >= on_page[::-1]  # than the other page
    return np.where(is_likelier, arc_scores, np.minimum(arc_scores, on_page))


def links_for(
    heads: Ints, dependents: Ints, scores: Floats, offsets: Ints, two_way: bool
) -> tuple[Links, Floats]:
    """A link for each arc, and with `two_way` one more for each two arcs over the same span."""
    left, right = np.minimum(heads, dependents), np.maximum(heads, dependents)
    direction = np.where(heads < dependents, RIGHTWARD, LEFTWARD).astype(np.int32)
    order = np.argsort((left.astype(np.int64) << 32 | right) << 1 | (heads > dependents))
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
