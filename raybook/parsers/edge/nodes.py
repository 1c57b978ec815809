"""The classifiers of singletons and of the top (Thomson et al. 2014, 3.1 and 3.3)."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Flags, Hashes, offsets_of, owners_of
from raybook.corpus.batch import Arcs, Tops
from raybook.features.words import WordAttributes
from raybook.jit import i64, kernel
from raybook.learning.feature_hashing import Features, compile_templates, hash_features
from raybook.learning.scoring import accumulate_part, score_parts, sum_rows
from raybook.learning.table import Rule, Table, apply_update
from raybook.parsers.edge.max_abs import MaxAbsQuantised
from raybook.parsers.edge.syntax import depths_of
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.labeller import ends_in_batch
from raybook.steps.tops import TopFinder

_NEGLIGIBLE = 0.002  # a smaller error is not worth a step


@dataclass(frozen=True, kw_only=True)
class SingletonPruner(MaxAbsQuantised):
    """Sets the attribute `singleton` on the words that surely have no edge."""

    assigns = ("singleton",)

    templates: tuple[str, ...]
    certainty: float

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words = example.analysis.words
        alone = np.ones(len(words), np.bool_)
        alone[np.concatenate(ends_in_batch(words, example.gold.arcs))] = False
        _learn(hash_features(self._features(words)), alone, table, self.rule(clock))

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        log_odds = score_parts(self._features(analysis.words), self.weights(arrays))[0]
        analysis.words.set("singleton", log_odds >= math.log(self.certainty / (1 - self.certainty)))

    def _features(self, words: WordAttributes) -> Features:
        return compile_templates(self.templates).over(words, {"word": np.arange(len(words))})


class TopClassifier(MaxAbsQuantised, TopFinder):
    """The likeliest predicate is the one top; in a graph without edges, the likeliest word."""

    assigns = ("tops", "position", "depth")

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, gold = example.analysis.words, example.gold
        right = np.zeros(len(words), np.bool_)
        right[first_words(words.lengths, gold.tops.offsets) + gold.tops.words] = True
        keys = hash_features(self._features(words, gold.arcs, gold.labels))
        _learn(keys, right, table, self.rule(clock))

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words = analysis.words
        features = self._features(words, analysis.arcs, analysis.labels)
        log_odds = score_parts(features, self.weights(arrays))[0]
        is_predicate = np.zeros(len(words), np.bool_)
        is_predicate[ends_in_batch(words, analysis.arcs)[0]] = True
        ranked = np.lexsort((-log_odds, ~is_predicate, owners_of(words.offsets)))
        firsts = words.offsets[:-1][words.lengths > 0]
        places = (ranked[firsts] - firsts).astype(np.int32)
        analysis.tops = Tops(offsets_of(words.lengths > 0), places)

    def _features(self, words: WordAttributes, arcs: Arcs, labels: pa.DictionaryArray) -> Features:
        words.set("position", np.arange(len(words)) - first_words(words.lengths, words.offsets))
        if words.parents is not None:
            words.set("depth", depths_of(words.parents)[:-1])
        return super()._features(words, arcs, labels)


@kernel
def _learn(keys: Hashes, right: Flags, table: Table, rule: Rule) -> None:
    scores = np.empty((2, 1), np.float32)
    for word in range(len(right)):
        sum_rows(keys, word, word + 1, table.weights, 1.0, scores, i64(0))
        error = right[word] - 1 / (1 + np.exp(-scores[0, 0]))
        if abs(error) > _NEGLIGIBLE:
            accumulate_part(table, keys, word, error, 0.0)
            apply_update(table, rule, 0.0)
