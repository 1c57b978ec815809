"""The default encoder: a word is the sum of its pieces' vectors (Bojanowski et al. 2017)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import writer
from raybook.neural.encoders.base import Encode
from raybook.neural.encoders.vocabulary import Vocabulary
from raybook.neural.layers.dense import new_zeros
from raybook.simd.elementwise import add_scaled
from raybook.simd.intrinsics import prefetch

_WORDS_AHEAD, _CACHE_LINE = 4, 64


class PieceEncoder(NamedTuple):
    vocabulary: Vocabulary
    width: int

    @property
    def memory(self) -> int:
        return 2 * len(self.vocabulary)

    @property
    def fewest_words(self) -> int:
        return 1

    def parameters(self) -> dict[str, tuple[int, ...]]:
        return {"embeddings.weights": (len(self.vocabulary), self.width)}

    def costs(self, tokens: pa.Array, offsets: Ints) -> Array:
        return np.diff(offsets)

    def for_parsing(self, arrays: Mapping[str, Array]) -> Encode:
        weights, scales = arrays["embeddings.weights"], arrays["embeddings.scales"]

        def encode(tokens: pa.Array, offsets: Ints) -> Floats:
            sums = new_zeros(len(tokens), self.width)
            _sum_embeddings(weights, scales, self.vocabulary.rows(tokens), sums)
            return sums

        return encode


@writer
def _sum_embeddings(weights: Array, scales: Floats, pieces: Ints, sums: Floats) -> None:
    for word in range(len(pieces)):
        # A rare word's rows are in no cache.
        for piece in pieces[min(word + _WORDS_AHEAD, len(pieces) - 1)]:
            prefetch(scales, piece)
            for column in range(0, weights.shape[1], _CACHE_LINE):
                prefetch(weights[piece], column)
        for piece in pieces[word]:
            add_scaled(sums[word], (sums[word], weights[piece], scales[piece]))
