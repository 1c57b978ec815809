"""A column of strings whose questions are answered once for each distinct value."""

from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, Hashes
from raybook.learning.strings import hash_folded


class Categorical:
    """Lists of words are given as one string, with spaces between them."""

    def __init__(self, strings: pa.Array) -> None:
        self.strings = strings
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
        return self._places(words).astype(np.int16)[self.codes]

    def among(self, words: str) -> Flags:
        return (self._places(words) > 0)[self.codes]

    def matches(self, pattern: str) -> Flags:
        return flags(pc.match_substring_regex(self.distinct, pattern))[self.codes]

    def _places(self, words: str) -> Array:
        return pc.index_in(self.folded, _listed(words)).fill_null(-1).to_numpy() + 1


def flags(values: pa.Array) -> Flags:
    return values.fill_null(False).to_numpy(zero_copy_only=False)


@cache
def _listed(words: str) -> pa.Array:
    return pa.array(words.split(), pa.string())
