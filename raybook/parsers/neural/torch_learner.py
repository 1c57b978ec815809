"""A worker's local steps on the network: AdamW for the layers, RMSProp for embeddings in use."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from raybook.corpus.arrays import Floats
from raybook.corpus.batch import Batch
from raybook.parsers.neural.spec import NetworkSpec
from raybook.parsers.neural.targets import Targets, minibatches
from raybook.parsers.neural.torch_network import TorchNetwork, loss_of
from raybook.parsers.neural.vocabulary import UNSEEN
from raybook.steps.analysis import Example
from raybook.steps.base import Round

_WARMING, _COOLING = 0.02, 0.7  # the shares of training in which the rate rises and falls
_LONGEST_GRADIENT = 2.0
_WEIGHT_DECAY = 0.05
_ROW_MEMORY = 0.98


class NetworkLearner:
    def __init__(self, step: NetworkSpec) -> None:
        self._step, architecture = step, step.architecture
        self._device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        has_halves = self._device.type == "cpu" and torch.cpu.get_capabilities().get("avx512_bf16")
        self._precision = torch.bfloat16 if has_halves else torch.float32
        (_, table), *layers = architecture.parameters().items()
        self._shapes = dict(layers)
        # All that learning changes lies in one vector, which the driver averages and stores.
        dense = architecture.size - math.prod(table)
        sizes = [math.prod(table), dense, dense, dense, 1, architecture.pieces, architecture.pieces]
        self._state = torch.zeros(sum(sizes), device=self._device)
        embeddings, self._layers, mean, squares, steps, *by_row = self._state.split(sizes)
        self._embeddings, (self._row_squares, self._row_mass) = embeddings.view(table), by_row
        self._optimiser = torch.optim.AdamW(
            [self._layers], betas=(0.9, 0.95), weight_decay=_WEIGHT_DECAY, fused=True
        )
        self._optimiser.state[self._layers] = {
            "exp_avg": mean,
            "exp_avg_sq": squares,
            "step": steps[0],
        }

    def set_weights(self, values: Floats) -> None:
        """As training starts there are only weights, and the optimiser's part stays zero."""
        self._state[: len(values)] = torch.from_numpy(values.copy())

    def learn(self, examples: Sequence[tuple[Example, float]], turn: Round) -> Floats | None:
        if not examples:
            return None
        rng = np.random.default_rng(turn[:3])
        bank = Batch.concatenate(example.gold.batch for example, _ in examples)
        batches = minibatches(self._step, bank, rng)
        for done, targets in enumerate(batches):
            progress = turn.epochs_after((done + 0.5) / len(batches)) / self._step.epochs
            self._descend(targets, min(progress / _WARMING, 1, (1 - progress) / _COOLING), rng)
        return self._state.to("cpu", copy=True).numpy()

    def _descend(self, targets: Targets, pace: float, rng: np.random.Generator) -> None:
        step = self._step
        # Rare pieces are hidden more often, so that the network learns to do without new ones.
        chances = step.dropout * (0.5 + targets.pieces / step.architecture.pieces)
        pieces = np.where(rng.random(chances.shape) < chances, UNSEEN, targets.pieces)
        used, bags = map(self._tensor, np.unique(pieces, return_inverse=True))
        targets = Targets(*map(self._tensor, targets))
        rows = self._embeddings[used].requires_grad_()
        layers = self._layers.detach().to(self._precision).requires_grad_()

        def drop(states: Tensor) -> Tensor:
            kept = rng.random((len(states), 1, states.shape[2]), np.float32) >= step.dropout
            return states * self._tensor(kept / np.float32(1 - step.dropout)).to(states.dtype)

        sums = functional.embedding_bag(bags.flatten(0, 1), rows, mode="sum")
        embedded = sums.unflatten(0, pieces.shape[:2]).to(self._precision)
        network = TorchNetwork(step.architecture, self._named(layers), drop)
        loss = loss_of(step.architecture, network(embedded, targets.lengths, targets.arcs), targets)
        of_rows, of_layers = torch.autograd.grad(loss / step.batch_words, [rows, layers])
        self._move_layers(of_layers.float(), pace * step.rate)
        self._move_rows(used, of_rows, pace * step.embedding_rate)

    def _move_layers(self, gradient: Tensor, rate: float) -> None:
        self._layers.grad = gradient
        torch.nn.utils.clip_grad_norm_(self._layers, _LONGEST_GRADIENT)
        self._optimiser.param_groups[0]["lr"] = rate
        self._optimiser.step()

    def _move_rows(self, used: Tensor, gradient: Tensor, rate: float) -> None:
        """A row remembers one mean square, over the steps that it took part in."""
        squares = self._row_squares[used].lerp(gradient.square().mean(dim=1), 1 - _ROW_MEMORY)
        mass = _ROW_MEMORY * self._row_mass[used] + (1 - _ROW_MEMORY)
        self._row_squares[used], self._row_mass[used] = squares, mass
        self._embeddings[used] -= gradient * (rate / ((squares / mass).sqrt() + 1e-7))[:, None]
        self._embeddings[UNSEEN] = 0

    def _named(self, layers: Tensor) -> dict[str, Tensor]:
        parts = layers.split([math.prod(shape) for shape in self._shapes.values()])
        return {
            name: part.view(shape)
            for (name, shape), part in zip(self._shapes.items(), parts, strict=True)
        }

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self._device)
