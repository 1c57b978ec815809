"""A column of strings whose questions are answered once for each distinct value."""

import threading
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import regex

from raybook.corpus.arrays import Array, Flags, Hashes
from raybook.learning.strings import hash_folded

_MOST_REMEMBERED = 200_000


class _Vocabulary(dict[str, int]):
    """Numbers the strings of all batches, so that an answer about one is worked out only once."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self.folded: list[str] = []
        self._answers: dict[str, Array] = {}

    def __missing__(self, string: str) -> int:
        self[string] = len(self.strings)
        self.strings.append(string)
        self.folded.append(string.lower().replace("’", "'"))
        return self[string]

    def answers(self, question: str, ask: Callable[[str], object], strings: list[str]) -> Array:
        known = self._answers.get(question, _NO_ANSWERS)
        if len(known) < len(strings):
            new = [answer or 0 for answer in map(ask, strings[len(known) :])]
            known = self._answers[question] = np.append(known, np.array(new, np.int16))
        return known


_NO_ANSWERS = np.zeros(0, np.int16)
_of_thread = threading.local()


class Categorical:
    """Lists of words are given as one string, with spaces between them.

    Columns of one `kind`, such as lemmas, share their answers.
    """

    def __init__(self, strings: pa.Array, kind: str = "other") -> None:
        self.strings, self._kind = strings, kind
        encoded = strings.fill_null("").dictionary_encode()
        self.distinct: pa.Array = encoded.dictionary
        self.codes: Array = encoded.indices.to_numpy().astype(np.intp)

    @cached_property
    def folded(self) -> pa.Array:
        """The distinct values in lower case, with plain apostrophes."""
        return pc.replace_substring(pc.utf8_lower(self.distinct), "’", "'")

    @cached_property
    def distinct_hashes(self) -> Hashes:
        return hash_folded(self.distinct)

    @cached_property
    def hashes(self) -> Hashes:
        """Equal for values that differ only in case."""
        return self.distinct_hashes[self.codes]

    def numbers(self, words: str) -> Array:
        """Each value's place among some words in lower case, from 1; 0 for any other."""
        vocabulary, numbers = self._numbered
        return vocabulary.answers(words, _places(words).get, vocabulary.folded).take(numbers)

    def among(self, words: str) -> Flags:
        return self.numbers(words) > 0

    def matches(self, pattern: str) -> Flags:
        return self.computed(f"/{pattern}", _matcher(pattern)) > 0

    def computed(self, name: str, function: Callable[[str], int]) -> Array:
        """A function of each value. Its results are small numbers, and are remembered by `name`."""
        vocabulary, numbers = self._numbered
        return vocabulary.answers(name, function, vocabulary.strings).take(numbers)

    @cached_property
    def _numbered(self) -> tuple[_Vocabulary, Array]:
        vocabulary = getattr(_of_thread, self._kind, None)
        if vocabulary is None or len(vocabulary) > _MOST_REMEMBERED:
            setattr(_of_thread, self._kind, vocabulary := _Vocabulary())
        numbers = np.fromiter(map(vocabulary.__getitem__, self.distinct.to_pylist()), np.intp)
        return vocabulary, numbers[self.codes]


def flags(values: pa.Array) -> Flags:
    return values.fill_null(False).to_numpy(zero_copy_only=False)


@cache
def _places(words: str) -> dict[str, int]:
    return {word: place for place, word in reversed(list(enumerate(words.split(), 1)))}


@cache
def _matcher(pattern: str) -> Callable[[str], bool]:
    search = regex.compile(pattern).search
    return lambda string: search(string) is not None
