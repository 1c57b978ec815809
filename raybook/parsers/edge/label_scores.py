"""Scoring every label of one head's pairs at once.

A feature has a row of weights: one for no edge, then one for each label. A label's gain is its
score less that of no edge. Rows overlap, as those of `learning.classifier` do.
"""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Floats, Hashes, Ints
from raybook.jit import i64, inline, routine, u64
from raybook.learning.feature_hashing import Features, hash_block
from raybook.learning.table import Table, accumulate
from raybook.simd.intrinsics import LANES, add_lanes, prefetch

NO_EDGE = -1  # as a label

_CACHE_LINE = 64  # bytes


class Workspace(NamedTuple):
    """Room for the work on one head."""

    atoms: Hashes
    rows: Hashes  # where each starts in the table, by template and pair
    sums: Array  # of one pair's rows
    gains: Floats  # by pair and label
    chosen: Flags  # likewise


def row_width(labels: int) -> int:
    return (labels // LANES + 1) * LANES


def new_workspace(
    features: Features, offsets: Ints, labels: int, sums: type[np.number]
) -> Workspace:
    pairs = int(np.diff(offsets).max(initial=1))
    return Workspace(
        atoms=np.empty((len(features.plan.roles) + len(features.traits), pairs), np.uint32),
        rows=np.empty((len(features.plan.seeds), pairs), np.uint32),
        sums=np.empty(row_width(labels), sums),
        gains=np.empty((pairs, labels), np.float32),
        chosen=np.empty((pairs, labels), np.bool_),
    )


@routine
def find_rows(features: Features, first: int, count: int, cells: int, workspace: Workspace) -> None:
    rows, places = workspace.rows, u64(cells - len(workspace.sums) + 1)
    hash_block(features, first, count, workspace.atoms, rows, i64(0))
    for template in range(len(rows)):
        for pair in range(count):
            rows[template, pair] = u64(rows[template, pair]) * places >> u64(32)


@routine
def score_pair(workspace: Workspace, pair: int, count: int, values: Array) -> None:
    """Fill in a pair's gains, and meanwhile fetch the rows of the next."""
    rows, sums, coming = workspace.rows, workspace.sums, min(pair + 1, count - 1)
    for column in range(len(sums)):
        sums[column] = 0
    for template in range(len(rows)):
        for lane in range(0, len(sums), LANES):
            ahead = i64(rows[template, coming]) + lane
            for column in range(0, LANES, _CACHE_LINE // values.itemsize):
                prefetch(values, ahead + column)
            prefetch(values, ahead + LANES - 1)
            add_lanes(sums, lane, values, i64(rows[template, pair]) + lane)
    for label in range(workspace.gains.shape[1]):
        workspace.gains[pair, label] = sums[label + 1] - sums[0]


@routine
def accumulate_label(
    table: Table, workspace: Workspace, pair: int, label: int, gradient: float
) -> None:
    """Add to the gradient of one label's score, or of NO_EDGE's."""
    for template in range(len(workspace.rows)):
        prefetch(table.entry_of, _cell(workspace, template, pair, label))
    for template in range(len(workspace.rows)):
        accumulate(table, _cell(workspace, template, pair, label), gradient)


@inline
def _cell(workspace: Workspace, template: int, pair: int, label: int) -> int:
    return i64(workspace.rows[template, pair]) + label + 1
