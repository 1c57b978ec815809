"""A column of strings whose questions are answered once for each distinct value."""

import threading
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import regex

from raybook.corpus.arrays import Array, Flags, Hashes
from raybook.documents.vocabulary import Vocabulary

_MOST_REMEMBERED = 64 << 20  # bytes
_of_thread = threading.local()


class Categorical:
    """Lists of words are given as one string, with spaces between them.

    Columns of one `kind`, such as lemmas, share their answers.
    """

    def __init__(self, strings: pa.Array, kind: str = "other") -> None:
        self.strings, self._kind = strings, kind

    @property
    def distinct(self) -> pa.Array:
        return self._encoded.dictionary

    @cached_property
    def codes(self) -> Array:
        """Each value's position in `distinct`."""
        return self._encoded.indices.to_numpy().astype(np.intp)

    @cached_property
    def folded(self) -> pa.Array:
        """The distinct values in lower case, with plain apostrophes."""
        return pc.replace_substring(pc.utf8_lower(self.distinct), "’", "'")

    @cached_property
    def identities(self) -> Array:
        """Numbers that are equal for equal values."""
        strings = self.strings.fill_null("") if self.strings.null_count else self.strings
        return self._vocabulary.number(strings.cast(pa.string()))

    @cached_property
    def hashes(self) -> Hashes:
        """Equal for values that differ only in case."""
        identities = self.identities
        return self._vocabulary.hashes.take(identities)

    def numbers(self, words: str) -> Array:
        """Each value's position among some words in lower case, from 1; 0 for any other."""
        return self._vocabulary.positions(words).take(self._folded_numbers, mode="clip")

    def among(self, words: str) -> Flags:
        return self.numbers(words) > 0

    def matches(self, pattern: str) -> Flags:
        return self.computed(f"/{pattern}", _matcher(pattern)) > 0

    def shape_matches(self, pattern: str) -> Flags:
        """Like `matches` but cheaper, for a pattern that cannot tell "cat" from "horse"."""
        identities = self.identities
        answers = self._vocabulary.answers(f"/{pattern}", _matcher(pattern), is_of_shape=True)
        return answers.take(identities) > 0

    def ends_with(self, endings: str) -> Flags:
        choices = tuple(endings.split())
        return self.computed(f"${endings}", lambda it: it.endswith(choices)) > 0

    def computed(self, name: str, function: Callable[[str], int]) -> Array:
        """A function of each value. Its results are small numbers, and are remembered by `name`."""
        identities = self.identities
        return self._vocabulary.answers(name, function).take(identities)

    @cached_property
    def _encoded(self) -> pa.DictionaryArray:
        return self.strings.fill_null("").dictionary_encode()

    @cached_property
    def _folded_numbers(self) -> Array:
        identities = self.identities
        return self._vocabulary.folded.take(identities)

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        vocabulary = getattr(_of_thread, self._kind, None)
        if vocabulary is None or vocabulary.size_in_bytes > _MOST_REMEMBERED:
            setattr(_of_thread, self._kind, vocabulary := Vocabulary())
        return vocabulary


def flags(values: pa.Array) -> Flags:
    return (values.fill_null(False) if values.null_count else values).to_numpy(zero_copy_only=False)


@cache
def _matcher(pattern: str) -> Callable[[str], bool]:
    search = regex.compile(pattern).search
    return lambda string: search(string) is not None
