"""AdamW whose whole state lies in given vectors, so that it can be averaged and stored."""

import math
from collections.abc import Iterable, Sequence

import torch
from torch import Tensor

_MAXIMUM_GRADIENT_NORM = 2.0


class Adam:
    def __init__(self, weights: Sequence[Tensor], memory: Tensor, decay: float) -> None:
        """`memory` has room for two numbers a weight, and one more for each tensor."""
        self._weights, shapes = list(weights), [it.shape for it in weights]
        size = sum(map(math.prod, shapes))
        means, squares, steps = memory.split([size, size, len(shapes)])
        self._optimiser = torch.optim.AdamW(
            self._weights, betas=(0.9, 0.95), weight_decay=decay, fused=True
        )
        for tensor, mean, square, step in zip(
            weights, views(means, shapes), views(squares, shapes), steps, strict=True
        ):
            self._optimiser.state[tensor] = {"exp_avg": mean, "exp_avg_sq": square, "step": step}

    def descend(self, gradients: Iterable[Tensor], rate: float) -> None:
        for tensor, gradient in zip(self._weights, gradients, strict=True):
            tensor.grad = gradient.float().contiguous()
        torch.nn.utils.clip_grad_norm_(self._weights, _MAXIMUM_GRADIENT_NORM)
        self._optimiser.param_groups[0]["lr"] = rate
        self._optimiser.step()
        self._optimiser.zero_grad()


def views(vector: Tensor, shapes: Iterable[Sequence[int]]) -> list[Tensor]:
    shapes = list(shapes)
    parts = vector.split([math.prod(shape) for shape in shapes])
    return [part.view(shape) for part, shape in zip(parts, shapes, strict=True)]
