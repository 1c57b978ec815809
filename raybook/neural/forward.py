"""The network's forward pass for parsing, in 8 bits. `torch/network` is its twin for training."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints, runs_by_size
from raybook.neural.architecture import (
    DIRECTIONS,
    ROLES,
    TOP_SCORES,
    Architecture,
)
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoding import encode_with
from raybook.neural.layers.dense import Layer, apply_dense, apply_with_residual, new_layer
from raybook.neural.layers.quantisation import (
    QuantisedRows,
    quantise_rows,
    quantise_with_residual,
    take_rows,
)
from raybook.neural.layers.recurrent import Lstm, add_states, schedules
from raybook.neural.pairs import likely_arcs, pair_features, pass_messages

_STATES_AT_A_TIME = 160_000  # words times units: a layer's output stays cached for the next one
_DRAFT_FLOOR = -7.0  # A draft arc with lower log-odds carries no message worth the time.


class NetworkOutput(NamedTuple):
    """What the network makes of some sentences. Arcs are sorted, and their ends count through."""

    states: QuantisedRows  # what the trunk made of each word
    top_scores: Floats  # by word: as the first top, and as a further one
    class_scores: dict[str, Floats]  # by head, word and class
    heads: Ints
    dependents: Ints
    arc_scores: Floats  # log-odds
    label_scores: Floats  # by arc: for each page, then for each label


class Network:
    """A stored layer whose outputs serve several ends is run as several, so that none is copied."""

    def __init__(
        self,
        architecture: Architecture,
        arrays: Mapping[str, Array],
        residual_quantisation: bool = False,
    ) -> None:
        self.encode = encode_with(architecture.encoder, arrays)
        self._architecture, width = architecture, architecture.width
        self._residual_quantisation = residual_quantisation
        cuts: dict[str, Any] = {
            "roles": width * np.arange(1, len(ROLES)),
            "arcs": [width],
            "words": np.cumsum([TOP_SCORES, *architecture.heads.values()])[:-1],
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
        for first, bounds, states in self._runs(tokens, offsets):
            it = self._score(states, bounds, floor)
            yield it._replace(heads=it.heads + first, dependents=it.dependents + first)

    def trunk(self, tokens: pa.Array, offsets: Ints) -> Iterator[QuantisedRows]:
        """The `states` of `forward` alone."""
        for _, _, states in self._runs(tokens, offsets):
            yield quantise_rows(states, normalised=True)

    def _runs(self, tokens: pa.Array, offsets: Ints) -> Iterator[tuple[int, Ints, Floats]]:
        """For each few sentences: their first word, their own offsets, and their last states."""
        words = _STATES_AT_A_TIME // self._architecture.units
        words = max(words, self._architecture.encoder.fewest_words)
        inputs_of = self._inputs(tokens)
        for start, stop in runs_by_size(np.diff(offsets), words):
            first, bounds = offsets[start], offsets[start : stop + 1] - offsets[start]
            yield first, bounds, self._lstm_layers(inputs_of(first, bounds), bounds)

    def _inputs(self, tokens: pa.Array) -> Callable[[int, Ints], QuantisedRows]:
        """From a first word and the offsets of some sentences from there, to their vectors."""
        if not isinstance(self._architecture.encoder, PieceEncoder):
            return lambda first, offsets: quantise_rows(
                self.encode(tokens[first : first + offsets[-1]], offsets), normalised=True
            )
        # A word's pieces do not depend on its sentence, so each distinct word is encoded once.
        distinct = tokens.dictionary_encode()
        numbers = np.asarray(distinct.indices)
        alone = np.arange(len(distinct.dictionary) + 1, dtype=np.int32)
        rows = quantise_rows(self.encode(distinct.dictionary, alone), normalised=True)
        return lambda first, offsets: take_rows(rows, numbers[first : first + offsets[-1]])

    def contextualise(self, inputs: Floats, offsets: Ints) -> Floats:
        """Each word in its context, from what `encode` gave."""
        return self._lstm_layers(quantise_rows(inputs, normalised=True), offsets)

    def _lstm_layers(self, rows: QuantisedRows, offsets: Ints) -> Floats:
        """Every layer adds to what the ones below it gave."""
        units, ways = self._architecture.units, schedules(offsets)
        states = np.zeros((offsets[-1], 2 * units), np.float32)
        for level in range(self._architecture.depth):
            if level in self._architecture.drafted_levels:
                states += self._message_passing(f"draft{level}.", states, offsets)
            if level:
                rows = quantise_rows(states, normalised=True)
            for side, direction in enumerate(DIRECTIONS):
                name = f"{direction}{level}"
                lstm = Lstm(*self._layers[f"{name}.input"], *self._layers[f"{name}.state"])
                add_states(lstm, rows, ways[side], states, side * units)
        return states

    def _message_passing(self, draft: str, states: Floats, offsets: Ints) -> Floats:
        """Each word gets a message from its dependents and its heads, as likely as they are."""
        head, dependent, offered = self._roles(draft, quantise_rows(states, normalised=True))
        arcs = self._arcs(draft, head, dependent, offsets, _DRAFT_FLOOR)
        [messages] = self._dense(f"{draft}messages", pass_messages(offered, *arcs))
        return messages

    def _score(self, states: Floats, offsets: Ints, floor: float) -> NetworkOutput:
        if self._residual_quantisation:
            rows, residuals = quantise_with_residual(states)
            roles = [apply_with_residual(it, rows, residuals) for it in self._layers["roles"]]
            roles = [np.maximum(role, 0, out=role) for role in roles]
        else:
            rows = quantise_rows(states, normalised=True)
            roles = self._roles("", rows)
        head, dependent, labelled_head, labelled_dependent, word = roles
        heads, dependents, scores = self._arcs("", head, dependent, offsets, floor)
        features = pair_features(labelled_head, labelled_dependent, heads, dependents)
        [label_scores] = self._dense("labels", features)
        top_scores, *class_scores = self._dense("words", word)
        by_head = dict(zip(self._architecture.heads, class_scores, strict=True))
        return NetworkOutput(rows, top_scores, by_head, heads, dependents, scores, label_scores)

    def _roles(self, prefix: str, rows: QuantisedRows) -> list[Floats]:
        return [apply_dense(it, rows, rectified=True) for it in self._layers[f"{prefix}roles"]]

    def _arcs(
        self, prefix: str, head: Floats, dependent: Floats, offsets: Ints, floor: float
    ) -> tuple[Ints, Ints, Floats]:
        head_vectors, by_distance = self._dense(f"{prefix}arcs", head)
        ends = quantise_rows(head_vectors), quantise_rows(dependent)
        return likely_arcs(*ends, by_distance, offsets, floor)

    def _dense(self, name: str, inputs: Floats) -> list[Floats]:
        rows = quantise_rows(inputs)
        return [apply_dense(layer, rows) for layer in self._layers[name]]
