"""Learning the vectors of pieces, by RMSProp on the rows in use."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import torch
from torch import Tensor
from torch.nn import functional

from raybook.corpus.arrays import Array
from raybook.neural.encoders.base import Learning, padded
from raybook.neural.encoders.vocabulary import UNSEEN, Vocabulary

_ROW_MEMORY = 0.98


class PieceLearner:
    def __init__(self, vocabulary: Vocabulary, learning: Learning) -> None:
        self._vocabulary, self._dropout = vocabulary, learning.dropout
        self._embeddings = learning.weights.view(len(vocabulary), -1)
        self._squares, self._mass = learning.memory.chunk(2)

    def encode(
        self, tokens: pa.Array, lengths: Array, rng: np.random.Generator
    ) -> tuple[Tensor, list[Tensor]]:
        pieces = padded(self._vocabulary.rows(tokens), lengths, UNSEEN)
        # Rare pieces are hidden more often, so that the network learns to do without new ones.
        chances = self._dropout * (0.5 + pieces / len(self._vocabulary))
        pieces = np.where(rng.random(chances.shape) < chances, UNSEEN, pieces)
        sums, needed = self.sums(pieces.reshape(-1, pieces.shape[2]))
        return sums.unflatten(0, pieces.shape[:2]), needed

    def sums(self, pieces: Array) -> tuple[Tensor, list[Tensor]]:
        """Like `encode`, for rows of the table by word and piece, without dropout or padding."""
        self._used, bags = (
            torch.from_numpy(it).to(self._embeddings.device)
            for it in np.unique(pieces, return_inverse=True)
        )
        rows = self._embeddings[self._used].requires_grad_()
        return functional.embedding_bag(bags, rows, mode="sum"), [rows]

    def descend(self, gradients: Sequence[Tensor], rate: float) -> None:
        """A row remembers one mean square, over the steps that it took part in."""
        [gradient], used = gradients, self._used
        squares = self._squares[used].lerp(gradient.square().mean(dim=1), 1 - _ROW_MEMORY)
        mass = _ROW_MEMORY * self._mass[used] + (1 - _ROW_MEMORY)
        self._squares[used], self._mass[used] = squares, mass
        self._embeddings[used] -= gradient * (rate / ((squares / mass).sqrt() + 1e-7))[:, None]
        self._embeddings[UNSEEN] = 0
