"""Dense layers. Each row of weights and of inputs is rounded to 8 bits on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, inline, kernel, routine
from raybook.simd.tiles import TILE_COLUMNS, TILE_ROWS, multiply_tile, tiled

LARGEST = 127
NORM_FLOOR = 1e-4
_TINY, _SIGN = 1 << 26, -(1 << 31)  # as the bits of a float


class Rows(NamedTuple):
    """Inputs: `(values - zeros) * scales`. Processors multiply unsigned bytes with signed ones."""

    values: Array
    zeros: Ints
    scales: Floats


class Dense(NamedTuple):
    tiles: Array
    totals: Ints  # of each output's weights
    scales: Floats
    biases: Floats


def round_weights(weights: Floats) -> tuple[Array, Floats]:
    """Whole numbers, and the scale of each row."""
    scales = np.maximum(np.abs(weights).max(axis=1), np.float32(1e-12)) / LARGEST
    return np.rint(weights / scales[:, None]).astype(np.int8), scales


def new_dense(weights: Array, scales: Floats, biases: Floats) -> Dense:
    return Dense(tiled(weights), weights.sum(axis=1, dtype=np.int32), scales.copy(), biases.copy())


def quantise_rows(inputs: Floats, normalised: bool = False) -> Rows:
    """`normalised` divides each row by the root of its mean square."""
    return _quantise_rows(np.ascontiguousarray(inputs), normalised)


@kernel
def new_rows(count: int, width: int) -> Rows:
    values = np.empty((count, width), np.uint8)
    return Rows(values, np.empty(count, np.int32), np.empty(count, np.float32))


@kernel
def _quantise_rows(inputs: Floats, normalised: bool) -> Rows:
    rows = new_rows(*inputs.shape)
    for row in range(len(inputs)):
        round_row(inputs[row], rows, row)
        if normalised:
            rows.scales[row] /= _norm(rows, row)
    return rows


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
    rows.scales[row] = (highest + depth) / f32(2 * LARGEST)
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


@kernel
def apply_dense(layer: Dense, rows: Rows) -> Floats:
    count = len(rows.scales)
    outputs = np.empty((count + -count % TILE_ROWS, len(layer.biases)), np.float32)
    sums, chosen = new_sums(layer), np.empty(TILE_ROWS, np.int32)
    for first in range(0, count, TILE_ROWS):
        for lane in range(TILE_ROWS):
            chosen[lane] = min(first + lane, count - 1)
        multiply(layer, rows, chosen, sums, outputs[first : first + TILE_ROWS])
    return outputs[:count]


@kernel
def apply_finely(layer: Dense, inputs: Floats) -> Floats:
    """The layer on normalised inputs, with a second pass for what rounding them has lost."""
    coarse, fine = new_rows(*inputs.shape), new_rows(*inputs.shape)
    lost = np.empty(inputs.shape[1], np.float32)
    for row in range(len(inputs)):
        round_row(inputs[row], coarse, row)
        zero, scale = coarse.zeros[row], coarse.scales[row]
        for column in range(len(lost)):
            lost[column] = inputs[row, column] - f32(coarse.values[row, column] - zero) * scale
        round_row(lost, fine, row)
        norm = _norm(coarse, row)
        coarse.scales[row] /= norm
        fine.scales[row] /= norm
    outputs, corrections = apply_dense(layer, coarse), apply_dense(layer, fine)
    for row in range(len(outputs)):
        for column in range(len(layer.biases)):
            outputs[row, column] += corrections[row, column] - layer.biases[column]
    return outputs


@kernel
def new_sums(layer: Dense) -> Ints:
    return np.empty((TILE_ROWS, TILE_COLUMNS * len(layer.tiles)), np.int32)


@routine
def multiply(layer: Dense, rows: Rows, chosen: Ints, sums: Ints, outputs: Floats) -> None:
    """The layer's outputs for `TILE_ROWS` chosen rows. `sums` is scratch memory."""
    for tile in range(len(layer.tiles)):
        multiply_tile(rows.values, chosen, layer.tiles, tile, sums)
    for lane in range(TILE_ROWS):
        zero, scale = rows.zeros[chosen[lane]], rows.scales[chosen[lane]]
        whole, output = sums[lane], outputs[lane]
        for column in range(len(output)):
            product = f32(np.int32(whole[column] - zero * layer.totals[column]))
            output[column] = product * scale * layer.scales[column] + layer.biases[column]
