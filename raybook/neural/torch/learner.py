"""A worker's local steps on the network. The layers learn by AdamW, the encoder in its own way."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from raybook.corpus.arrays import Floats
from raybook.corpus.batch import Batch
from raybook.neural.encoders.base import Encoder, EncoderLearner, Learning
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.pretrained import PretrainedEncoder, require_transformers
from raybook.neural.spec import NetworkSpec
from raybook.neural.targets import Minibatch, Targets, minibatches
from raybook.neural.torch.adam import Adam, views
from raybook.neural.torch.network import TorchNetwork, loss_of
from raybook.neural.torch.pieces import PieceLearner
from raybook.steps.analysis import Example
from raybook.steps.base import Round

_WARMING, _COOLING = 0.02, 0.7  # the shares of training in which the rate rises and falls
_WEIGHT_DECAY = 0.05


class NetworkLearner:
    def __init__(self, spec: NetworkSpec) -> None:
        self._spec, self._shapes = spec, spec.architecture.layer_parameters()
        self._device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self._precision = _precision(self._device)
        # All that learning changes lies in one vector, which the driver averages and stores.
        dense = sum(map(math.prod, self._shapes.values()))
        sizes = [spec.architecture.size - dense, dense, 2 * dense + 1, spec.encoder.memory]
        self._state = torch.zeros(sum(sizes), device=self._device)
        of_encoder, self._layers, memory, encoder_memory = self._state.split(sizes)
        self._optimiser = Adam([self._layers], memory, _WEIGHT_DECAY)
        self._encoder = _encoder_learner(
            spec.encoder, Learning(of_encoder, encoder_memory, spec.dropout)
        )

    def set_weights(self, values: Floats) -> None:
        """As training starts there are only weights, and the optimiser's part stays zero."""
        self._state[: len(values)] = torch.from_numpy(values.copy())

    def learn(self, examples: Sequence[tuple[Example, float]], turn: Round) -> Floats | None:
        if not examples:
            return None
        rng = np.random.default_rng(turn[:3])
        bank = Batch.concatenate(example.gold.batch for example, _ in examples)
        batches = minibatches(self._spec, bank, rng)
        for done, minibatch in enumerate(batches):
            progress = turn.epochs_after((done + 0.5) / len(batches)) / self._spec.epochs
            self._descend(minibatch, min(progress / _WARMING, 1, (1 - progress) / _COOLING), rng)
        return self._state.to("cpu", copy=True).numpy()

    def _descend(self, minibatch: Minibatch, pace: float, rng: np.random.Generator) -> None:
        spec, (tokens, lengths, targets) = self._spec, minibatch
        halves = self._precision == torch.bfloat16
        with torch.autocast(self._device.type, torch.bfloat16, enabled=halves):
            encoded, of_encoder = self._encoder.encode(tokens, lengths, rng)
        targets = Targets(*map(self._tensor, targets))
        layers = self._layers.detach().to(self._precision).requires_grad_()

        def drop(states: Tensor) -> Tensor:
            kept = rng.random((len(states), 1, states.shape[2]), np.float32) >= spec.dropout
            return states * self._tensor(kept / np.float32(1 - spec.dropout)).to(states.dtype)

        named = dict(zip(self._shapes, views(layers, self._shapes.values()), strict=True))
        network = TorchNetwork(spec.architecture, named, drop)
        scores = network(encoded.to(self._precision), self._tensor(lengths), targets.arcs)
        loss = loss_of(spec.architecture, scores, self._tensor(lengths), targets)
        *gradients, of_layers = torch.autograd.grad(
            loss / spec.batch_words, [*of_encoder, layers], materialize_grads=True
        )
        self._optimiser.descend([of_layers], pace * spec.rate)
        self._encoder.descend(gradients, pace * spec.embedding_rate)

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self._device)


def _encoder_learner(encoder: Encoder, learning: Learning) -> EncoderLearner:
    if isinstance(encoder, PieceEncoder):
        return PieceLearner(encoder.vocabulary, learning)
    assert isinstance(encoder, PretrainedEncoder)
    require_transformers()
    from raybook.neural.torch.transformer import TransformerLearner

    return TransformerLearner(encoder.description, encoder.subwords, learning)


def _precision(device: torch.device) -> torch.dtype:
    has_halves = device.type == "cpu" and torch.cpu.get_capabilities().get("avx512_bf16")
    return torch.bfloat16 if has_halves else torch.float32
