"""The labeller, which names each head's arcs from left to right once the graph is known."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Array, Hashes, Ints, offsets_of
from raybook.corpus.batch import Arcs
from raybook.features.paths import path_traits
from raybook.features.spans import span_traits
from raybook.features.words import WordAttributes
from raybook.learning.classifier import classify, items_of, learn_classes
from raybook.learning.feature_hashing import NO_WORD, Features, compile_templates
from raybook.learning.table import Table
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays, named, numbers_in
from raybook.steps.table_step import TableStep


@dataclass(frozen=True, kw_only=True)
class Labeller(TableStep):
    requires: ClassVar[tuple[str, ...]] = ("arcs",)
    assigns: ClassVar[tuple[str, ...]] = ("labels",)

    templates: tuple[str, ...]
    labels: tuple[str, ...]

    def learn(self, example: Example, table: Table, clock: float) -> None:
        features, groups = self._features(example.analysis.words, example.gold.arcs)
        items = items_of(features, groups, len(self.labels))
        learn_classes(items, numbers_in(self.labels, example.gold.labels), table, self.rule(clock))

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        items = items_of(*self._features(analysis.words, analysis.arcs), len(self.labels))
        analysis.labels = named(self.labels, classify(items, self.weights(arrays)))

    def _features(self, words: WordAttributes, arcs: Arcs) -> tuple[Features, Ints]:
        """Besides `head` and `dependent`, the head's `previous` and `next` dependents have roles.

        `arguments` and `governors` sum up where a word's arcs lead and where they come from.
        """
        heads, dependents = ends_in_batch(words, arcs)
        groups = offsets_of(np.bincount(heads, minlength=len(words)))
        rank = np.arange(len(heads)) - groups[heads]
        remaining = np.diff(groups)[heads] - rank - 1
        side = (heads < dependents).astype(np.uint32)
        coarse = words("coarse")
        arguments = sum_by_word(words, heads, coarse[dependents] * (2 * side + 1))
        governors = sum_by_word(words, dependents, coarse[heads] * (2 * side + 1))
        parts = span_traits(words, np.minimum(heads, dependents), np.maximum(heads, dependents))
        parts |= path_traits(words, heads, dependents) | {
            "head": heads,
            "dependent": dependents,
            "previous": np.where(rank > 0, np.roll(dependents, 1), NO_WORD),
            "next": np.where(remaining > 0, np.roll(dependents, -1), NO_WORD),
            "direction": side,
            "rank": 4 * np.minimum(rank, 3) + np.minimum(remaining, 3),
            "head_arguments": arguments[heads],
            "head_governors": governors[heads],
            "dependent_arguments": arguments[dependents],
            "dependent_governors": governors[dependents],
        }
        return compile_templates(self.templates).over(words, parts), groups


def ends_in_batch(words: WordAttributes, arcs: Arcs) -> tuple[Ints, Ints]:
    first = first_words(words.lengths, arcs.offsets)
    return first + arcs.heads, first + arcs.dependents


def sum_by_word(words: WordAttributes, owners: Ints, hashes: Array) -> Hashes:
    """A hash of the bag of values that each word owns."""
    sums = np.zeros(len(words), np.uint32)
    np.add.at(sums, owners, hashes)
    return sums
