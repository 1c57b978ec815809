"""The heads for tags, frames and lemmas."""

import pyarrow as pa

from raybook.corpus.arrays import Ints
from raybook.corpus.batch import Batch
from raybook.features.attributes import TAGS
from raybook.neural.heads.base import WordHead
from raybook.steps.analysis import Analysis
from raybook.steps.lemmatiser import lemma_rules, set_lemmas


class TagHead(WordHead):
    name, column, assigns = "tags", "pos", TAGS

    def decode(self, analysis: Analysis, classes: tuple[str, ...], best: Ints) -> None:
        analysis.tags = best
        analysis.words.set_tags(classes, best)
        super().decode(analysis, classes, best)


class FrameHead(WordHead):
    name, column = "frames", "frames"


class LemmaRuleHead(WordHead):
    """Only models of the first release have it. Later ones have a lemmatiser step."""

    name, column, assigns = "lemma_rules", "lemmas", ("lemma",)

    def answers(self, bank: Batch) -> pa.Array:
        return lemma_rules(bank)

    def classes(self, bank: Batch) -> tuple[str, ...]:
        return ()

    def decode(self, analysis: Analysis, classes: tuple[str, ...], best: Ints) -> None:
        set_lemmas(analysis, classes, lambda: best)
