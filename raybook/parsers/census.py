"""How many tokens a graph bank has and which words, counted in bounded memory."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array

_MOST_WORDS = 300_000


class Census(NamedTuple):
    tokens: int
    words: pa.Array
    counts: Array

    @classmethod
    def of(cls, tokens: pa.Array) -> "Census":
        counted = pc.value_counts(tokens)
        return cls(len(tokens), counted.field("values"), counted.field("counts").to_numpy())

    def merged(self, other: "Census") -> "Census":
        """Past a limit the rarest words are forgotten, and are counted afresh if they return."""
        both = pa.concat_arrays([self.words, other.words]).dictionary_encode()
        counts = np.bincount(both.indices, np.append(self.counts, other.counts)).astype(np.int64)
        kept = np.argsort(-counts, kind="stable")[:_MOST_WORDS]
        return Census(self.tokens + other.tokens, both.dictionary.take(kept), counts[kept])
