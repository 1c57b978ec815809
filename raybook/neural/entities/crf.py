"""A conditional random field over BIOES tags (Lafferty et al. 2001), without transition weights.

Every well-formed sequence of tags scores the sum of its tags' scores. Between two words the chain
is either closed or inside an entity of some type, so forward-backward is linear in the types.

A word's tags are O, then B for each type, then I, E and S likewise.
"""

import operator
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.jit import f32, inline, routine, u64, writer
from raybook.simd.elementwise import elementwise
from raybook.simd.row_loops import largest

OUTSIDE = 0
BEGIN, INSIDE, END, SINGLE = POSITIONS = range(4)

_LOWEST = -40.0  # No tag scores further below its word's best, so that no chain has the weight 0.
_CERTAIN = 10.0  # A word whose O leads by this much is outside, and needs no chain.


class FoundSpans(NamedTuple):
    """Sorted, and counted from the start of the batch."""

    starts: Ints
    ends: Ints
    types: Ints
    probabilities: Floats  # that the span is an entity, and of that type


class _Chain(NamedTuple):
    """Room for one sentence. Each gap between words has a state for each type, then `closed`."""

    shifted: Floats  # by word and tag: the score less the word's best
    weights: Array  # their exponentials
    forward: Array  # by gap and state
    backward: Array
    prefixes: Array  # by type: the weight of all chains up to a gap within one span


def tag_count(types: int) -> int:
    return 1 + len(POSITIONS) * types


def tag_of(position: Array | int, type_number: Array | int, types: int) -> Array:
    return np.asarray(1 + position * types + type_number)


def marginals(scores: Floats, offsets: Ints, allowed: Flags | None = None) -> Floats:
    """The probability of each tag of each word, among the chains that use only `allowed` tags."""
    result = np.empty_like(scores)
    allowed = np.ones(scores.shape, np.bool_) if allowed is None else allowed
    _marginals(scores, allowed, offsets, _new_chain(scores, offsets), result)
    return result


def likely_spans(scores: Floats, offsets: Ints) -> FoundSpans:
    """The spans that are more likely than not to be an entity. No two of them can overlap."""
    starts, ends, types = np.empty((3, len(scores)), np.int32)
    found = FoundSpans(starts, ends, types, np.empty(len(scores), np.float32))
    count = _likely_spans(scores, offsets, _new_chain(scores, offsets), found)
    return FoundSpans(*(column[:count] for column in found))  # type: ignore[arg-type]


def _new_chain(scores: Floats, offsets: Ints) -> _Chain:
    longest, types = np.diff(offsets).max(initial=0), scores.shape[1] // len(POSITIONS)
    forward, backward = np.empty((2, longest + 1, types + 1))
    shifted = np.empty((longest, scores.shape[1]), np.float32)
    return _Chain(shifted, np.empty(shifted.shape), forward, backward, np.empty(types))


@writer
def _marginals(scores: Floats, allowed: Flags, offsets: Ints, chain: _Chain, out: Floats) -> None:
    types = len(chain.prefixes)
    for sentence in range(len(offsets) - 1):
        first, length = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
        _exponentiate(scores[first : first + length], chain)
        for word in range(length):
            for tag in range(scores.shape[1]):
                chain.weights[word, tag] *= allowed[first + word, tag]
        _forward_backward(chain, length)
        for word in range(length):
            before, after = chain.forward[word], chain.backward[word + 1]
            weights, row = chain.weights[word], out[first + word]
            row[OUTSIDE] = before[types] * weights[OUTSIDE] * after[types]
            for kind in range(types):
                begin, inside, end, single = _tags(kind, types)
                row[begin] = before[types] * weights[begin] * after[kind]
                row[inside] = before[kind] * weights[inside] * after[kind]
                row[end] = before[kind] * weights[end] * after[types]
                row[single] = before[types] * weights[single] * after[types]


@writer
def _likely_spans(scores: Floats, offsets: Ints, chain: _Chain, found: FoundSpans) -> int:
    count = 0
    for sentence in range(len(offsets) - 1):
        first, stop = offsets[sentence], offsets[sentence + 1]
        for word in range(first, stop + 1):
            if word < stop and not _is_certainly_outside(scores[word]):
                continue
            if word > first:
                count = _add_spans(scores[first:word], chain, first, found, count)
            first = word + 1
    return count


@routine
def _add_spans(scores: Floats, chain: _Chain, first: int, found: FoundSpans, count: int) -> int:
    """Store the likely spans of some words, which begin at `first`. Returns the new count."""
    _exponentiate(scores, chain)
    _forward_backward(chain, len(scores))
    for word in range(len(scores)):
        outside = chain.forward[word, -1] * chain.weights[word, OUTSIDE]
        if outside * chain.backward[word + 1, -1] < 0.5:
            count += _add_span_from(word, len(scores), chain, first, found, count)
    return count


@routine
def _add_span_from(
    start: int, length: int, chain: _Chain, first: int, found: FoundSpans, place: int
) -> int:
    """Store the likely span that begins at `start`, if there is one. Returns 1 if so, else 0."""
    prefixes, types = chain.prefixes, len(chain.prefixes)
    for kind in range(types):
        prefixes[kind] = chain.forward[start, types]
    for word in range(start, length):
        weights, after = chain.weights[word], chain.backward[word + 1]
        ending, continuing, best, best_kind = 0.0, 0.0, 0.0, 0
        for kind in range(types):
            begin, inside, end, single = _tags(kind, types)
            probability = prefixes[kind] * weights[single if word == start else end] * after[types]
            if probability > best:
                best, best_kind = probability, kind
            ending += probability
            prefixes[kind] *= weights[begin if word == start else inside]
            continuing += prefixes[kind] * after[kind]
        is_free = place == 0 or found.ends[place - 1] <= first + start  # in spite of rounding
        if ending > 0.5 and is_free:
            found.starts[place], found.ends[place] = first + start, first + word + 1
            found.types[place], found.probabilities[place] = best_kind, min(best, 1.0)
            return 1
        if continuing <= 0.5:
            break
    return 0


@routine
def _forward_backward(chain: _Chain, length: int) -> None:
    """Also scales each word's weights, so that forward x weight x backward is a probability."""
    forward, backward, types = chain.forward, chain.backward, len(chain.prefixes)
    for kind in range(types):
        forward[0, kind] = backward[length, kind] = 0
    forward[0, types] = 1
    for word in range(length):
        weights, before, after = chain.weights[word], forward[word], forward[word + 1]
        closed, unclosed = before[types] * weights[OUTSIDE], 0.0
        for kind in range(types):
            begin, inside, end, single = _tags(kind, types)
            closed += before[types] * weights[single] + before[kind] * weights[end]
            after[kind] = before[types] * weights[begin] + before[kind] * weights[inside]
            unclosed += after[kind]
        after[types], scale = closed, 1 / (closed + unclosed)
        for state in range(len(after)):
            after[state] *= scale
        for tag in range(len(weights)):
            weights[tag] *= scale
    backward[length, types] = 1 / forward[length, types]
    for word in range(length - 1, -1, -1):
        weights, before, after = chain.weights[word], backward[word], backward[word + 1]
        closed = weights[OUTSIDE] * after[types]
        for kind in range(types):
            begin, inside, end, single = _tags(kind, types)
            closed += weights[single] * after[types] + weights[begin] * after[kind]
            before[kind] = weights[end] * after[types] + weights[inside] * after[kind]
        before[types] = closed


@inline
def _tags(kind: int, types: int) -> tuple[int, int, int, int]:
    """The B, I, E and S tags of a type. Unsigned indices need no check."""
    begin = 1 + kind
    return u64(begin), u64(begin + types), u64(begin + 2 * types), u64(begin + 3 * types)


@inline
def _is_certainly_outside(scores: Floats) -> bool:
    bar = scores[OUTSIDE] - f32(_CERTAIN)
    # One rival settles it for most words.
    return scores[-1] <= bar and largest(scores[OUTSIDE + 1 :]) <= bar


@inline
def _exponentiate(scores: Floats, chain: _Chain) -> None:
    """Set the weights of these words."""
    for word in range(len(scores)):
        _difference(chain.shifted[word], (scores[word], largest(scores[word])))
    _exp(chain.weights[: len(scores)], (chain.shifted,))


_difference = elementwise(operator.sub)


@elementwise
def _exp(value: Floats) -> Floats:
    """A Taylor series at a 64th, squared six times: the same on every machine."""
    x = value.clip(min=_LOWEST) * (1 / 64)
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
    for _ in range(6):
        power = power * power
    return power
