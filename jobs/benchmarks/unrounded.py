"""A network's forward pass in PyTorch with 32-bit weights, to put in place of the 8-bit one."""

import numpy as np
import torch

from raybook.corpus.arrays import Floats, Ints
from raybook.parsers.neural.architecture import Architecture
from raybook.parsers.neural.forward import NetworkOutput
from raybook.parsers.neural.torch_network import TorchNetwork


class UnroundedNetwork:
    def __init__(self, architecture: Architecture, weights: Floats) -> None:
        self._weights = {name: torch.tensor(it) for name, it in architecture.views(weights).items()}
        self._network = TorchNetwork(architecture, self._weights)

    @torch.no_grad()
    def forward(self, pieces: Ints, offsets: Ints, floor: float) -> NetworkOutput:
        readings = []
        for first, length in zip(offsets, np.diff(offsets), strict=False):
            embedded = self._weights["embeddings.weights"][pieces[None, first : first + length]]
            pairs = (1 - torch.eye(length)[None]).nonzero().T
            scores = self._network(embedded.sum(dim=2), torch.tensor([length]), pairs)
            of_pairs = scores.arcs[tuple(pairs)]
            kept = of_pairs > floor
            heads, dependents = (first + pairs[1:, kept]).int()
            readings.append(
                (scores.words[0], heads, dependents, of_pairs[kept], scores.labels[kept])
            )
        return NetworkOutput(*(torch.cat(parts).numpy() for parts in zip(*readings, strict=True)))
