"""A step's parameters: one long vector of floats in training, and named 8-bit arrays in a model."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from raybook.corpus.arrays import Array, Floats
from raybook.learning.averaging import Averager
from raybook.neural.layers.dense import quantise_weights
from raybook.steps.analysis import Example
from raybook.steps.base import Arrays, Shapes, TrainedStep

# The shape of each array, in the order in which the long vector holds them.
Parameters = dict[str, tuple[int, ...]]


def dense_parameters(layers: Mapping[str, tuple[int, int]]) -> Parameters:
    """Given the outputs and inputs of each layer."""
    shapes: Parameters = {}
    for name, (outputs, inputs) in layers.items():
        shapes |= {f"{name}.weights": (outputs, inputs), f"{name}.biases": (outputs,)}
    return shapes


def size_of(parameters: Parameters) -> int:
    return sum(map(math.prod, parameters.values()))


def views_of(vector: Floats, parameters: Parameters) -> dict[str, Floats]:
    parts = np.split(vector, np.cumsum([math.prod(shape) for shape in parameters.values()]))
    return {name: it.reshape(parameters[name]) for name, it in zip(parameters, parts, strict=False)}


def dequantised(arrays: Arrays, name: str) -> Floats:
    """A stored array in floats."""
    values = arrays[name]
    return values * arrays[scales_of(name)][:, None] if values.ndim == 2 else values


@dataclass
class _Unstored:
    """What a step keeps in memory beside its fields."""

    initial_weights: Floats | None = None
    arrays: Arrays | None = None
    compiled: Any = None  # of those arrays


class NeuralStep(TrainedStep):
    """A step that learns by gradient descent, and whose workers' weights are averaged."""

    @property
    @abstractmethod
    def heads(self) -> dict[str, tuple[str, ...]]:
        """The classes of each head that it predicts, by the head's name."""

    @abstractmethod
    def parameters(self) -> Parameters:
        """A matrix is named `....weights`, and is stored in 8 bits."""

    @abstractmethod
    def compile(self, own: Arrays) -> Any:
        """Its forward pass, with the weights laid out for the kernels."""

    def compiled(self, arrays: Arrays) -> Any:
        """`compile` takes a moment, so its last result is kept."""
        if self._unstored.arrays is not arrays:
            self._unstored.compiled, self._unstored.arrays = self.compile(self.own(arrays)), arrays
        return self._unstored.compiled

    def own(self, arrays: Arrays) -> Arrays:
        """Its arrays among a model's, without its name before theirs."""
        return {name.removeprefix(f"{self.name}."): arrays[name] for name in self.shapes()}

    def starting_from(self, weights: Floats) -> Self:
        """Set the initial weights. They are no field: a checkpoint holds the current ones."""
        self._unstored.initial_weights = weights
        return self

    def mixing(self, snapshot: Floats | None = None) -> Averager:
        if snapshot is not None:
            return Averager.restored(snapshot, size_of(self.parameters()))
        weights = self._unstored.initial_weights
        assert weights is not None
        return Averager(weights, weights)

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for name, values in views_of(average, self.parameters()).items():
            if values.ndim == 2:
                is_multiplied = not name.startswith(("embeddings.", "encoder."))
                arrays[name], arrays[scales_of(name)] = quantise_weights(values, is_multiplied)
            else:
                arrays[name] = values.copy()
        for array in arrays.values():
            array.flags.writeable = False  # as in a loaded model, so that kernels compile once
        return {f"{self.name}.{name}": array for name, array in arrays.items()}

    def shapes(self) -> Shapes:
        shapes: Shapes = {}
        for name, shape in self.parameters().items():
            if len(shape) == 2:
                shapes |= {name: ("int8", shape), scales_of(name): ("float32", shape[:1])}
            else:
                shapes[name] = ("float32", shape)
        return {f"{self.name}.{name}": shape for name, shape in shapes.items()}

    @cached_property
    def _unstored(self) -> _Unstored:
        return _Unstored()


def scales_of(weights: str) -> str:
    return weights.removesuffix("weights") + "scales"
