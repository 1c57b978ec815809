"""The entity branch's layers, and its forward pass in 8 bits. `torch/entities` is its twin.

The trunk's states know where a name ends, but not what it names. So each word's state is narrowed
and joined by a vector of the branch's own, and a small bidirectional LSTM reads those.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.neural.architecture import DIRECTIONS
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.entities.crf import tag_count
from raybook.neural.layers.dense import apply_dense, apply_quantised, new_layer, new_zeros
from raybook.neural.layers.quantisation import QuantisedRows, quantise_rows
from raybook.neural.layers.recurrent import GATES, add_states, new_lstm, schedules
from raybook.neural.parameters import Parameters, dense_parameters


class BranchArchitecture(NamedTuple):
    encoder: PieceEncoder
    states: int  # the width of the trunk's
    projected: int
    units: int  # of each direction of the LSTM
    hidden: int
    types: int

    def layers(self) -> dict[str, tuple[int, int]]:
        """The outputs and inputs of each dense layer."""
        words = self.projected + self.encoder.width
        shapes = {"projection": (self.projected, self.states)}
        for direction in DIRECTIONS:
            shapes[f"{direction}.input"] = (GATES * self.units, words)
            shapes[f"{direction}.state"] = (GATES * self.units, self.units)
        return shapes | {
            "hidden": (self.hidden, words + 2 * self.units),
            "tags": (tag_count(self.types), self.hidden),
        }

    def parameters(self) -> Parameters:
        return self.encoder.parameters() | dense_parameters(self.layers())


class Branch:
    def __init__(self, architecture: BranchArchitecture, arrays: Mapping[str, Array]) -> None:
        self._units = architecture.units
        self._encode = architecture.encoder.for_parsing(arrays)
        self._layers = {
            name: new_layer(*(arrays[f"{name}.{it}"] for it in ("weights", "scales", "biases")))
            for name in architecture.layers()
        }
        self._lstms = [
            new_lstm(self._layers[f"{direction}.input"], self._layers[f"{direction}.state"])
            for direction in DIRECTIONS
        ]

    def forward(
        self, tokens: pa.Array, offsets: Ints, states: Iterable[QuantisedRows]
    ) -> Iterator[tuple[Ints, Floats]]:
        """For each of `states`: its sentences' offsets, and their scores by word and tag."""
        distinct, first = tokens.dictionary_encode(), 0
        alone = np.arange(len(distinct.dictionary) + 1, dtype=np.int32)
        vectors, numbers = self._encode(distinct.dictionary, alone), np.asarray(distinct.indices)
        for rows in states:
            stop = first + len(rows.scales)
            bounds = offsets[np.searchsorted(offsets, first) : np.searchsorted(offsets, stop) + 1]
            own = vectors.take(numbers[first:stop], axis=0)
            yield bounds, self._scores(rows, own, bounds - first)
            first = stop

    def _scores(self, states: QuantisedRows, vectors: Floats, offsets: Ints) -> Floats:
        layers = self._layers
        words = np.concatenate([apply_dense(layers["projection"], states), vectors], axis=1)
        rows, width = quantise_rows(words), words.shape[1]
        features = new_zeros(len(words), width + 2 * self._units)
        features[:, :width] = words
        for side, schedule in enumerate(schedules(offsets)):
            add_states(self._lstms[side], rows, schedule, features, width + side * self._units)
        hidden = apply_quantised(layers["hidden"], quantise_rows(features), rectified=True)
        return apply_dense(layers["tags"], hidden)
