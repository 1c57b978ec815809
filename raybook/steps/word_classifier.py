"""Choosing for each word one of the classes that words with its tag have had."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Ints
from raybook.corpus.batch import Batch
from raybook.features.words import WordAttributes
from raybook.learning.classifier import UNKNOWN, Items, classify, items_of, learn_classes
from raybook.learning.feature_hashing import compile_templates
from raybook.learning.table import Table
from raybook.steps.analysis import Analysis, Example, Gold
from raybook.steps.base import Arrays, inventory, numbers_in
from raybook.steps.table_step import TableStep


@dataclass(frozen=True, kw_only=True)
class WordClassifier(TableStep):
    """Classes are numbered within a tag, which keeps rows short; so templates include the tag."""

    requires = ("tag",)

    templates: tuple[str, ...]
    classes: tuple[tuple[str, ...], ...]  # for each of the tagger's tags

    @abstractmethod
    def answers(self, gold: Gold) -> pa.Array:
        """Each word's right class, or null."""

    def learn(self, example: Example, table: Table, clock: float) -> None:
        wanted = numbers_in(self.names, self.answers(example.gold))
        matches = self._menu[example.analysis.tags] == wanted[:, None]
        right = np.where(matches.any(axis=1), matches.argmax(axis=1), UNKNOWN).astype(np.int32)
        learn_classes(self._items(example.analysis.words), right, table, self.rule(clock))

    def predict(self, analysis: Analysis, arrays: Arrays) -> Ints:
        """Each word's class, as a place in `names`."""
        chosen = classify(self._items(analysis.words), self.weights(arrays))
        return self._menu[analysis.tags, chosen]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted({name for offered in self.classes for name in offered}))

    @cached_property
    def _menu(self) -> Ints:
        """By tag and rank, a place in `names`. A short row is filled up with its first class."""
        places = {name: place for place, name in enumerate(self.names)}
        menu = np.empty((len(self.classes), max(map(len, self.classes))), np.int32)
        for row, offered in zip(menu, self.classes, strict=True):
            row[:] = places[offered[0]]
            row[: len(offered)] = [places[name] for name in offered]
        return menu

    def _items(self, words: WordAttributes) -> Items:
        return word_items(self.templates, words, self._menu.shape[1])


def word_items(templates: tuple[str, ...], words: WordAttributes, classes: int) -> Items:
    features = compile_templates(templates).over(words, {"word": np.arange(len(words))})
    return items_of(features, words.offsets, classes)


def classes_by_tag(
    bank: Batch, tags: tuple[str, ...], answers: pa.Array, most: int
) -> tuple[tuple[str, ...], ...]:
    """The commonest answers for each tag. Without tags, all words count as one."""
    overall = inventory(answers)[:most]
    numbers = numbers_in(tags, bank.by_token("pos"))
    by_tag = (inventory(answers.filter(numbers == tag))[:most] for tag in range(len(tags)))
    return tuple(offered or overall for offered in by_tag) or (overall,)
