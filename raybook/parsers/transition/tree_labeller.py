"""The step that labels the synchronous parser's tree."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from raybook.learning.classifier import classify, items_of
from raybook.learning.table import Table
from raybook.parsers.transition.system import GIVEN_TREES
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays, named
from raybook.steps.labeller import Labeller, ends_in_batch


@dataclass(frozen=True, kw_only=True)
class RelationLabeller(Labeller):
    replaces = ("tree_heads", "tree_labels")
    requires = ("tree",)
    assigns = ()  # It writes its column straight to the output.

    root_label: str

    def learn(self, example: Example, table: Table, clock: float) -> None:
        super().learn(GIVEN_TREES.with_trees(example), table, clock)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words, tree = analysis.words, analysis.tree
        items = items_of(*self._features(words, tree), len(self.labels))
        chosen = np.full(len(words), len(self.labels), np.int32)
        chosen[ends_in_batch(words, tree)[1]] = classify(items, self.weights(arrays))
        relations = named((*self.labels, self.root_label), chosen).dictionary_decode()
        analysis.columns["tree_labels"] = pa.ListArray.from_arrays(words.offsets, relations)
