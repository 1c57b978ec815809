"""The pruner: a small logistic model that rules out most pairs of words before any chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY, Links, directions_in, first_words
from raybook.corpus.arrays import Array, Floats, Hashes, Ints
from raybook.features.spans import span_traits
from raybook.features.words import WordAttributes
from raybook.jit import i64, kernel
from raybook.learning.feature_hashing import Features, compile_templates, hash_features
from raybook.learning.scoring import accumulate_part, score_parts, sum_rows
from raybook.learning.table import Rule, Table, apply_update
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.length_dictionary import UNBOUNDED, LengthDictionary, pairs_within
from raybook.steps.table_step import TableStep

_SMALL_ERROR = 0.1


@dataclass(frozen=True, kw_only=True)
class Pruner(TableStep):
    """A row of its table scores a pair's rightward and leftward arc."""

    calibrates: ClassVar[bool] = True
    requires = ("tag",)
    assigns = ("candidates",)

    templates: tuple[str, ...]
    recall: float  # the share of held-out gold arcs within reach that pass the threshold
    two_way: bool
    reach: LengthDictionary = ((UNBOUNDED,),)
    farthest: int = 80  # whatever the tags, so that long sentences cost in step with their length
    most_per_word: int = 10  # bounds the charts' work on input unlike any in training

    def learn(self, example: Example, table: Table, clock: float) -> None:
        pairs = self._pairs(example.analysis)
        keys = hash_features(self._features(example.analysis.words, pairs))
        right = directions_in(example.gold.links, pairs)
        _learn(keys, pairs.offsets, right, table, self.rule(clock))

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays = super().finish(average, held_out)
        scores = [np.zeros(1, np.float32)]
        for analysis, gold in held_out:
            pairs = self._pairs(analysis)
            both = score_parts(self._features(analysis.words, pairs), self.weights(arrays))
            right = directions_in(gold.links, pairs)
            scores += [both[0, right & RIGHTWARD != 0], both[1, right & LEFTWARD != 0]]
        threshold = np.quantile(np.concatenate(scores), 1 - self.recall, method="lower")
        return arrays | {f"{self.name}.threshold": np.array([threshold], np.float32)}

    def shapes(self) -> dict[str, tuple[str, tuple[int, ...]]]:
        return super().shapes() | {f"{self.name}.threshold": ("float32", (1,))}

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        pairs = self._pairs(analysis)
        scores = score_parts(self._features(analysis.words, pairs), self.weights(arrays))
        threshold = float(arrays[f"{self.name}.threshold"][0])
        analysis.candidates = _survivors(pairs, scores, threshold, self.most_per_word, self.two_way)

    @cached_property
    def _reach(self) -> Ints:
        reach = np.array(self.reach, np.int32).reshape(len(self.reach), len(self.reach))
        return np.minimum(reach, self.farthest)

    def _pairs(self, analysis: Analysis) -> Links:
        tags = np.minimum(analysis.tags, len(self.reach) - 1)
        return pairs_within(analysis.words.lengths, tags, self._reach)

    def _features(self, words: WordAttributes, pairs: Links) -> Features:
        first = first_words(pairs.lengths, pairs.offsets)
        left, right = first + pairs.left, first + pairs.right
        parts = {"left": left, "right": right} | span_traits(words, left, right)
        return compile_templates(self.templates).over(words, parts)


@kernel
def _learn(keys: Hashes, offsets: Ints, right: Ints, table: Table, rule: Rule) -> None:
    scores = np.empty((2, len(right)), np.float32)
    owed = 0.0
    for sentence in range(len(offsets) - 1):
        first, stop = i64(offsets[sentence]), i64(offsets[sentence + 1])
        sum_rows(keys, first, stop, table.weights, 1.0, scores, first)
        for pair in range(first, stop):
            rightward = (right[pair] & RIGHTWARD != 0) - 1 / (1 + np.exp(-scores[0, pair]))
            leftward = (right[pair] & LEFTWARD != 0) - 1 / (1 + np.exp(-scores[1, pair]))
            # Most errors are tiny. They are saved up, and one pair pays for many.
            size = abs(rightward) + abs(leftward)
            owed += min(size, _SMALL_ERROR)
            if owed >= _SMALL_ERROR:
                owed -= _SMALL_ERROR
                weight = max(_SMALL_ERROR / max(size, 1e-9), 1.0)
                accumulate_part(table, keys, pair, weight * rightward, weight * leftward)
        apply_update(table, rule, 0.0)


@kernel
def _survivors(pairs: Links, scores: Floats, threshold: float, most: int, two_way: bool) -> Links:
    room = 2 * most * pairs.lengths.sum() + 3
    left, right = np.empty(room, np.int32), np.empty(room, np.int32)
    direction, offsets = np.empty(room, np.int32), np.zeros(len(pairs.offsets), np.int32)
    count = 0
    for sentence, length in enumerate(pairs.lengths):
        bar, pair = threshold, pairs.offsets[sentence]
        while pair < pairs.offsets[sentence + 1]:
            passed = RIGHTWARD * (scores[0, pair] >= bar) | LEFTWARD * (scores[1, pair] >= bar)
            for option in range(RIGHTWARD, TWO_WAY + two_way if passed else 0):
                if option & passed == option:
                    left[count], right[count] = pairs.left[pair], pairs.right[pair]
                    direction[count] = option
                    count += 1
            pair += 1
            if count - offsets[sentence] > most * length:
                bar, pair, count = bar + 0.5, pairs.offsets[sentence], offsets[sentence]
        offsets[sentence + 1] = count
    return Links(pairs.lengths, offsets, left[:count], right[:count], direction[:count])
