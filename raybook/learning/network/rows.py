"""A layer's inputs in 8 bits, each row on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, inline, routine, writer
from raybook.simd.weight_layout import RUN_INPUTS

STEPS = 254
NORM_FLOOR = 1e-4
_TINY, _SIGN = 1 << 26, -(1 << 31)  # as the bits of a float


class Rows(NamedTuple):
    """`(values - zeros) * scales`. Processors multiply unsigned bytes with signed ones."""

    values: Array
    zeros: Ints
    scales: Floats


def new_rows(count: int, width: int) -> Rows:
    # A tile reads whole runs of inputs, and so past the end of a row. Its weights there are 0.
    values = np.empty(count * width + RUN_INPUTS, np.uint8)[:-RUN_INPUTS].reshape(count, width)
    return Rows(values, np.empty(count, np.int32), np.empty(count, np.float32))


def quantise_rows(inputs: Floats, normalised: bool = False) -> Rows:
    """`normalised` divides each row by the root of its mean square."""
    rows = new_rows(*inputs.shape)
    _quantise(np.ascontiguousarray(inputs), normalised, rows)
    return rows


def quantise_finely(inputs: Floats) -> tuple[Rows, Rows]:
    """Normalised rows, and further ones for what rounding those has lost."""
    coarse, fine = new_rows(*inputs.shape), new_rows(*inputs.shape)
    _quantise_twice(inputs, coarse, fine, np.empty(inputs.shape[1], np.float32))
    return coarse, fine


@writer
def _quantise_twice(inputs: Floats, coarse: Rows, fine: Rows, lost: Floats) -> None:
    for row in range(len(inputs)):
        round_row(inputs[row], coarse, row)
        zero, scale = coarse.zeros[row], coarse.scales[row]
        for column in range(len(lost)):
            lost[column] = inputs[row, column] - f32(coarse.values[row, column] - zero) * scale
        round_row(lost, fine, row)
        norm = _norm(coarse, row)
        coarse.scales[row] /= norm
        fine.scales[row] /= norm


@writer
def _quantise(inputs: Floats, normalised: bool, rows: Rows) -> None:
    for row in range(len(inputs)):
        round_row(inputs[row], rows, row)
        if normalised:
            rows.scales[row] /= _norm(rows, row)


@inline
def _norm(rows: Rows, row: int) -> float:
    return np.sqrt(dot(rows, row, rows, row) / f32(rows.values.shape[1]) + f32(NORM_FLOOR))


@routine
def round_row(inputs: Floats, rows: Rows, row: int) -> None:
    """The bytes span the row's own range: its few large values often lie on one side of zero."""
    # Floats of one sign are ordered as their bits are, and maxima of whole numbers are vectorised.
    bits, above, below = inputs.view(np.int32), np.int32(_TINY), np.int32(_TINY)
    for column in range(len(bits)):
        above = max(above, bits[column])
        below = max(below, np.int32(bits[column] ^ _SIGN))
    highest, depth = np.int32(above).view(np.float32), np.int32(below).view(np.float32)
    rows.scales[row] = (highest + depth) / f32(STEPS)
    values, factor = rows.values[row], f32(1) / rows.scales[row]
    rows.zeros[row] = np.int32(depth * factor + f32(0.5))
    shift = f32(rows.zeros[row]) + f32(0.5)
    for column in range(len(inputs)):
        values[column] = np.int32(inputs[column] * factor + shift)


@inline
def dot(one: Rows, row: int, other: Rows, other_row: int) -> float:
    left, right, total = one.values[row], other.values[other_row], np.int32(0)
    zero, other_zero = one.zeros[row], other.zeros[other_row]
    for column in range(len(left)):
        total = np.int32(
            total + np.int16(left[column] - zero) * np.int16(right[column] - other_zero)
        )
    return f32(total) * one.scales[row] * other.scales[other_row]
