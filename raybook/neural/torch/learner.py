"""A worker's local steps of gradient descent. Layers learn by AdamW, an encoder in its own way."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np
import torch
from torch import Tensor

from raybook.corpus.arrays import Floats
from raybook.neural.encoders.base import Encoder, EncoderLearner, Learning
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.pretrained import PretrainedEncoder, require_transformers
from raybook.neural.parameters import Parameters, size_of
from raybook.neural.torch.adam import Adam, views
from raybook.neural.torch.pieces import PieceLearner
from raybook.steps.analysis import Example
from raybook.steps.base import Round

Minibatch = TypeVar("Minibatch")

_WARM_UP_SHARE, _DECAY_SHARE = 0.02, 0.7  # of all training
_WEIGHT_DECAY = 0.05


class Hyperparameters(Protocol):
    @property
    def epochs(self) -> int: ...

    @property
    def batch_words(self) -> int: ...

    @property
    def rate(self) -> float:
        """The peak learning rate of the layers."""

    @property
    def embedding_rate(self) -> float:
        """That of the encoder."""


def learning_rate_schedule(progress: float) -> float:
    """The share of the peak learning rate: a linear warm-up, a plateau, and a linear decay to 0."""
    return min(progress / _WARM_UP_SHARE, 1, (1 - progress) / _DECAY_SHARE)


class GradientLearner(ABC, Generic[Minibatch]):
    def __init__(
        self, settings: Hyperparameters, encoder: Encoder, layers: Parameters, piece_dropout: float
    ) -> None:
        self._settings, self._shapes = settings, layers
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.precision = _precision(self.device)
        # All that learning changes is one vector, which workers average and a checkpoint stores.
        dense = size_of(layers)
        sizes = [size_of(encoder.parameters()), dense, 2 * dense + 1, encoder.memory]
        self._state = torch.zeros(sum(sizes), device=self.device)
        of_encoder, self._layers, memory, encoder_memory = self._state.split(sizes)
        self._optimiser = Adam([self._layers], memory, _WEIGHT_DECAY)
        self.encoder = _encoder_learner(
            encoder, Learning(of_encoder, encoder_memory, piece_dropout)
        )

    @abstractmethod
    def minibatches(self, examples: list[Example], rng: np.random.Generator) -> Sequence[Minibatch]:
        """In the order in which to learn them."""

    @abstractmethod
    def loss(
        self, minibatch: Minibatch, weights: dict[str, Tensor], rng: np.random.Generator
    ) -> tuple[Tensor, list[Tensor]]:
        """The summed loss, and the tensors that `encoder.encode` named."""

    def set_weights(self, values: Floats) -> None:
        """As training starts there are only weights, and the optimiser's part stays zero."""
        self._state[: len(values)] = torch.from_numpy(values.copy())

    def learn(self, examples: Sequence[tuple[Example, float]], turn: Round) -> Floats | None:
        if not examples:
            return None
        rng = np.random.default_rng(turn[:3])
        batches = self.minibatches([example for example, _ in examples], rng)
        for done, minibatch in enumerate(batches):
            progress = turn.epochs_after((done + 0.5) / len(batches)) / self._settings.epochs
            self._descend(minibatch, learning_rate_schedule(progress), rng)
        return self._state.to("cpu", copy=True).numpy()

    def tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self.device)

    def _descend(self, minibatch: Minibatch, rate_share: float, rng: np.random.Generator) -> None:
        layers = self._layers.detach().to(self.precision).requires_grad_()
        weights = dict(zip(self._shapes, views(layers, self._shapes.values()), strict=True))
        loss, of_encoder = self.loss(minibatch, weights, rng)
        *gradients, of_layers = torch.autograd.grad(
            loss / self._settings.batch_words, [*of_encoder, layers], materialize_grads=True
        )
        self._optimiser.descend([of_layers], rate_share * self._settings.rate)
        self.encoder.descend(gradients, rate_share * self._settings.embedding_rate)


def _encoder_learner(encoder: Encoder, learning: Learning) -> EncoderLearner:
    if isinstance(encoder, PieceEncoder):
        return PieceLearner(encoder.vocabulary, learning)
    assert isinstance(encoder, PretrainedEncoder)
    require_transformers()
    from raybook.neural.torch.transformer import TransformerLearner

    return TransformerLearner(encoder.description, encoder.subwords, learning)


def _precision(device: torch.device) -> torch.dtype:
    has_bf16 = device.type == "cpu" and torch.cpu.get_capabilities().get("avx512_bf16")
    return torch.bfloat16 if has_bf16 else torch.float32
