"""The steps that label a tree and hand it on: as features for a later parser, or as a graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from raybook.algorithms.spanning import NO_PARENT
from raybook.corpus.arrays import Hashes, Ints
from raybook.features.attributes import TREE
from raybook.learning.feature_hashing import NO_WORD
from raybook.learning.strings import hash_names
from raybook.learning.table import Table
from raybook.parsers.tree.conversion import graphs_of
from raybook.parsers.tree.targets import GIVEN, TreeTarget, given_labels
from raybook.steps.analysis import RESULT, Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.labeller import Labeller, ends_in_batch


@dataclass(frozen=True, kw_only=True)
class _TreeLabeller(TreeTarget, Labeller):
    root_label: str

    def learn(self, example: Example, table: Table, clock: float) -> None:
        super().learn(self.with_trees(example), table, clock)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.labels, self.root_label)

    def _labelled_tree(self, analysis: Analysis, arrays: Arrays) -> tuple[Ints, Ints]:
        """Each word's parent within its sentence, and its label as a place in `names`."""
        super().apply(analysis, arrays)
        _, dependents = ends_in_batch(analysis.words, analysis.arcs)
        parents = np.full(len(analysis.words), NO_PARENT, np.int32)
        labels = np.full(len(analysis.words), len(self.labels), np.int32)
        parents[dependents], labels[dependents] = analysis.arcs.heads, analysis.labels.indices
        return parents, labels


class TreeSupplier(_TreeLabeller):
    """Gives the words their tree. With GIVEN, a sentence's own tree wins over the predicted one."""

    assigns = TREE

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words, batch = analysis.words, analysis.batch
        if self.is_needless(analysis):
            parents, relations = np.empty(len(words), np.int32), np.empty(len(words), np.uint32)
        else:
            parents, labels = self._labelled_tree(analysis, arrays)
            relations = self._hashes[labels]
        if self.conversion == GIVEN:
            given = np.repeat(np.array(batch["tree_heads"].is_valid()), words.lengths)
            names = given_labels(batch).filter(given).dictionary_encode()
            parents[given] = batch.flat("tree_heads")
            relations[given] = hash_names(names.dictionary.to_pylist())[np.array(names.indices)]
        firsts = np.repeat(words.offsets[:-1], words.lengths)
        words.set_tree(np.where(parents == NO_PARENT, NO_WORD, firsts + parents), relations)

    @cached_property
    def _hashes(self) -> Hashes:
        return hash_names(self.names)


class GraphRestorer(_TreeLabeller):
    """Reads the graph and its tops off the labels. An arc scores as the tree arc that held it."""

    requires = ("arcs", "scores")
    assigns = RESULT

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words = analysis.words
        parents, labels = self._labelled_tree(analysis, arrays)
        scores = np.zeros(len(words), np.float32)
        scores[ends_in_batch(words, analysis.arcs)[1]] = analysis.scores
        graphs = graphs_of(words.offsets, parents, self.names, labels)
        analysis.arcs, analysis.labels, analysis.tops, sources = graphs
        analysis.scores, analysis.pages = scores[sources], pa.nulls(len(sources), pa.int8())
