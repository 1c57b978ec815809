"""The traits in Table 1 of Thomson et al. (2014) that come from a syntactic tree."""

import numpy as np

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.features.words import WordAttributes
from raybook.jit import i64, kernel
from raybook.learning.feature_hashing import NO_WORD
from raybook.learning.strings import absorb, hash_names

MULTIPLIER = 0x9E3779B1  # odd, and so it has an inverse in 32 bits

_DEEPEST = 64  # also ends the climb where a given tree has a cycle
_LONGEST_PATH = 12  # steps; all longer paths look alike
_PREPOSITIONS = hash_names(["IN", "ADP"])


def syntax_traits(words: WordAttributes, heads: Ints, dependents: Ints) -> dict[str, Array]:
    """Nothing where there is no tree."""
    parents = words.parents
    if parents is None:
        return {}
    tags, relations = words("tag"), words("relation") * MULTIPLIER
    lexical = np.where(np.isin(tags, _PREPOSITIONS), words("word"), tags)
    sides = (np.arange(len(parents)) < parents).astype(np.uint32) + 1
    marks = np.array([relations + tags, relations + lexical, sides])
    paths, ups, downs, ancestors = _paths(parents, depths_of(parents), marks, heads, dependents)
    ranks, is_parent = _ranks(parents), parents[dependents] == heads

    def children(marked: Hashes) -> Hashes:
        sums = np.zeros(len(parents), np.uint32)
        np.add.at(sums, parents, marked * np.uint32(MULTIPLIER) ** (ranks + 1))
        return sums[heads]

    return {
        "tag_path": paths[0] + tags[ancestors],
        "lexical_path": paths[1] + lexical[ancestors],
        "ups_and_downs": ups * (_LONGEST_PATH + 1) + downs,
        "sided_path": paths[2],
        "is_parent": is_parent,
        "path_length": ups + downs,
        "subcategorisation": children(relations + sides),
        "tagged_subcategorisation": children(relations + sides + tags),
        # Together with one of the two above, this marks the dependent's place in it.
        "child_rank": (ranks[dependents] + 1) * is_parent,
    }


def depths_of(parents: Ints) -> Ints:
    """1 for a root, and 0 for NO_WORD, which stands above all roots."""
    depths, above = np.zeros(len(parents), np.int32), np.append(np.arange(len(parents) - 1), -1)
    for _ in range(_DEEPEST):
        if not (climbing := above != NO_WORD).any():
            break
        depths += climbing
        above = parents[above]
    return depths


def _ranks(parents: Ints) -> Hashes:
    """Each word's place among its parent's children."""
    order = np.argsort(parents, kind="stable")
    ranks = np.empty(len(parents), np.uint32)
    ranks[order] = np.arange(len(parents)) - np.searchsorted(parents[order], parents[order])
    return ranks


@kernel
def _paths(
    parents: Ints, depths: Ints, marks: Hashes, heads: Ints, dependents: Ints
) -> tuple[Hashes, Ints, Ints, Ints]:
    """For each row of `marks`, a hash of those below the common ancestor; the steps up to that
    word and down from it; and the word."""
    paths = np.zeros((len(marks), len(heads)), np.uint32)
    ups, downs = np.zeros(len(heads), np.int32), np.zeros(len(heads), np.int32)
    ancestors = np.full(len(heads), NO_WORD, np.int32)
    for pair in range(len(heads)):
        head, dependent = i64(heads[pair]), i64(dependents[pair])
        while head != dependent and ups[pair] + downs[pair] < _LONGEST_PATH:
            rises = depths[head] >= depths[dependent]
            word = head if rises else dependent
            for row in range(len(marks)):
                paths[row, pair] = absorb(absorb(paths[row, pair], marks[row, word]), 1 + rises)
            if rises:
                head, ups[pair] = i64(parents[head]), ups[pair] + 1
            else:
                dependent, downs[pair] = i64(parents[dependent]), downs[pair] + 1
        if head == dependent:
            ancestors[pair] = head
        else:
            ups[pair] = downs[pair] = 0
            for row in range(len(marks)):
                paths[row, pair] = 0
    return paths, ups, downs, ancestors
