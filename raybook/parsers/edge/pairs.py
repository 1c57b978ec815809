"""The pairs of words that may get an edge, and their traits (Thomson et al. 2014, 3.2.3)."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Hashes, Ints, offsets_of, owners_of
from raybook.features.spans import span_traits
from raybook.features.words import WordAttributes
from raybook.parsers.edge.syntax import MULTIPLIER, syntax_traits

# A pair this far apart has floor(log(distance + 1) / log(1.39)) of at least 3, 4, and so on.
THRESHOLDS = (2, 3, 5, 7, 10, 13, 19, 26)


class Pairs(NamedTuple):
    """Sorted by head, then dependent. Words count from the start of the batch."""

    offsets: Ints  # of each head's pairs
    heads: Ints
    dependents: Ints


def pairs_among(offsets: Ints, eligible: Flags, window: int) -> Pairs:
    """All pairs of two eligible words of one sentence, at most `window` words apart."""
    words = np.flatnonzero(eligible).astype(np.int32)
    sentences = owners_of(offsets)[words]
    first = np.searchsorted(words, np.maximum(words - window, offsets[sentences]))
    stop = np.searchsorted(words, np.minimum(words + window + 1, offsets[sentences + 1]))
    counts = stop - first - 1
    by_head = offsets_of(counts)
    heads = owners_of(by_head)
    others = np.arange(len(heads)) + np.repeat(first - by_head[:-1], counts)
    return Pairs(by_head, words[heads], words[others + (others >= heads)])


def pair_keys(heads: Ints, dependents: Ints) -> Array:
    """A number for each pair, which ascends as pairs do."""
    return heads.astype(np.int64) << 32 | dependents


def places_among(keys: Array, wanted: Array) -> tuple[Array, Flags]:
    """Where each of `wanted` is in the ascending `keys`, and whether it is there at all."""
    places = np.searchsorted(keys, wanted)
    return places, np.append(keys, -1)[places] == wanted


def pair_parts(words: WordAttributes, pairs: Pairs) -> dict[str, Array]:
    """The roles and traits that edge templates may name."""
    heads, dependents = pairs.heads, pairs.dependents
    left, right = np.minimum(heads, dependents), np.maximum(heads, dependents)
    distances = right - left
    return {
        "head": heads,
        "dependent": dependents,
        "direction": heads < dependents,
        "offset": heads - dependents,
        "tags_between": _stretches(words("tag"), left, right),
        **{f"at_least_{threshold}": distances >= threshold for threshold in THRESHOLDS},
        **span_traits(words, left, right),
        **syntax_traits(words, heads, dependents),
    }


def _stretches(values: Hashes, left: Ints, right: Ints) -> Hashes:
    """A polynomial hash of the values from `left` to `right` inclusive, wherever they stand."""
    powers, inverses = (
        np.full(len(values), base, np.uint32).cumprod(dtype=np.uint32)
        for base in (MULTIPLIER, pow(MULTIPLIER, -1, 2**32))
    )
    terms = values * powers
    sums = terms.cumsum(dtype=np.uint32)
    return (sums[right] - (sums - terms)[left]) * inverses[left]
