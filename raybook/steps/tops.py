"""The top classifier, which picks the words that a finished graph is about."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pyarrow as pa

from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Flags, Floats, Hashes, Ints, offsets_after, owners_of
from raybook.corpus.batch import Arcs, Tops
from raybook.features.words import WordAttributes
from raybook.jit import i64, inline, kernel
from raybook.learning.feature_hashing import NO_WORD, Features, compile_templates, hash_features
from raybook.learning.scoring import accumulate_part, score_parts, sum_rows
from raybook.learning.strings import hash_names
from raybook.learning.table import Rule, Table, apply_update
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.labeller import ends_in_batch, sum_by_word
from raybook.steps.table_step import TableStep

_FIRST, _FURTHER = 0, 1


@dataclass(frozen=True, kw_only=True)
class TopFinder(TableStep):
    """A row of its table scores a word as the first top, and as a further one."""

    requires = ("arcs", "labels")
    assigns: ClassVar[tuple[str, ...]] = ("tops",)

    templates: tuple[str, ...]

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, gold = example.analysis.words, example.gold
        right = np.zeros(len(words), np.bool_)
        right[first_words(words.lengths, gold.tops.offsets) + gold.tops.words] = True
        keys = hash_features(self._features(words, gold.arcs, gold.labels))
        _learn(keys, words.offsets, right, table, self.rule(clock))

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words = analysis.words
        features = self._features(words, analysis.arcs, analysis.labels)
        analysis.tops = choose_tops(words, score_parts(features, self.weights(arrays)))

    def _features(self, words: WordAttributes, arcs: Arcs, labels: pa.DictionaryArray) -> Features:
        heads, dependents = ends_in_batch(words, arcs)
        names = hash_names(labels.dictionary.to_pylist())[labels.indices.to_numpy()]
        sentences = owners_of(words.offsets)
        verbs = np.concatenate([[0], np.cumsum(words("coarse")[:-1] == hash_names(["VB"]))])
        governor = np.full(len(words), NO_WORD, np.int32)
        np.maximum.at(governor, dependents, heads)
        reach = np.zeros(len(words), np.int32)
        np.maximum.at(reach, heads, abs(heads - dependents))
        parts = {
            "word": np.arange(len(words)),
            "governor": governor,
            "outgoing": sum_by_word(words, heads, names),
            "incoming": sum_by_word(words, dependents, names),
            "governors": sum_by_word(words, dependents, names * words("coarse")[heads]),
            "reach": 4 * reach // words.lengths[sentences],
            "verbs_before": np.minimum(verbs[:-1] - verbs[words.offsets[sentences]], 4),
            "verbs_after": np.minimum(verbs[words.offsets[sentences + 1]] - verbs[1:], 3),
        }
        return compile_templates(self.templates).over(words, parts)


def choose_tops(words: WordAttributes, scores: Floats) -> Tops:
    """The best word is a top if its first score is positive; so are all whose second one is."""
    chosen = _choose(scores, words.offsets)
    offsets = offsets_after(words.offsets, chosen)
    places = np.flatnonzero(chosen) - first_words(words.lengths, offsets)
    return Tops(offsets, places.astype(np.int32))


@inline
def _best(scores: Floats, first: int, stop: int, among: Flags, wanted: bool) -> int:
    best = NO_WORD
    for word in range(first, stop):
        if among[word] == wanted and (best == NO_WORD or scores[word] > scores[best]):
            best = word
    return best


@kernel
def _choose(scores: Floats, offsets: Ints) -> Flags:
    chosen = np.zeros(scores.shape[1], np.bool_)
    for sentence in range(len(offsets) - 1):
        first, stop = i64(offsets[sentence]), i64(offsets[sentence + 1])
        best = _best(scores[_FIRST], first, stop, chosen, False)
        if best != NO_WORD and scores[_FIRST, best] > 0:
            for word in range(first, stop):
                chosen[word] = word == best or scores[_FURTHER, word] > 0
    return chosen


@kernel
def _learn(keys: Hashes, offsets: Ints, right: Flags, table: Table, rule: Rule) -> None:
    # The last column stays zero. It is the score of NO_WORD, a graph without a top.
    scores = np.zeros((2, len(right) + 1), np.float32)
    for sentence in range(len(offsets) - 1):
        first, stop = i64(offsets[sentence]), i64(offsets[sentence + 1])
        sum_rows(keys, first, stop, table.weights, 1.0, scores, first)
        top = _best(scores[_FIRST], first, stop, right, True)
        rival = _best(scores[_FIRST], first, stop, right, False)
        for loser in (rival, NO_WORD):
            if loser != top and scores[_FIRST, top] < scores[_FIRST, loser] + 1:
                for word, sign in ((top, 1.0), (loser, -1.0)):
                    if word != NO_WORD:
                        accumulate_part(table, keys, word, sign, 0.0)
        for word in range(first, stop):
            sign = 1.0 if right[word] else -1.0
            if word != top and sign * scores[_FURTHER, word] < 1:
                accumulate_part(table, keys, word, 0.0, sign)
        apply_update(table, rule, 0.0)
