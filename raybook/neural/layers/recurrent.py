"""One direction of an LSTM layer (Hochreiter and Schmidhuber 1997), in a few lanes of sentences."""

import operator
from typing import Any, NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.jit import inline, writer
from raybook.neural.layers.dense import Dense, Layer, multiply, new_outputs
from raybook.neural.layers.quantisation import QuantisedRows, fill_row, fit_range, new_rows
from raybook.simd.elementwise import elementwise
from raybook.simd.intrinsics import prefetch

GATES = 4
_INPUT, _FORGET, _CANDIDATE, _OUTPUT = range(GATES)  # in PyTorch's order

_LANES = 6  # They fill whole tiles on every instruction set.
_WORDS_AHEAD = 12  # whose inputs are multiplied together, however few lanes there are
_FLOATS_IN_A_CACHE_LINE = 16


class Lstm(NamedTuple):
    """See `new_lstm`."""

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
    activations: Floats  # the same memory, by lane, gate and unit


def new_lstm(from_input: Layer, from_state: Layer) -> Lstm:
    """A sigmoid is (1 + tanh(x / 2)) / 2. With those gates halved here, all take the same tanh."""
    units = from_state.outputs // GATES
    factors = np.full(len(from_state.dense.scales), 0.5, np.float32)
    factors[_CANDIDATE * units : (_CANDIDATE + 1) * units] = 1

    def halved(layer: Layer) -> Layer:
        scales, biases = layer.dense.scales * factors, layer.dense.biases * factors
        return layer._replace(dense=layer.dense._replace(scales=scales, biases=biases))

    return Lstm(halved(from_input), halved(from_state))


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


def tanh(value: Any) -> Any:
    """Lambert's continued fraction: right to 1e-4, and the same on every machine."""
    x = value.clip(-4.97, 4.97)
    square = x * x
    above = 135135 + square * (17325 + square * (378 + square))
    below = 135135 + square * (62370 + square * (3150 + square * 28))
    return x * above / below


def sigmoid(value: Any) -> Any:
    return _gate(tanh(0.5 * value))


def _gate(activation: Any) -> Any:
    """The sigmoid of x, given the tanh of half of x."""
    return 0.5 + 0.5 * activation


@elementwise
def _activation(from_input: Floats, from_state: Floats) -> Any:
    return tanh(from_input + from_state)


@elementwise
def _next_cell(cell: Floats, admit: Floats, keep: Floats, candidate: Floats) -> Any:
    return _gate(keep) * cell + _gate(admit) * candidate


@elementwise
def _gated(value: Floats, show: Floats) -> Any:
    return _gate(show) * value


_tanh, _sum = elementwise(tanh), elementwise(operator.add)


def add_states(
    lstm: Lstm, rows: QuantisedRows, schedule: Schedule, outputs: Floats, column: int
) -> None:
    """Add each word's state to its row of `outputs`, from `column` on."""
    width = lstm.from_state.outputs
    units, feedback = width // GATES, new_outputs(_LANES, width)
    workspace = _Workspace(
        cells=new_outputs(_LANES, units),
        states=new_outputs(_LANES, units),
        previous=new_rows(_LANES, units),
        lanes=np.arange(_LANES, dtype=np.int32),
        gates=new_outputs(_WORDS_AHEAD, width),
        feedback=feedback,
        activations=feedback.reshape(_LANES, GATES, units),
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
    cells, states, previous, lanes, gates, feedback, _ = workspace
    words, is_first, steps = schedule
    ahead = ready = steps[0]  # `gates` holds the words between these
    for step in range(len(steps) - 1):
        start, stop = steps[step], steps[step + 1]
        if stop > ready:
            ahead, last = start, step + 1
            while last + 1 < len(steps) and steps[last + 1] - start <= _WORDS_AHEAD:
                last += 1
            ready = steps[last]
            multiply(from_input, rows, words[ahead:ready], gates, None)
        for lane in range(stop - start):
            for unit in range(cells.shape[1] if is_first[start + lane] else 0):
                cells[lane, unit] = states[lane, unit] = 0
            fit_range(states[lane], previous, lane)
        for lane in range(stop - start):
            fill_row(states[lane], previous, lane)
            for unit in range(0, cells.shape[1], _FLOATS_IN_A_CACHE_LINE):
                prefetch(outputs[words[start + lane]], column + unit)
        multiply(from_state, previous, lanes[: stop - start], feedback, None)
        _step(workspace, gates[start - ahead :], words[start:stop], outputs, column)


@inline
def _step(workspace: _Workspace, gates: Floats, words: Ints, outputs: Floats, column: int) -> None:
    """Each formula goes over all lanes before the next, so that none waits for its operands."""
    cells, states, activations = workspace.cells, workspace.states, workspace.activations
    _activation(activations[: len(words)], (gates, activations))
    for lane in range(len(words)):
        own, cell = activations[lane], cells[lane]
        _next_cell(cell, (cell, own[_INPUT], own[_FORGET], own[_CANDIDATE]))
    _tanh(states[: len(words)], (cells,))
    for lane in range(len(words)):
        state = states[lane]
        _gated(state, (state, activations[lane, _OUTPUT]))
        output = outputs[words[lane], column : column + len(state)]
        _sum(output, (output, state))
