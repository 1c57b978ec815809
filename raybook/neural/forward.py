"""The network's forward pass for parsing, in 8 bits. `torch_network` is its twin for training."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.neural.architecture import (
    DIRECTIONS,
    ROLES,
    TOP_SCORES,
    Architecture,
)
from raybook.neural.encoding import encode_with
from raybook.neural.layers.dense import Layer, apply_dense, apply_finely, new_layer
from raybook.neural.layers.quantisation import quantise_finely, quantise_rows
from raybook.neural.layers.recurrent import Lstm, add_states, schedules
from raybook.neural.pairs import likely_arcs, pair_features, pass_messages

_STATES_AT_A_TIME = 160_000  # words times units: a layer's output stays cached for the next one
_FAINTEST = -7.0  # A draft arc with lower log-odds carries no message worth the time.


class NetworkOutput(NamedTuple):
    """What the network makes of some sentences. Arcs are sorted, and their ends count through."""

    top_scores: Floats  # by word: as the first top, and as a further one
    class_scores: Sequence[Floats]  # by kind, word and class
    heads: Ints
    dependents: Ints
    arc_scores: Floats  # log-odds
    label_scores: Floats  # by arc: for each page, then for each label


class Network:
    """A stored layer whose outputs serve several ends is run as several, so that none is copied."""

    def __init__(self, architecture: Architecture, arrays: Mapping[str, Array], fine: bool) -> None:
        self.encode = encode_with(architecture.encoder, arrays)
        self._architecture, self._fine, width = architecture, fine, architecture.width
        cuts: dict[str, Any] = {
            "roles": width * np.arange(1, len(ROLES)),
            "arcs": [width],
            "words": np.cumsum([TOP_SCORES, *architecture.classes[:-1]]),
        }
        for level in architecture.drafted_levels:
            cuts |= {f"draft{level}.roles": [width // 2, width], f"draft{level}.arcs": [width // 2]}
        self._layers: dict[str, list[Layer]] = {}
        for name in architecture.layers():
            stored = (arrays[f"{name}.{part}"] for part in ("weights", "scales", "biases"))
            parts = (np.split(array, cuts.get(name, [])) for array in stored)
            self._layers[name] = list(map(new_layer, *parts))

    def forward(self, tokens: pa.Array, offsets: Ints, floor: float) -> Iterator[NetworkOutput]:
        """For a few sentences at a time. Only arcs that score above `floor` are listed."""
        words = _STATES_AT_A_TIME // self._architecture.units
        words = max(words, self._architecture.encoder.fewest_words)
        cuts = np.flatnonzero(np.diff(offsets[:-1] // words)) + 1
        for start, stop in pairwise([0, *cuts, len(offsets) - 1]):
            first, bounds = offsets[start], offsets[start : stop + 1] - offsets[start]
            inputs = self.encode(tokens[first : offsets[stop]], bounds)
            it = self._score(self.contextualise(inputs, bounds), bounds, floor)
            yield it._replace(heads=it.heads + first, dependents=it.dependents + first)

    def contextualise(self, inputs: Floats, offsets: Ints) -> Floats:
        """Each word in its context. Every LSTM layer adds to what the ones below it gave."""
        units, ways = self._architecture.units, schedules(offsets)
        states = np.zeros((len(inputs), 2 * units), np.float32)
        for level in range(self._architecture.depth):
            if level in self._architecture.drafted_levels:
                states += self._message_passing(f"draft{level}.", states, offsets)
            rows = quantise_rows(states if level else inputs, normalised=True)
            for side, direction in enumerate(DIRECTIONS):
                name = f"{direction}{level}"
                lstm = Lstm(*self._layers[f"{name}.input"], *self._layers[f"{name}.state"])
                add_states(lstm, rows, ways[side], states, side * units)
        return states

    def _message_passing(self, draft: str, states: Floats, offsets: Ints) -> Floats:
        """Each word gets a message from its dependents and its heads, as likely as they are."""
        head, dependent, offered = self._roles(draft, states)
        arcs = self._arcs(draft, head, dependent, offsets, _FAINTEST)
        [messages] = self._dense(f"{draft}messages", pass_messages(offered, *arcs))
        return messages

    def _score(self, states: Floats, offsets: Ints, floor: float) -> NetworkOutput:
        roles = self._fine_roles(states) if self._fine else self._roles("", states)
        head, dependent, labelled_head, labelled_dependent, word = roles
        heads, dependents, scores = self._arcs("", head, dependent, offsets, floor)
        features = pair_features(labelled_head, labelled_dependent, heads, dependents)
        [label_scores] = self._dense("labels", features)
        top_scores, *class_scores = self._dense("words", word)
        return NetworkOutput(top_scores, class_scores, heads, dependents, scores, label_scores)

    def _roles(self, prefix: str, states: Floats) -> list[Floats]:
        rows = quantise_rows(states, normalised=True)
        return [apply_dense(it, rows, rectified=True) for it in self._layers[f"{prefix}roles"]]

    def _fine_roles(self, states: Floats) -> list[Floats]:
        """Where a few units have grown far larger than the rest, coarse steps would show."""
        rows = quantise_finely(states)
        roles = (apply_finely(layer, *rows) for layer in self._layers["roles"])
        return [np.maximum(role, 0, out=role) for role in roles]

    def _arcs(
        self, prefix: str, head: Floats, dependent: Floats, offsets: Ints, floor: float
    ) -> tuple[Ints, Ints, Floats]:
        head_vectors, by_distance = self._dense(f"{prefix}arcs", head)
        ends = quantise_rows(head_vectors), quantise_rows(dependent)
        return likely_arcs(*ends, by_distance, offsets, floor)

    def _dense(self, name: str, inputs: Floats) -> list[Floats]:
        rows = quantise_rows(inputs)
        return [apply_dense(layer, rows) for layer in self._layers[name]]
