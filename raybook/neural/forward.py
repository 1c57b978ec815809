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
from raybook.neural.layers.dense import (
    Layer,
    apply_dense,
    apply_quantised,
    apply_with_residual,
    new_layer,
    new_zeros,
)
from raybook.neural.layers.quantisation import (
    QuantisedRows,
    quantise_rows,
    quantise_with_residual,
    take_rows,
)
from raybook.neural.layers.recurrent import add_states, new_lstm, schedules
from raybook.neural.pairs import likely_arcs, pair_features, pass_messages

_STATES_AT_A_TIME = 320_000  # words times units: a layer's output stays cached for the next one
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


class States(NamedTuple):
    """Normalised states, as the layers of roles read them."""

    rows: QuantisedRows
    residuals: QuantisedRows | None = None

    def role(self, layer: Layer) -> Floats:
        if self.residuals is None:
            return apply_dense(layer, self.rows, rectified=True)
        vectors = apply_with_residual(layer, self.rows, self.residuals)
        return vectors.clip(0, np.inf, out=vectors)

    def quantised_role(self, layer: Layer) -> QuantisedRows:
        if self.residuals is None:
            return apply_quantised(layer, self.rows, rectified=True)
        return quantise_rows(self.role(layer))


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
        names = (f"{direction}{level}" for level, direction in architecture.lstms())
        self._lstms = {
            name: new_lstm(*self._layers.pop(f"{name}.input"), *self._layers.pop(f"{name}.state"))
            for name in names
        }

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
                self.encode(tokens[first : first + offsets[-1]].cast(pa.string()), offsets),
                normalised=True,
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
        states = new_zeros(offsets[-1], 2 * units)
        for level in range(self._architecture.depth):
            if level in self._architecture.drafted_levels:
                states += self._message_passing(f"draft{level}.", states, offsets)
            if level:
                rows = quantise_rows(states, normalised=True)
            for side, direction in enumerate(DIRECTIONS):
                lstm = self._lstms[f"{direction}{level}"]
                add_states(lstm, rows, ways[side], states, side * units)
        return states

    def _message_passing(self, draft: str, states: Floats, offsets: Ints) -> Floats:
        """Each word gets a message from its dependents and its heads, as likely as they are."""
        read = States(quantise_rows(states, normalised=True))
        arcs = self._arcs(draft, read, offsets, _DRAFT_FLOOR)
        messages = pass_messages(read.role(self._layers[f"{draft}roles"][-1]), *arcs)
        return apply_dense(self._layers[f"{draft}messages"][0], quantise_rows(messages))

    def _score(self, states: Floats, offsets: Ints, floor: float) -> NetworkOutput:
        if self._residual_quantisation:
            read = States(*quantise_with_residual(states))
        else:
            read = States(quantise_rows(states, normalised=True))
        heads, dependents, scores = self._arcs("", read, offsets, floor)
        _, _, of_heads, of_dependents, of_words = self._layers["roles"]
        features = pair_features(read.role(of_heads), read.role(of_dependents), heads, dependents)
        label_scores = apply_dense(self._layers["labels"][0], features)
        words = read.quantised_role(of_words)
        top_scores, *class_scores = (apply_dense(it, words) for it in self._layers["words"])
        by_head = dict(zip(self._architecture.heads, class_scores, strict=True))
        arcs = heads, dependents, scores, label_scores
        return NetworkOutput(read.rows, top_scores, by_head, *arcs)

    def _arcs(
        self, prefix: str, states: States, offsets: Ints, floor: float
    ) -> tuple[Ints, Ints, Floats]:
        heads, dependents = map(states.quantised_role, self._layers[f"{prefix}roles"][:2])
        to_vectors, to_distances = self._layers[f"{prefix}arcs"]
        vectors, by_distance = apply_quantised(to_vectors, heads), apply_dense(to_distances, heads)
        return likely_arcs(vectors, dependents, by_distance, offsets, floor)
