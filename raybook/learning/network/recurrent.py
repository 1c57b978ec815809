"""One direction of an LSTM layer, over a few sentences side by side."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Floats, Ints
from raybook.jit import f32, inline, kernel, routine
from raybook.learning.network.dense import Dense, Rows, multiply, new_rows, new_sums, round_row
from raybook.simd.tiles import TILE_ROWS

GATES = 4  # input, forget, candidate and output, in PyTorch's order


class Lstm(NamedTuple):
    from_input: Dense
    from_state: Dense


class Sentences(NamedTuple):
    """The longest first, so that those that run side by side end at about the same time."""

    starts: Ints
    lengths: Ints


def by_length(offsets: Ints) -> Sentences:
    lengths = np.diff(offsets)
    order = np.argsort(-lengths)
    return Sentences(offsets[order], lengths[order])


@inline
def tanh(value: float) -> float:
    """Lambert's continued fraction: right to 1e-4, vectorised, and the same on every machine."""
    x = min(max(value, f32(-4.97)), f32(4.97))
    square = x * x
    above = f32(135135) + square * (f32(17325) + square * (f32(378) + square))
    below = f32(135135) + square * (f32(62370) + square * (f32(3150) + square * f32(28)))
    return x * above / below


@inline
def sigmoid(value: float) -> float:
    return f32(0.5) + f32(0.5) * tanh(f32(0.5) * value)


@kernel
def add_states(
    lstm: Lstm, rows: Rows, sentences: Sentences, backward: bool, outputs: Floats, column: int
) -> None:
    """Add each word's state to its row of `outputs`, from `column` on."""
    shape = (TILE_ROWS, len(lstm.from_state.biases) // GATES)
    cells, states = np.empty(shape, np.float32), np.empty(shape, np.float32)
    previous = new_rows(*shape)
    gates = np.empty((TILE_ROWS, len(lstm.from_state.biases)), np.float32)
    feedback, sums = np.empty_like(gates), new_sums(lstm.from_state)
    lanes, words = np.arange(TILE_ROWS).astype(np.int32), np.zeros(TILE_ROWS, np.int32)
    for first in range(0, len(sentences.starts), TILE_ROWS):
        starts, lengths = sentences.starts[first:], sentences.lengths[first : first + TILE_ROWS]
        cells[:], states[:] = 0, 0
        running = len(lengths)
        for time in range(lengths[0]):
            # A lane whose sentence has ended repeats its last word, and its result is not used.
            while lengths[running - 1] <= time:
                running -= 1
            for lane in range(running):
                words[lane] = starts[lane] + (lengths[lane] - 1 - time if backward else time)
            for lane in range(TILE_ROWS):
                round_row(states[lane], previous, lane)
            multiply(lstm.from_input, rows, words, sums, gates)
            multiply(lstm.from_state, previous, lanes, sums, feedback)
            for lane in range(running):
                _step(gates[lane], feedback[lane], cells[lane], states[lane])
                _add(outputs[words[lane], column:], states[lane])


@routine
def _step(gates: Floats, feedback: Floats, cell: Floats, state: Floats) -> None:
    _add(gates, feedback)
    units = len(cell)
    admit, keep, candidate, show = gates, gates[units:], gates[2 * units :], gates[3 * units :]
    for unit in range(units):
        cell[unit] = sigmoid(keep[unit]) * cell[unit] + sigmoid(admit[unit]) * tanh(candidate[unit])
    for unit in range(units):
        state[unit] = sigmoid(show[unit]) * tanh(cell[unit])


@inline
def _add(sums: Floats, values: Floats) -> None:
    for column in range(len(values)):
        sums[column] += values[column]
