"""Traits of the stretch of words between the two ends of a link or an arc."""

import numpy as np

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.features.words import KINDS, WordAttributes
from raybook.jit import i64, inline, kernel
from raybook.learning.strings import absorb

SPAN_TRAITS = (
    "distance",  # exact up to 5 words, then in growing steps
    "kinds",  # which kinds of word lie between
    "route",  # the same in order, with runs merged; one value for all long routes
    "like_left",  # how many words between are of the left end's kind, up to 3
    "like_right",
    "verbs",  # up to 3, like the next two
    "stops",  # punctuation marks and conjunctions
    "prepositions",
)
_LONGEST_ROUTE = 5
_VERB, _PREPOSITION, _CONJUNCTION, _PUNCTUATION = (
    list(KINDS).index(kind) for kind in ("verb", "preposition", "conjunction", "punctuation")
)


def span_traits(words: WordAttributes, left: Ints, right: Ints) -> dict[str, Array]:
    """Each of `SPAN_TRAITS` for spans whose ends count from the start of the batch."""
    return dict(zip(SPAN_TRAITS, _span_traits(words("kind"), left, right), strict=True))


@inline
def distance_step(distance: int) -> int:
    return min(distance, 6) + (distance > 7) + (distance > 10) + (distance > 15) + (distance > 24)


@inline
def _count(counts: int, kind: int, most: int) -> int:
    return min(counts >> 8 * kind & 0xFF, most)


@kernel
def _span_traits(kinds: Hashes, left: Ints, right: Ints) -> Hashes:
    traits = np.empty((len(SPAN_TRAITS), len(left)), np.uint32)
    start = word = -1
    counts = present = route = runs = last = 0
    for span in range(len(left)):
        # Spans mostly come sorted, so the walk from the same left end carries on.
        if left[span] != start or right[span] < word:
            start, word = left[span], left[span] + 1
            counts = present = route = runs = 0
            last = -1
        while word < right[span]:
            kind = i64(kinds[word])
            counts += (_count(counts, kind, 4) < 4) << 8 * kind
            present |= 1 << kind
            route = absorb(route, kind + 1) if kind != last else route
            runs += kind != last
            last, word = kind, word + 1
        traits[0, span] = distance_step(right[span] - start)
        traits[1, span] = present
        traits[2, span] = route if runs <= _LONGEST_ROUTE else 1
        traits[3, span] = _count(counts, i64(kinds[start]), 3)
        traits[4, span] = _count(counts, i64(kinds[right[span]]), 3)
        traits[5, span] = _count(counts, _VERB, 3)
        traits[6, span] = 4 * _count(counts, _PUNCTUATION, 3) + _count(counts, _CONJUNCTION, 2)
        traits[7, span] = _count(counts, _PREPOSITION, 3)
    return traits
