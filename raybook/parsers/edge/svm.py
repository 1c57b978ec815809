"""SVMEdge: a structured SVM under determinism constraints (Thomson et al. 2014, 3.2.2)."""

from dataclasses import dataclass

import numpy as np

from raybook.algorithms.determinism import choose_edges
from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Flags, Ints
from raybook.jit import i64, kernel
from raybook.learning.feature_hashing import Features
from raybook.learning.table import Rule, Table, apply_update
from raybook.parsers.edge.label_scores import (
    NO_EDGE,
    Workspace,
    accumulate_label,
    find_rows,
    score_pair,
)
from raybook.parsers.edge.step import EdgeModel
from raybook.steps.analysis import Gold

_DETERMINISTIC = 0.999


@dataclass(frozen=True, kw_only=True)
class SvmEdge(EdgeModel):
    costs: tuple[float, float]  # of a spurious and a missed edge

    def _learn(
        self,
        features: Features,
        offsets: Ints,
        right: Ints,
        workspace: Workspace,
        table: Table,
        rule: Rule,
    ) -> None:
        _learn(features, offsets, right, workspace, table, rule, self._is_single, self.costs)


def deterministic_labels(gold: Gold) -> tuple[str, ...]:
    """The labels that over 99.9% of the words with such an outgoing edge have only once."""
    names = gold.labels.dictionary.to_pylist()
    heads = first_words(gold.lengths, gold.arcs.offsets).astype(np.int64) + gold.arcs.heads
    uses, times = np.unique(heads * len(names) + np.array(gold.labels.indices), return_counts=True)
    labels = uses % len(names)
    shares = np.bincount(labels, times == 1) / np.bincount(labels)
    return tuple(sorted(names[label] for label in np.flatnonzero(shares > _DETERMINISTIC)))


@kernel
def _learn(
    features: Features,
    offsets: Ints,
    right: Ints,
    workspace: Workspace,
    table: Table,
    rule: Rule,
    deterministic: Flags,
    costs: tuple[float, float],
) -> None:
    """The hinge loss is a sum over heads, so each head takes its own step down the subgradient."""
    spurious, missed = costs
    for head in range(len(offsets) - 1):
        first, count = i64(offsets[head]), i64(offsets[head + 1] - offsets[head])
        find_rows(features, first, count, len(table.weights), workspace)
        for pair in range(count):
            score_pair(workspace, pair, count, table.weights)
            for label in range(len(deterministic)):
                cost = -missed if label == right[first + pair] else spurious
                workspace.gains[pair, label] += cost
        choose_edges(workspace.gains[:count], deterministic, workspace.chosen)
        for pair in range(count):
            total = 0.0
            for label in range(len(deterministic)):
                if workspace.chosen[pair, label] != (label == right[first + pair]):
                    error = -1.0 if workspace.chosen[pair, label] else 1.0
                    accumulate_label(table, workspace, pair, label, error)
                    total += error
            if total:
                accumulate_label(table, workspace, pair, i64(NO_EDGE), -total)
        apply_update(table, rule, 0.0)
