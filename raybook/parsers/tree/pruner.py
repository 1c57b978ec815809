"""The pruner of a tree parser, which keeps for each word the heads that come close to its best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from raybook.algorithms.tree_parts import ends_of, links_between
from raybook.corpus.arrays import Array, Floats, Ints
from raybook.learning.scoring import score_parts
from raybook.learning.table import Table
from raybook.parsers.tree.targets import TreeTarget
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.pruner import Pruner


@dataclass(frozen=True, kw_only=True)
class TreePruner(TreeTarget, Pruner):
    """Its threshold is for a head's score less that of the word's best head."""

    two_way: bool = False
    root_below: float = 1.5  # a word may be the root if none of its heads scores this much

    def learn(self, example: Example, table: Table, clock: float) -> None:
        super().learn(self.with_trees(example), table, clock)

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays, gaps = super().finish(average, ()), [np.zeros(1, np.float32)]
        for example in held_out:
            heads, dependents, behind, _ = self._ranked(example.analysis, arrays)
            gaps.append(behind[self.gold_heads(example)[dependents] == heads])
        threshold = np.quantile(np.concatenate(gaps), 1 - self.recall, method="lower")
        return arrays | {f"{self.name}.threshold": np.array([threshold], np.float32)}

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        heads, dependents, behind, best = self._ranked(analysis, arrays)
        kept = np.flatnonzero(behind >= arrays[f"{self.name}.threshold"][0])
        kept = kept[np.lexsort((-behind[kept], dependents[kept]))]
        ranks = np.arange(len(kept)) - np.searchsorted(dependents[kept], dependents[kept])
        kept = kept[ranks < self.most_per_word]
        words, roots = analysis.words, np.flatnonzero(best < self.root_below)
        # A chain from the first word to the last makes sure that the candidates hold a tree.
        chain = np.arange(len(words))
        before = np.maximum(chain - 1, np.repeat(words.offsets[:-1], words.lengths))
        analysis.candidates = links_between(
            np.concatenate([heads[kept], roots, before]),
            np.concatenate([dependents[kept], roots, chain]),
            words.lengths,
        )

    def _ranked(self, analysis: Analysis, arrays: Arrays) -> tuple[Ints, Ints, Floats, Floats]:
        """Each arc's head, dependent and score relative to the best; and each word's best."""
        pairs = self._pairs(analysis)
        scores = score_parts(self._features(analysis.words, pairs), self.weights(arrays)).ravel()
        left, right = ends_of(pairs)
        heads, dependents = np.append(left, right), np.append(right, left)
        best = np.full(len(analysis.words), -np.inf, np.float32)
        np.maximum.at(best, dependents, scores)
        return heads, dependents, scores - best[dependents], best
