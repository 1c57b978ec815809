"""What the two edge parsers share: their pairs, their features and their decoding."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pyarrow as pa

from raybook.algorithms.determinism import choose_edges
from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.corpus.batch import Arcs
from raybook.features.words import WordAttributes
from raybook.jit import i64, kernel
from raybook.learning.classifier import MOST_CLASSES, UNKNOWN
from raybook.learning.feature_hashing import Features, compile_templates
from raybook.learning.table import Rule, Table
from raybook.parsers.edge.label_scores import (
    NO_EDGE,
    Workspace,
    find_rows,
    new_workspace,
    score_pair,
)
from raybook.parsers.edge.max_abs import MaxAbsQuantised
from raybook.parsers.edge.pairs import Pairs, pair_keys, pair_parts, pairs_among, places_among
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays, named, numbers_in
from raybook.steps.labeller import ends_in_batch


@dataclass(frozen=True, kw_only=True)
class EdgeModel(MaxAbsQuantised):
    cell: ClassVar[str] = "int16"  # the largest weight is hundreds of times the median
    requires = ("singleton",)
    assigns = ("arcs", "labels", "pages", "scores")

    templates: tuple[str, ...]
    labels: tuple[str, ...]
    window: int  # the farthest that an edge may reach
    two_way: bool  # whether two words may have an edge in each direction
    deterministic: tuple[str, ...] = ()  # labels that no word has on two of its outgoing edges

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < len(self.labels) < MOST_CLASSES or self.window < 1:
            raise ValueError(f"{len(self.labels)} labels and a window of {self.window}")

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, gold = example.analysis.words, example.gold
        pairs, features = self._candidates(words)
        wanted = pair_keys(*ends_in_batch(words, gold.arcs))
        places, found = places_among(pair_keys(pairs.heads, pairs.dependents), wanted)
        labels = numbers_in(self.labels, gold.labels)
        found &= labels != UNKNOWN
        right = np.full(len(pairs.heads), NO_EDGE, np.int32)
        right[places[found]] = labels[found]
        workspace = new_workspace(features, pairs.offsets, len(self.labels), np.float32)
        self._learn(features, pairs.offsets, right, workspace, table, self.rule(clock))

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words, weights = analysis.words, self.weights(arrays)
        pairs, features = self._candidates(words)
        workspace = new_workspace(features, pairs.offsets, len(self.labels), np.int32)
        labels, gains = _decode(features, pairs.offsets, workspace, weights.values, self._is_single)
        kept = np.flatnonzero(labels != NO_EDGE)
        if not self.two_way:
            kept = kept[stronger_ways(pairs.heads[kept], pairs.dependents[kept], gains[kept])]
        offsets = np.searchsorted(pairs.heads[kept], words.offsets).astype(np.int32)
        first = first_words(words.lengths, offsets)
        analysis.arcs = Arcs(offsets, pairs.heads[kept] - first, pairs.dependents[kept] - first)
        analysis.labels = named(self.labels, labels[kept])
        analysis.scores = gains[kept] * np.float32(weights.scale)
        analysis.pages = pa.nulls(len(kept), pa.int8())

    @abstractmethod
    def _learn(
        self,
        features: Features,
        offsets: Ints,
        right: Ints,
        workspace: Workspace,
        table: Table,
        rule: Rule,
    ) -> None:
        """One pass over the heads, given each pair's right label."""

    @cached_property
    def _is_single(self) -> Flags:
        return np.array([label in self.deterministic for label in self.labels])

    def _candidates(self, words: WordAttributes) -> tuple[Pairs, Features]:
        pairs = pairs_among(words.offsets, words("singleton")[:-1] == 0, self.window)
        return pairs, compile_templates(self.templates).over(words, pair_parts(words, pairs))


def stronger_ways(heads: Ints, dependents: Ints, gains: Floats) -> Flags:
    """Which of some sorted edges beat the edge back, if there is one. Rightward wins a tie."""
    back, opposed = places_among(pair_keys(heads, dependents), pair_keys(dependents, heads))
    rivals = np.append(gains, 0)[back]
    return ~opposed | (gains > rivals) | (gains == rivals) & (heads < dependents)


@kernel
def _decode(
    features: Features, offsets: Ints, workspace: Workspace, values: Array, deterministic: Flags
) -> tuple[Ints, Floats]:
    """Each pair's label and its gain. Of several chosen for a pair, a graph holds only the best."""
    labels, gains = np.full(offsets[-1], NO_EDGE, np.int32), np.zeros(offsets[-1], np.float32)
    for head in range(len(offsets) - 1):
        first, count = i64(offsets[head]), i64(offsets[head + 1] - offsets[head])
        find_rows(features, first, count, len(values), workspace)
        for pair in range(count):
            score_pair(workspace, pair, count, values)
        choose_edges(workspace.gains[:count], deterministic, workspace.chosen)
        for pair in range(count):
            for label in range(len(deterministic)):
                gain = workspace.gains[pair, label]
                if workspace.chosen[pair, label] and gain > gains[first + pair]:
                    labels[first + pair], gains[first + pair] = label, gain
    return labels, gains
