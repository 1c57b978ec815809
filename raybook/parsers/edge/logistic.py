"""LogisticEdge: a multiclass logistic regression for each pair (Thomson et al. 2014, 3.2.1)."""

from dataclasses import dataclass

import numpy as np

from raybook.corpus.arrays import Ints
from raybook.jit import i64, kernel, routine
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

_HOPELESS = 6.0  # a label this far below the best has no probability to speak of
_NEGLIGIBLE = 0.04  # a smaller error is not worth a step


@dataclass(frozen=True, kw_only=True)
class LogisticEdge(EdgeModel):
    no_edge_weight: float  # of a pair without an edge, in the loss

    def _learn(
        self,
        features: Features,
        offsets: Ints,
        right: Ints,
        workspace: Workspace,
        table: Table,
        rule: Rule,
    ) -> None:
        _learn(features, offsets, right, workspace, table, rule, float(self.no_edge_weight))


@kernel
def _learn(
    features: Features,
    offsets: Ints,
    right: Ints,
    workspace: Workspace,
    table: Table,
    rule: Rule,
    no_edge_weight: float,
) -> None:
    for head in range(len(offsets) - 1):
        first, count = i64(offsets[head]), i64(offsets[head + 1] - offsets[head])
        find_rows(features, first, count, len(table.weights), workspace)
        for pair in range(count):
            score_pair(workspace, pair, count, table.weights)
            label = i64(right[first + pair])
            weight = no_edge_weight if label == NO_EDGE else 1.0
            _accumulate_gradient(table, workspace, pair, label, weight)
            apply_update(table, rule, 0.0)


@routine
def _accumulate_gradient(
    table: Table, workspace: Workspace, pair: int, right: int, weight: float
) -> None:
    """Of the weighted log likelihood. The pair's gains are used up."""
    odds, highest = workspace.gains[pair], 0.0
    for label in range(len(odds)):
        highest = max(highest, odds[label])
    total = no_edge = np.exp(-highest) if highest else 1.0
    for label in range(len(odds)):
        gap = odds[label] - highest
        odds[label] = np.exp(gap) if gap > -_HOPELESS else 0
        total += odds[label]
    if (no_edge if right == NO_EDGE else odds[right]) > (1 - _NEGLIGIBLE) * total:
        return
    for label in range(NO_EDGE, len(odds)):
        error = (label == right) - (no_edge if label == NO_EDGE else odds[label]) / total
        if abs(error) > _NEGLIGIBLE / 2:
            accumulate_label(table, workspace, pair, label, weight * error)
