"""A network's forward pass in PyTorch with 32-bit weights, to put in place of the 8-bit one."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np
import pyarrow as pa
import torch

from raybook.corpus.arrays import Floats, Ints
from raybook.neural.architecture import TOP_SCORES, Architecture
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.forward import NetworkOutput
from raybook.neural.torch.network import TorchNetwork


class FloatNetwork:
    def __init__(self, architecture: Architecture, weights: Floats) -> None:
        self._weights = {name: torch.tensor(it) for name, it in architecture.views(weights).items()}
        self._architecture, self._network = architecture, TorchNetwork(architecture, self._weights)

    @torch.no_grad()
    def forward(self, tokens: pa.Array, offsets: Ints, floor: float) -> Iterator[NetworkOutput]:
        pieces = cast(PieceEncoder, self._architecture.encoder).vocabulary.rows(tokens)
        for first, length in zip(offsets, np.diff(offsets), strict=False):
            embedded = self._weights["embeddings.weights"][pieces[None, first : first + length]]
            pairs = (1 - torch.eye(length)[None]).nonzero().T
            scores = self._network(embedded.sum(dim=2), torch.tensor([length]), pairs)
            of_pairs = scores.arcs[tuple(pairs)]
            kept = of_pairs > floor
            as_top, *by_class = scores.words[0].split(
                [TOP_SCORES, *self._architecture.heads.values()], 1
            )
            arcs = *(first + pairs[1:, kept]).int(), of_pairs[kept], scores.labels[kept]
            by_head = dict(zip(self._architecture.heads, map(np.array, by_class), strict=True))
            yield NetworkOutput(cast(Any, None), as_top.numpy(), by_head, *map(np.array, arcs))
