"""Training the whole network: its trunk, its graph scorer and its word heads."""

import numpy as np
import torch
from torch import Tensor

from raybook.corpus.batch import Batch
from raybook.neural.spec import NetworkSpec
from raybook.neural.targets import Minibatch, Targets, minibatches
from raybook.neural.torch.learner import GradientLearner
from raybook.neural.torch.network import TorchNetwork, loss_of, outlier_loss
from raybook.steps.analysis import Example


class NetworkLearner(GradientLearner[Minibatch]):
    def __init__(self, spec: NetworkSpec) -> None:
        super().__init__(spec, spec.encoder, spec.architecture.layer_parameters(), spec.dropout)
        self._spec = spec

    def minibatches(self, examples: list[Example], rng: np.random.Generator) -> list[Minibatch]:
        bank = Batch.concatenate(example.gold.batch for example in examples)
        return minibatches(self._spec, bank, rng)

    def loss(
        self, minibatch: Minibatch, weights: dict[str, Tensor], rng: np.random.Generator
    ) -> tuple[Tensor, list[Tensor]]:
        spec, uses_bf16 = self._spec, self.precision == torch.bfloat16
        with torch.autocast(self.device.type, torch.bfloat16, enabled=uses_bf16):
            encoded, of_encoder = self.encoder.encode(minibatch.tokens, minibatch.lengths, rng)
        lengths = self.tensor(minibatch.lengths)
        targets = Targets(*map(self.tensor, minibatch.targets))

        def dropout(states: Tensor) -> Tensor:
            """The same units of all words of a sentence (Gal and Ghahramani 2016)."""
            kept = rng.random((len(states), 1, states.shape[2]), np.float32) >= spec.dropout
            return states * self.tensor(kept / np.float32(1 - spec.dropout)).to(states.dtype)

        network = TorchNetwork(spec.architecture, weights, dropout)
        scores = network(encoded.to(self.precision), lengths, targets.arcs)
        loss = loss_of(spec.architecture, scores, lengths, targets)
        if spec.outlier_penalty:
            loss += spec.outlier_penalty * outlier_loss(scores.states)
        return loss, of_encoder
