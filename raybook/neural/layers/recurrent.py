"""One direction of an LSTM layer (Hochreiter and Schmidhuber 1997), in a few lanes of sentences."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.jit import f32, inline, u64, writer
from raybook.neural.layers.dense import Dense, Layer, multiply, new_outputs
from raybook.neural.layers.quantisation import QuantisedRows, new_rows, quantise_row

GATES = 4  # input, forget, candidate and output, in PyTorch's order

_LANES = 6  # They fill whole tiles on every instruction set.
_WORDS_AHEAD = 12  # whose inputs are multiplied together, however few lanes there are


class Lstm(NamedTuple):
    from_input: Layer
    from_state: Layer


class Schedule(NamedTuple):
    """The words in the order in which they are read: step by step, and in a step lane by lane.

    A lane goes on to another sentence as one ends, and the lanes that run longest come first.
    """

    words: Ints
    is_first: Flags  # of its sentence
    steps: Ints  # where each starts


class _Workspace(NamedTuple):
    cells: Floats  # by lane
    states: Floats
    previous: QuantisedRows  # the states in 8 bits
    lanes: Ints
    gates: Floats  # by word ahead
    feedback: Floats  # by lane


def schedules(offsets: Ints) -> tuple[Schedule, Schedule]:
    """To read forward, and backward. The longest sentences go first, to the emptiest lanes."""
    longest_first = np.argsort(-np.diff(offsets), kind="stable")
    forward, backward, steps = np.empty((3, offsets[-1] + 1), np.int32)
    is_first = np.empty(offsets[-1], np.bool_)
    ahead, back = Schedule(forward[:-1], is_first, steps), Schedule(backward[:-1], is_first, steps)
    placed = np.empty((2, len(longest_first)), np.int32)
    count = _schedule(offsets, longest_first, placed, np.zeros(_LANES, np.int32), ahead, back.words)
    return ahead._replace(steps=steps[: count + 1]), back._replace(steps=steps[: count + 1])


@writer
def _schedule(
    offsets: Ints, order: Array, placed: Ints, loads: Ints, forward: Schedule, backward: Ints
) -> int:
    """Returns the number of steps. `placed` is room for each sentence's lane and first step."""
    words, is_first, steps = forward
    for sentence in order:
        lane = 0
        for other in range(len(loads)):
            lane = other if loads[other] < loads[lane] else lane
        placed[0, sentence], placed[1, sentence] = lane, loads[lane]
        loads[lane] += offsets[sentence + 1] - offsets[sentence]
    step = steps[0] = 0
    while steps[step] < len(words):
        steps[step + 1] = steps[step]
        for load in loads:
            steps[step + 1] += load > step
        step += 1
    for sentence in order:
        lane, start, stop, rank = placed[0, sentence], offsets[sentence], offsets[sentence + 1], 0
        for other, load in enumerate(loads):
            rank += load > loads[lane] or (load == loads[lane] and other < lane)
        for word in range(stop - start):
            place = steps[placed[1, sentence] + word] + rank
            words[place], backward[place], is_first[place] = start + word, stop - 1 - word, not word
    return step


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


def add_states(
    lstm: Lstm, rows: QuantisedRows, schedule: Schedule, outputs: Floats, column: int
) -> None:
    """Add each word's state to its row of `outputs`, from `column` on."""
    width = lstm.from_state.outputs
    cells, states = np.empty((2, _LANES, width // GATES), np.float32)
    workspace = _Workspace(
        cells,
        states,
        previous=new_rows(_LANES, width // GATES),
        lanes=np.arange(_LANES, dtype=np.int32),
        gates=new_outputs(_WORDS_AHEAD, width),
        feedback=new_outputs(_LANES, width),
    )
    _read(lstm.from_input.dense, lstm.from_state.dense, rows, schedule, workspace, outputs, column)


@writer
def _read(
    from_input: Dense,
    from_state: Dense,
    rows: QuantisedRows,
    schedule: Schedule,
    workspace: _Workspace,
    outputs: Floats,
    column: int,
) -> None:
    cells, states, previous, lanes, gates, feedback = workspace
    words, is_first, steps = schedule
    ahead = ready = steps[0]  # `gates` holds the words between these
    for step in range(len(steps) - 1):
        start, stop = steps[step], steps[step + 1]
        if stop > ready:
            ahead, last = start, step + 1
            while last + 1 < len(steps) and steps[last + 1] - start <= _WORDS_AHEAD:
                last += 1
            ready = steps[last]
            multiply(from_input, rows, words[ahead:ready], gates, f32(-np.inf))
        for lane in range(stop - start):
            for unit in range(cells.shape[1] if is_first[start + lane] else 0):
                cells[lane, unit] = states[lane, unit] = 0
            quantise_row(states[lane], previous, lane)
        multiply(from_state, previous, lanes[: stop - start], feedback, f32(-np.inf))
        for lane in range(stop - start):
            output = outputs[words[start + lane], column:]
            _step(gates[start - ahead + lane], feedback[lane], cells[lane], states[lane], output)


@inline
def _step(gates: Floats, feedback: Floats, cell: Floats, state: Floats, output: Floats) -> None:
    units = len(cell)
    for unit in range(units):
        admit = sigmoid(_gate(gates, feedback, unit))
        keep = sigmoid(_gate(gates, feedback, units + unit))
        cell[unit] = keep * cell[unit] + admit * tanh(_gate(gates, feedback, 2 * units + unit))
    for unit in range(units):
        state[unit] = sigmoid(_gate(gates, feedback, 3 * units + unit)) * tanh(cell[unit])
        output[unit] += state[unit]


@inline
def _gate(gates: Floats, feedback: Floats, place: int) -> float:
    """An unsigned index needs no check for a negative one, which would stop the vectorising."""
    return gates[u64(place)] + feedback[u64(place)]
