"""The protocol of encoders. The layers above know an encoder only by what is here."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints

if TYPE_CHECKING:
    from torch import Tensor

# From the tokens of some sentences, and where each sentence starts, to a vector for each token.
Encode = Callable[[pa.Array, Ints], Floats]


class Learning(NamedTuple):
    """An encoder's part of a worker's state, which it changes in place, and how it learns."""

    weights: "Tensor"
    memory: "Tensor"  # of its optimiser
    dropout: float


class EncoderLearner(Protocol):
    def encode(
        self, tokens: pa.Array, lengths: Array, rng: np.random.Generator
    ) -> "tuple[Tensor, list[Tensor]]":
        """The vectors, by sentence and word, and the tensors that need a gradient for them."""

    def descend(self, gradients: "Sequence[Tensor]", rate: float) -> None:
        """Step along the gradients of what the last `encode` named."""


class Encoder(Protocol):
    @property
    def width(self) -> int:
        """Of a word's vector."""

    @property
    def memory(self) -> int:
        """How many numbers its optimiser remembers."""

    @property
    def fewest_words(self) -> int:
        """How many it needs at a time to run at full speed."""

    def parameters(self) -> dict[str, tuple[int, ...]]:
        """The shape of each array. A matrix is named `....weights`, and is stored in 8 bits."""

    def costs(self, tokens: pa.Array, offsets: Ints) -> Array:
        """How long each sentence is to this encoder, so that like ones are batched together."""


def padded(by_word: Array, lengths: Array, padding: int) -> Array:
    """By sentence and word."""
    is_word = np.arange(lengths.max()) < lengths[:, None]
    table = np.full(is_word.shape + by_word.shape[1:], padding, by_word.dtype)
    table[is_word] = by_word
    return table
