"""The attributes of a batch's words, as feature templates name them.

`lemma` is a word's own. `lemma+1` and `lemma-2` are a neighbour's, and `lemma<verb` and
`lemma>noun` those of the nearest word of that kind to the left and to the right.
Where there is a tree, `lemma^parent` is that of the word's parent.
Stored models depend on what each name means. Add new ones; never change one.
"""

import re
from functools import cache

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.jit import kernel
from raybook.learning.feature_hashing import NO_WORD
from raybook.learning.strings import SPELLINGS, hash_folded, hash_names, hash_spellings

# Kinds of word, by how Penn, Chinese Treebank and Universal tags begin. Other tag sets lose
# only the features that count kinds.
KINDS = {
    "other": (),
    "noun": ("N", "PRP", "PRON", "PROPN", "PN"),
    "verb": ("V", "MD", "AUX"),
    "preposition": ("IN", "TO", "ADP", "SCONJ", "P", "LC"),
    "conjunction": ("CC",),
    "determiner": ("DT", "DET", "PRP$", "PDT", "POS"),
    "punctuation": (".", ",", ":", "``", "''", "(", ")", "-", "PU", "HYPH"),
    "wh": ("W",),
}
# What stands in where a graph bank has no lemmas or no tags.
_STAND_INS = {"lemma": "word", "tag": "suffix2", "coarse": "shape"}
_NAME = re.compile(r"(\w+)(.*)")


class WordAttributes:
    """Columns of hashes: a value for each word, then one for `NO_WORD`. Computed on demand."""

    def __init__(self, tokens: pa.Array, offsets: Ints) -> None:
        self.offsets = offsets
        self.lengths = np.diff(offsets)
        self.parents: Ints | None = None
        self._tokens = tokens
        self._lemmas: pa.Array | None = None
        self._columns: dict[str, Hashes] = {"kind": np.zeros(len(self) + 1, np.uint32)}
        self._places: dict[str, Array] = {}

    def __len__(self) -> int:
        return int(self.offsets[-1])

    def set(self, name: str, values: Array) -> None:
        """Give the words an attribute, and forget what was derived from its earlier values."""
        self._forget(name)
        column = self._columns[name] = np.empty(len(self) + 1, np.uint32)
        column[:-1], column[NO_WORD] = values, 0xFFFFFFFF

    def set_lemmas(self, lemmas: pa.Array) -> None:
        self._forget("lemma")
        self._lemmas = lemmas

    def _forget(self, name: str) -> None:
        for derived in [known for known in self._columns if _split(known)[0] == name]:
            del self._columns[derived]

    def set_tags(self, names: tuple[str, ...], numbers: Ints) -> None:
        for attribute, values in _tag_attributes(names).items():
            self.set(attribute, values.take(numbers))

    def set_tree(self, parents: Ints, relations: Hashes) -> None:
        """Each word's parent, counted from the start of the batch or NO_WORD, and its relation."""
        self.parents = self._places["^parent"] = np.append(parents, NO_WORD).astype(np.int32)
        self.set("relation", relations)

    def __call__(self, name: str) -> Hashes:
        if name not in self._columns:
            self._compute(name)
        return self._columns[name]

    def _compute(self, name: str) -> None:
        attribute, place = _split(name)
        if place:
            self._columns[name] = self(attribute).take(self._place(place))
        elif name == "lemma" and self._lemmas is not None:
            self.set(name, hash_folded(self._lemmas))
        elif name in _STAND_INS:
            self._columns[name] = self(_STAND_INS[name])
        elif name in SPELLINGS:
            for spelling, hashes in zip(SPELLINGS, hash_spellings(self._tokens), strict=True):
                if spelling not in self._columns:
                    self.set(spelling, hashes)

    def _place(self, place: str) -> Array:
        if place not in self._places:
            if place[0] in "+-":
                self._places[place] = _shifted(self.offsets, int(place))
            else:
                kind, step = list(KINDS).index(place[1:]), 1 if place[0] == "<" else -1
                self._places[place] = _nearest(self.offsets, self("kind"), kind, step)
        return self._places[place]


@kernel
def _shifted(offsets: Ints, shift: int) -> Array:
    places = np.full(offsets[-1] + 1, NO_WORD, np.intp)
    for sentence in range(len(offsets) - 1):
        for word in range(offsets[sentence] - min(shift, 0), offsets[sentence + 1] - max(shift, 0)):
            places[word] = word + shift
    return places


@kernel
def _nearest(offsets: Ints, kinds: Hashes, kind: int, step: int) -> Array:
    """The last word of a kind that a walk through the sentence has passed."""
    places = np.full(offsets[-1] + 1, NO_WORD, np.intp)
    for sentence in range(len(offsets) - 1):
        first, stop, last = offsets[sentence], offsets[sentence + 1], NO_WORD
        for word in range(first if step > 0 else stop - 1, stop if step > 0 else first - 1, step):
            places[word] = last
            last = word if kinds[word] == kind else last
    return places


@cache
def _split(name: str) -> tuple[str, str]:
    match = _NAME.fullmatch(name)
    return (match[1], match[2]) if match else (name, "")


@cache
def _tag_attributes(tags: tuple[str, ...]) -> dict[str, Hashes]:
    return {
        "tag": hash_names(tags),
        "coarse": hash_names(tag[:2] for tag in tags),
        "kind": np.array([_kind_of(tag) for tag in tags], np.uint32),
    }


def _kind_of(tag: str) -> int:
    """The kind with the longest matching beginning. A bare `P` must be the whole tag."""
    matches = [
        (len(start), number)
        for number, starts in enumerate(KINDS.values())
        for start in starts
        if tag.startswith(start) and (start != "P" or tag == "P")
    ]
    return max(matches, default=(0, 0))[1]
