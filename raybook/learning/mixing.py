"""Mixing the workers' changes into one table, and averaging that table over time."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import i64, inline, kernel, u32, writer
from raybook.learning.table import MOMENT, PENDING, SQUARES, WEIGHT, Table, entry_for, table_over
from raybook.simd.intrinsics import prefetch

_DENSE_ONE_IN = 16  # Where so many cells have changed, a scan of all is cheaper than random access.


class Changes(NamedTuple):
    """What one worker did to the cells that it touched."""

    cells: Ints
    amounts: Floats  # by cell: WEIGHT, SQUARES, MOMENT


class Values(NamedTuple):
    """What some cells now hold. Copying these, not adding changes, keeps all tables identical."""

    cells: Ints
    amounts: Floats  # by cell: WEIGHT, SQUARES


class Mixer:
    """A whole table between two rounds: each cell's WEIGHT, SQUARES and MOMENT."""

    def __init__(self, size: int, rows: Floats | None = None) -> None:
        self._size, self._rows = size, rows  # None stands for zeros, which need not be sent.

    @classmethod
    def restored(cls, snapshot: Floats) -> "Mixer":
        return cls(snapshot.shape[1], snapshot)

    def snapshot(self) -> Floats:
        return np.zeros((3, self._size), np.float32) if self._rows is None else self._rows

    def slice(self, number: int, count: int) -> "SliceMixer":
        return SliceMixer(self._size, self._rows, number, count)

    def assemble(self, snapshots: Sequence[Floats]) -> None:
        self._rows = np.hstack(snapshots) if len(snapshots) > 1 else snapshots[0]

    def values(self) -> list[Values]:
        """Every cell in use."""
        rows = np.empty((2, 0), np.float32) if self._rows is None else self._rows[:MOMENT]
        cells = np.flatnonzero(rows.any(axis=0)).astype(np.int32)
        return [Values(cells, np.ascontiguousarray(rows[:, cells].T))]

    def average(self, clock: float) -> Floats:
        weights, _, moments = self.snapshot()
        average = np.empty_like(weights)
        _average(weights, moments, clock, average)
        return average


class SliceMixer:
    """One of `count` equal ranges of a table's cells. Hashing spreads the changes evenly."""

    def __init__(self, size: int, rows: Floats | None, number: int, count: int) -> None:
        self._count, self._width = count, math.ceil(size / count)
        self._first, stop = (min(it * self._width, size) for it in (number, number + 1))
        records = np.zeros((stop - self._first, 4), np.float32)
        self._table, self._moments = table_over(records[:, 2], records), records[:, 3]
        if rows is not None:
            own = rows[:, self._first : stop]
            self._table.weights[:], self._table.squares[:], self._moments[:] = own

    def snapshot(self) -> Floats:
        rows = np.empty((3, len(self._moments)), np.float32)
        _copy_rows(self._table, self._moments, rows)
        return rows

    def divide(self, changes: Changes) -> list[Changes]:
        if self._count == 1:
            return [changes]
        if (changes.cells[1:] < changes.cells[:-1]).any():
            changes = _by_slice(changes, self._width, self._count)
        firsts = (number * self._width for number in range(self._count + 1))
        bounds = [bisect_left(changes.cells, first) for first in firsts]
        cells, amounts = changes
        return [Changes(cells[start:stop], amounts[start:stop]) for start, stop in pairwise(bounds)]

    def join(self, values: Sequence[Values]) -> Sequence[Values]:
        return values

    def mix(self, changes: Sequence[Changes], plain_mean: bool) -> Values:
        """Apply a share of the sum of each cell's changes, by how many workers changed it.

        A mean all but erases what one worker has learned of a rare feature, and the full sum
        overshoots for a common one, which all workers correct at once. So each further worker's
        change is taken to repeat the others' in part, and the more so the commoner the feature.
        """
        for change in changes:
            _gather(self._table, self._first, *_read_only(change))
        workers = len(changes)
        changers = np.arange(workers + 1)
        repeated = changers / (2 * workers)
        shares = 1 / (1 + (changers - 1) * repeated)
        share_of_squares = 1.0
        if plain_mean:
            shares, share_of_squares = np.full(workers + 1, 1 / workers), 1 / workers
        count = self._table.counts[0]
        values = Values(self._table.cells[:count] + self._first, np.empty((count, 2), np.float32))
        _apply(self._table, self._moments, shares, share_of_squares, values.amounts)
        return values


def set_weights(table: Table, slices: Sequence[Values]) -> None:
    for values in slices:
        _set_weights(table, *_read_only(values))


def take_changes(table: Table) -> Changes:
    """Empty the journal. Many changes come in the order of their cells, which speeds up mixing."""
    count = table.counts[0]
    # Large arrays are allocated outside the kernels, since numpy asks for huge pages.
    changes = Changes(table.cells[:count].copy(), np.empty((count, 3), np.float32))
    if count * _DENSE_ONE_IN > len(table.weights):
        _list_changed_cells(table, changes.cells)
    _take_changes(table, changes)
    return changes


def _read_only(arrays: Changes | Values) -> Changes | Values:
    # As they come out of Ray's object store, so that the kernels compile once.
    for array in arrays:
        array.flags.writeable = False
    return arrays


@inline
def _coming(cells: Ints, place: int) -> int:
    return cells[min(place + 32, len(cells) - 1)]


@writer
def _list_changed_cells(table: Table, cells: Ints) -> None:
    cell = found = i64(0)
    while found < len(cells):
        cells[found] = cell
        found += table.entry_of[cell] != 0
        cell += 1


@writer
def _take_changes(table: Table, changes: Changes) -> None:
    for change, cell in enumerate(changes.cells):
        prefetch(table.entry_of, _coming(changes.cells, change))
        entry, table.entry_of[cell] = table.entry_of[cell] - 1, 0
        for column in range(3):
            changes.amounts[change, column] = table.journal[entry, column]
            table.journal[entry, column] = 0
    table.counts[0] = 0


@kernel
def _by_slice(changes: Changes, width: int, count: int) -> Changes:
    """A counting sort."""
    counts = np.zeros(count + 1, np.int64)
    for cell in changes.cells:
        counts[u32(cell) // u32(width) + 1] += 1
    places = np.cumsum(counts)
    ordered = Changes(np.empty_like(changes.cells), np.empty_like(changes.amounts))
    for change, cell in enumerate(changes.cells):
        number = i64(u32(cell) // u32(width))
        place = places[number]
        places[number] += 1
        ordered.cells[place] = cell
        for column in range(3):
            ordered.amounts[place, column] = changes.amounts[change, column]
    return ordered


@writer
def _gather(table: Table, first: int, cells: Ints, amounts: Floats) -> None:
    for change in range(len(cells)):
        prefetch(table.entry_of, _coming(cells, change) - first)
        sums = table.journal[entry_for(table, cells[change] - first)]
        for column in range(3):
            sums[column] += amounts[change, column]
        sums[PENDING] += 1


@writer
def _apply(
    table: Table, moments: Floats, shares: Array, share_of_squares: float, amounts: Floats
) -> None:
    cells = table.cells[: table.counts[0]]
    for entry in range(len(cells)):
        prefetch(table.entry_of, _coming(cells, entry))
        cell, sums = table.cells[entry], table.journal[entry]
        share = shares[int(sums[PENDING])]
        table.weights[cell] += share * sums[WEIGHT]
        table.squares[cell] += share_of_squares * sums[SQUARES]
        moments[cell] += share * sums[MOMENT]
        amounts[entry, WEIGHT] = table.weights[cell]
        amounts[entry, SQUARES] = table.squares[cell]
        table.entry_of[cell] = 0
        sums[WEIGHT] = sums[SQUARES] = sums[MOMENT] = sums[PENDING] = 0
    table.counts[0] = 0


@writer
def _copy_rows(table: Table, moments: Floats, rows: Floats) -> None:
    for cell in range(len(moments)):
        rows[WEIGHT, cell], rows[SQUARES, cell] = table.weights[cell], table.squares[cell]
        rows[MOMENT, cell] = moments[cell]


@writer
def _average(weights: Floats, moments: Floats, clock: float, average: Floats) -> None:
    for cell in range(len(weights)):
        average[cell] = weights[cell] - moments[cell] / clock


@kernel
def _set_weights(table: Table, cells: Ints, amounts: Floats) -> None:
    for entry in range(len(cells)):
        prefetch(table.weights, _coming(cells, entry))
        prefetch(table.squares, _coming(cells, entry))
        table.weights[cells[entry]] = amounts[entry, WEIGHT]
        table.squares[cells[entry]] = amounts[entry, SQUARES]
