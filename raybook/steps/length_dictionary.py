"""The first step of pruning: how far apart two words may be, given their tags."""

import numpy as np

from raybook.algorithms.links import Links, first_words
from raybook.corpus.arrays import Ints, offsets_of
from raybook.jit import kernel

LengthDictionary = tuple[tuple[int, ...], ...]  # by the left and the right word's tag

UNBOUNDED = 1 << 20
_FARTHEST_COUNTED = 50
_PAIRS_WORTH_A_LINK = 1000
_EVIDENCE = 2  # in links: a bound needs that much in its favour, so rare tags get none


def learn_length_dictionary(graphs: Links, tags: Ints, count: int) -> LengthDictionary:
    """Cut each pair of tags off where words beyond are linked too seldom to be worth scoring."""
    first = first_words(graphs.lengths, graphs.offsets)
    left, right = tags[first + graphs.left], tags[first + graphs.right]
    worth = np.zeros((count * count, _FARTHEST_COUNTED + 1))
    distances = np.minimum(graphs.right - graphs.left, _FARTHEST_COUNTED)
    np.add.at(worth, (left * count + right, distances), 1)
    room = np.repeat(offsets_of(graphs.lengths)[1:], graphs.lengths) - np.arange(len(tags))
    for distance in range(1, _FARTHEST_COUNTED + 1):
        words = np.flatnonzero(room > distance)
        pairs = np.bincount(tags[words] * count + tags[words + distance], minlength=count * count)
        worth[:, distance] -= pairs / _PAIRS_WORTH_A_LINK
    within = worth.cumsum(axis=1)
    bounded = within.max(axis=1) - within[:, -1] > _EVIDENCE
    reach = np.where(bounded, np.maximum(within.argmax(axis=1), 1), UNBOUNDED)
    return tuple(map(tuple, reach.reshape(count, count).tolist()))


@kernel
def pairs_within(lengths: Ints, tags: Ints, reach: Ints) -> Links:
    """All pairs of words within reach, as links without a direction."""
    room = 1
    for length in lengths:
        room += length * (length - 1) // 2
    left, right = np.empty(room, np.int32), np.empty(room, np.int32)
    offsets, first, count = np.zeros(len(lengths) + 1, np.int32), 0, 0
    for sentence, length in enumerate(lengths):
        for start in range(length):
            bounds = reach[tags[first + start]]
            for end in range(start + 1, length):
                left[count], right[count] = start, end
                count += end - start <= bounds[tags[first + end]]
        offsets[sentence + 1] = count
        first += length
    return Links(lengths, offsets, left[:count], right[:count], np.zeros(count, np.int32))
