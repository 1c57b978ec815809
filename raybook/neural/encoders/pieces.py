"""The default encoder: a word is the sum of its pieces' vectors (Bojanowski et al. 2017)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import writer
from raybook.neural.encoders.base import Encode
from raybook.neural.encoders.vocabulary import Vocabulary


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
            distinct = tokens.dictionary_encode()
            sums = np.zeros((len(distinct.dictionary), self.width), np.float32)
            _sum_embeddings(weights, scales, self.vocabulary.rows(distinct.dictionary), sums)
            return sums.take(distinct.indices.to_numpy(), axis=0)

        return encode


@writer
def _sum_embeddings(weights: Array, scales: Floats, pieces: Ints, sums: Floats) -> None:
    for word in range(len(pieces)):
        for piece in pieces[word]:
            total, row, scale = sums[word], weights[piece], scales[piece]
            for column in range(len(row)):
                total[column] += np.float32(row[column]) * scale
