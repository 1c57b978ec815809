"""A table of weights in training: the update rules, and a journal of what they changed."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Floats, Ints
from raybook.jit import f32, inline, routine

PERCEPTRON, PASSIVE_AGGRESSIVE = 0, 1

# A journal entry: the changes of a weight, of its squared gradients and of its sum over time,
# and a scratch value.
WEIGHT, SQUARES, MOMENT, PENDING = range(4)
_CANCELLED = 2.0**-60  # as good as zero, but says that the entry is listed as pending


class Table(NamedTuple):
    """Weights by cell. The journal lists each cell changed since the last mixing, once."""

    weights: Floats
    squares: Floats
    entry_of: Ints  # a cell's place in the journal, plus one
    cells: Ints
    journal: Floats
    pending: Ints  # entries with a gradient that is not applied yet
    counts: Ints  # of journal entries and of pending ones


class Rule(NamedTuple):
    """How a gradient becomes a step, and when in training it does."""

    kind: int
    rate: float
    clock: float  # a step counts in the average for the share of the clock that is still to run


def new_table(size: int) -> Table:
    return table_over(np.zeros(size, np.float32), np.zeros((size, 2), np.float32))


def table_over(weights: Floats, records: Floats) -> Table:
    """What an update needs of a cell lies in one record, and so in one line of the cache."""
    size = len(weights)
    # The journal could list every cell, but the system lends memory only for the part in use.
    return Table(
        weights=weights,
        squares=records[:, 0],
        entry_of=records.view(np.int32)[:, 1],
        cells=np.zeros(size, np.int32),
        journal=np.zeros((size, 4), np.float32),
        pending=np.zeros(size, np.int32),
        counts=np.zeros(2, np.int32),
    )


@inline
def entry_for(table: Table, cell: int) -> int:
    if table.entry_of[cell] == 0:
        table.cells[table.counts[0]] = cell
        table.counts[0] += 1
        table.entry_of[cell] = table.counts[0]
    return table.entry_of[cell] - 1


@inline
def accumulate(table: Table, cell: int, gradient: float) -> None:
    """Add to a cell's gradient. What the right and the wrong answer share cancels out here."""
    entry = entry_for(table, cell)
    if table.journal[entry, PENDING] == 0:
        table.pending[table.counts[1]] = entry
        table.counts[1] += 1
    total = table.journal[entry, PENDING] + gradient
    table.journal[entry, PENDING] = total if total != 0 else _CANCELLED


@routine
def apply_update(table: Table, rule: Rule, violation: float) -> None:
    """Step along the accumulated gradient, for an answer that missed its margin by `violation`.

    The perceptron scales each weight's step as AdaGrad does. Passive-aggressive learning takes
    the shortest step that mends the violation, but at most `rate` times the gradient.
    """
    pending = table.pending[: table.counts[1]]
    rate = rule.rate
    if rule.kind == PASSIVE_AGGRESSIVE:
        norm = 1e-9
        for entry in pending:
            norm += table.journal[entry, PENDING] ** 2
        rate = min(rate, max(violation, 0.0) / norm)
    for entry in pending:
        cell, changes = table.cells[entry], table.journal[entry]
        gradient, changes[PENDING] = changes[PENDING], 0
        if gradient == _CANCELLED:
            continue
        step = rate * gradient
        if rule.kind == PERCEPTRON:
            table.squares[cell] += gradient * gradient
            changes[SQUARES] += gradient * gradient
            step /= np.sqrt(table.squares[cell] + f32(1))
        table.weights[cell] += step
        changes[WEIGHT] += step
        changes[MOMENT] += step * rule.clock
    table.counts[1] = 0
