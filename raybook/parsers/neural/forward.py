"""The network's forward pass for parsing, in 8 bits. `torch_network` is its twin for training."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.learning.network.dense import (
    Dense,
    apply_dense,
    apply_finely,
    new_dense,
    quantise_rows,
)
from raybook.learning.network.recurrent import Lstm, add_states, by_length
from raybook.parsers.neural.architecture import DIRECTIONS, ROLES, Architecture, distance_classes
from raybook.parsers.neural.pairs import likely_arcs, pass_messages

_WORDS_AT_A_TIME = 1500  # so that a layer's output is still in the cache for the next one
_FAINTEST = -7.0  # A draft arc with lower log-odds carries no message worth the time.


class NetworkOutput(NamedTuple):
    """What the network makes of some sentences. Arcs are sorted, and their ends count through."""

    word_scores: Floats  # by word: as a top, then for each class of each kind
    heads: Ints
    dependents: Ints
    arc_scores: Floats  # log-odds
    label_scores: Floats  # by arc: for each page, then for each label


class Network:
    def __init__(self, architecture: Architecture, arrays: Mapping[str, Array]) -> None:
        self._architecture = architecture
        self.encode = architecture.encoder.for_parsing(arrays)
        self._layers: dict[str, Dense] = {
            name: new_dense(*(arrays[f"{name}.{part}"] for part in ("weights", "scales", "biases")))
            for name in architecture.layers()
        }

    def forward(self, tokens: pa.Array, offsets: Ints, floor: float) -> NetworkOutput:
        """Only the arcs that score above `floor` are listed and labelled."""
        cuts = np.flatnonzero(np.diff(offsets[:-1] // _WORDS_AT_A_TIME)) + 1
        outputs = []
        for start, stop in pairwise([0, *cuts, len(offsets) - 1]):
            first, bounds = offsets[start], offsets[start : stop + 1] - offsets[start]
            inputs = self.encode(tokens[first : offsets[stop]], bounds)
            it = self._score(self.contextualise(inputs, bounds), bounds, floor)
            outputs.append(it._replace(heads=it.heads + first, dependents=it.dependents + first))
        return NetworkOutput(*map(np.concatenate, zip(*outputs, strict=True)))

    def contextualise(self, inputs: Floats, offsets: Ints) -> Floats:
        """Each word in its context. Every LSTM layer adds to what the ones below it gave."""
        units, sentences = self._architecture.units, by_length(offsets)
        states = np.zeros((len(inputs), 2 * units), np.float32)
        for level in range(self._architecture.depth):
            if level in self._architecture.drafted_levels:
                states += self._message_passing(f"draft{level}.", states, offsets)
            rows = quantise_rows(states if level else inputs, normalised=True)
            for side, direction in enumerate(DIRECTIONS):
                lstm = Lstm(
                    *(self._layers[f"{direction}{level}.{it}"] for it in ("input", "state"))
                )
                add_states(lstm, rows, sentences, direction == "backward", states, side * units)
        return states

    def _message_passing(self, draft: str, states: Floats, offsets: Ints) -> Floats:
        """Each word gets a message from its dependents and its heads, as likely as they are."""
        roles = _rectified(
            apply_dense(self._layers[f"{draft}roles"], quantise_rows(states, normalised=True))
        )
        head, dependent, _ = np.hsplit(
            roles, [self._architecture.width // 2, self._architecture.width]
        )
        arcs = self._arcs(draft, head, dependent, offsets, _FAINTEST)
        return self._dense(
            f"{draft}messages", pass_messages(roles, self._architecture.width, *arcs)
        )

    def _score(self, states: Floats, offsets: Ints, floor: float) -> NetworkOutput:
        # A few units grow far larger than the rest, and here their coarse steps would show.
        roles = np.hsplit(_rectified(apply_finely(self._layers["roles"], states)), len(ROLES))
        head, dependent, labelled_head, labelled_dependent, word = roles
        heads, dependents, scores = self._arcs("", head, dependent, offsets, floor)
        one, other = labelled_head[heads], labelled_dependent[dependents]
        label_scores = self._dense("labels", np.hstack([one * other, np.maximum(one - other, 0)]))
        return NetworkOutput(self._dense("words", word), heads, dependents, scores, label_scores)

    def _arcs(
        self, prefix: str, head: Floats, dependent: Floats, offsets: Ints, floor: float
    ) -> tuple[Ints, Ints, Floats]:
        head_vectors, by_distance = np.hsplit(self._dense(f"{prefix}arcs", head), [head.shape[1]])
        distances = distance_classes(int(np.diff(offsets).max(initial=0)))
        return likely_arcs(
            quantise_rows(head_vectors),
            quantise_rows(dependent),
            by_distance.copy(),
            distances,
            offsets,
            floor,
        )

    def _dense(self, name: str, inputs: Floats) -> Floats:
        return apply_dense(self._layers[name], quantise_rows(inputs))


def _rectified(values: Floats) -> Floats:
    return np.maximum(values, 0, out=values)
