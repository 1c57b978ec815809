"""The part-of-speech tagger, for input without tags or with tags that the model does not know."""

from dataclasses import dataclass

import numpy as np

from raybook.features.attributes import TAGS
from raybook.features.words import WordAttributes
from raybook.learning.classifier import UNKNOWN, Items, classify, learn_classes
from raybook.learning.table import Table
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays, named, numbers_in
from raybook.steps.table_step import TableStep
from raybook.steps.word_classifier import word_items


@dataclass(frozen=True, kw_only=True)
class Tagger(TableStep):
    assigns = TAGS

    templates: tuple[str, ...]
    tags: tuple[str, ...]

    def learn(self, example: Example, table: Table, clock: float) -> None:
        right = numbers_in(self.tags, example.gold.batch.by_token("pos"))
        learn_classes(self._items(example.analysis.words), right, table, self.rule(clock))

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        tags = numbers_in(self.tags, analysis.batch.by_token("pos"))
        if (tags == UNKNOWN).any():
            predicted = classify(self._items(analysis.words), self.weights(arrays))
            tags = np.where(tags == UNKNOWN, predicted, tags)
            analysis.fill("pos", named(self.tags, predicted))
        analysis.tags = tags
        analysis.words.set_tags(self.tags, tags)

    def _items(self, words: WordAttributes) -> Items:
        return word_items(self.templates, words, len(self.tags))
