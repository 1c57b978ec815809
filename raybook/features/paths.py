"""Traits of the way from one word to another through a tree (Sun et al. 2017, 5.1)."""

import numpy as np

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.features.words import WordAttributes
from raybook.jit import i64, inline, kernel
from raybook.learning.feature_hashing import NO_WORD
from raybook.learning.strings import absorb

_MOST_STEPS = 3  # up, and down again; all longer paths look alike


def path_traits(words: WordAttributes, heads: Ints, dependents: Ints) -> dict[str, Array]:
    """The `steps` up and down, the relations on the `path`, its `path_tags`, and the role of
    the common `ancestor`. Nothing where there is no tree."""
    if words.parents is None:
        return {}
    traits = _paths(words.parents, words("relation"), words("coarse"), heads, dependents)
    return dict(zip(("steps", "path", "path_tags", "ancestor"), traits, strict=True))


@kernel
def _paths(parents: Ints, relations: Hashes, tags: Hashes, heads: Ints, dependents: Ints) -> Array:
    traits = np.zeros((4, len(heads)), np.int64)
    for arc in range(len(heads)):
        ancestor, up, down = _meet(parents, i64(heads[arc]), i64(dependents[arc]))
        traits[3, arc] = ancestor
        if ancestor == NO_WORD:
            continue
        path = path_tags = traits[0, arc] = 1 + (_MOST_STEPS + 1) * up + down
        for word in (i64(heads[arc]), i64(dependents[arc])):
            while word != ancestor:
                path, path_tags = absorb(path, relations[word]), absorb(path_tags, tags[word])
                word = parents[word]
        traits[1, arc], traits[2, arc] = path, absorb(path_tags, tags[ancestor])
    return traits


@inline
def _meet(parents: Ints, head: int, dependent: int) -> tuple[int, int, int]:
    for up in range(_MOST_STEPS + 1):
        word = dependent
        for down in range(_MOST_STEPS + 1):
            if word == head:
                return head, up, down
            word = parents[word]
        head = parents[head]
    return NO_WORD, 0, 0
