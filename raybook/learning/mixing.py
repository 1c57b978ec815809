"""Mixing the workers' changes into one table, and averaging that table over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import inline, kernel
from raybook.learning.table import MOMENT, PENDING, SQUARES, WEIGHT, Table, entry_for, table_over
from raybook.simd.intrinsics import prefetch


class Changes(NamedTuple):
    """What one worker did to the cells that it touched."""

    cells: Ints
    amounts: Floats  # by cell: WEIGHT, SQUARES, MOMENT


class Values(NamedTuple):
    """What some cells now hold. Copying these, not adding changes, keeps all tables identical."""

    cells: Ints
    amounts: Floats  # by cell: WEIGHT, SQUARES


class Mixer:
    """The driver's copy of a table, which all workers follow."""

    def __init__(self, size: int) -> None:
        records = np.zeros((size, 4), np.float32)
        self.table, self.moments = table_over(records[:, 2], records), records[:, 3]

    @classmethod
    def restored(cls, snapshot: Floats) -> "Mixer":
        mixer = cls(snapshot.shape[1])
        mixer.table.weights[:], mixer.table.squares[:], mixer.moments[:] = snapshot
        return mixer

    def snapshot(self) -> Floats:
        return np.stack([self.table.weights, self.table.squares, self.moments])

    def mix(self, changes: Sequence[Changes], plain_mean: bool) -> Values:
        """Apply a share of the sum of each cell's changes, by how many workers changed it.

        A mean all but erases what one worker has learned of a rare feature, and the full sum
        overshoots for a common one, which all workers correct at once. So each further worker's
        change is taken to repeat the others' in part, and the more so the commoner the feature.
        """
        for change in changes:
            _gather(self.table, *_read_only(change))
        workers = len(changes)
        changers = np.arange(workers + 1)
        repeated = changers / (2 * workers)
        shares = 1 / (1 + (changers - 1) * repeated)
        if plain_mean:
            return _apply(self.table, self.moments, np.full(workers + 1, 1 / workers), 1 / workers)
        return _apply(self.table, self.moments, shares, 1.0)

    def values(self) -> Values:
        """Every cell in use, for a worker that starts in the middle."""
        weights, squares = self.table.weights, self.table.squares
        cells = np.flatnonzero((weights != 0) | (squares != 0)).astype(np.int32)
        return Values(cells, np.stack([weights[cells], squares[cells]], axis=1))

    def average(self, clock: float) -> Floats:
        return _average(self.table.weights, self.moments, clock)


def set_weights(table: Table, values: Values) -> None:
    _set_weights(table, *_read_only(values))


def _read_only(arrays: Changes | Values) -> Changes | Values:
    # As they come out of Ray's object store, so that the kernels compile once.
    for array in arrays:
        array.flags.writeable = False
    return arrays


@inline
def _coming(cells: Ints, place: int) -> int:
    return cells[min(place + 32, len(cells) - 1)]


@kernel
def take_changes(table: Table) -> Changes:
    """Empty the journal."""
    count = table.counts[0]
    changes = Changes(table.cells[:count].copy(), np.empty((count, 3), np.float32))
    for entry in range(count):
        prefetch(table.entry_of, _coming(changes.cells, entry))
        table.entry_of[table.cells[entry]] = 0
        for column in range(3):
            changes.amounts[entry, column] = table.journal[entry, column]
            table.journal[entry, column] = 0
    table.counts[0] = 0
    return changes


@kernel
def _gather(table: Table, cells: Ints, amounts: Floats) -> None:
    for change in range(len(cells)):
        prefetch(table.entry_of, _coming(cells, change))
        sums = table.journal[entry_for(table, cells[change])]
        for column in range(3):
            sums[column] += amounts[change, column]
        sums[PENDING] += 1


@kernel
def _apply(table: Table, moments: Floats, shares: Array, share_of_squares: float) -> Values:
    count = table.counts[0]
    values = Values(table.cells[:count].copy(), np.empty((count, 2), np.float32))
    for entry in range(count):
        prefetch(table.entry_of, _coming(values.cells, entry))
        cell, sums = table.cells[entry], table.journal[entry]
        share = shares[int(sums[PENDING])]
        table.weights[cell] += share * sums[WEIGHT]
        table.squares[cell] += share_of_squares * sums[SQUARES]
        moments[cell] += share * sums[MOMENT]
        values.amounts[entry, WEIGHT] = table.weights[cell]
        values.amounts[entry, SQUARES] = table.squares[cell]
        table.entry_of[cell] = 0
        sums[WEIGHT] = sums[SQUARES] = sums[MOMENT] = sums[PENDING] = 0
    table.counts[0] = 0
    return values


@kernel
def _average(weights: Floats, moments: Floats, clock: float) -> Floats:
    average = np.empty(len(weights), np.float32)
    for cell in range(len(weights)):
        average[cell] = weights[cell] - moments[cell] / clock
    return average


@kernel
def _set_weights(table: Table, cells: Ints, amounts: Floats) -> None:
    for entry in range(len(cells)):
        prefetch(table.weights, _coming(cells, entry))
        prefetch(table.squares, _coming(cells, entry))
        table.weights[cells[entry]] = amounts[entry, WEIGHT]
        table.squares[cells[entry]] = amounts[entry, SQUARES]
