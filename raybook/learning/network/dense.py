"""Dense layers. Each row of weights and of inputs is rounded to 8 bits on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, inline, kernel, routine
from raybook.learning.network.tiles import TILE_COLUMNS, TILE_ROWS, multiply_tile, tiled

LARGEST = 127
ZERO = 128  # Processors multiply signed weights with unsigned inputs, so inputs are shifted.
NORM_FLOOR = 1e-4


class Rows(NamedTuple):
    """Inputs: `(values - ZERO) * scales`."""

    values: Array
    scales: Floats


class Dense(NamedTuple):
    tiles: Array
    at_zero: Ints  # each output's sum for a row of zeros
    scales: Floats
    biases: Floats


def round_weights(weights: Floats) -> tuple[Array, Floats]:
    """Whole numbers, and the scale of each row."""
    scales = np.maximum(np.abs(weights).max(axis=1), np.float32(1e-12)) / LARGEST
    return np.rint(weights / scales[:, None]).astype(np.int8), scales


def new_dense(weights: Array, scales: Floats, biases: Floats) -> Dense:
    at_zero = ZERO * weights.sum(axis=1, dtype=np.int32)
    return Dense(tiled(weights), at_zero, scales.copy(), biases.copy())


def rounded(inputs: Floats, normalised: bool = False) -> Rows:
    """`normalised` divides each row by the root of its mean square."""
    return _rounded(np.ascontiguousarray(inputs), normalised)


@kernel
def _rounded(inputs: Floats, normalised: bool) -> Rows:
    rows = Rows(np.empty(inputs.shape, np.uint8), np.empty(len(inputs), np.float32))
    for row in range(len(inputs)):
        round_row(inputs[row], rows, row)
        if normalised:
            squares = dot(rows, row, rows, row) / f32(inputs.shape[1])
            rows.scales[row] /= np.sqrt(squares + f32(NORM_FLOOR))
    return rows


@routine
def round_row(inputs: Floats, rows: Rows, row: int) -> None:
    # Sizes are ordered as their bits are, and a maximum of whole numbers is vectorised.
    bits, largest = inputs.view(np.int32), np.int32(1 << 26)
    for column in range(len(bits)):
        largest = max(largest, np.int32(bits[column] & 0x7FFFFFFF))
    rows.scales[row] = np.int32(largest).view(np.float32) / f32(LARGEST)
    values, factor = rows.values[row], f32(1) / rows.scales[row]
    for column in range(len(inputs)):
        values[column] = np.int32(inputs[column] * factor + f32(ZERO + 0.5))


@inline
def dot(one: Rows, row: int, other: Rows, other_row: int) -> float:
    left, right, total = one.values[row], other.values[other_row], np.int32(0)
    for column in range(len(left)):
        total = np.int32(total + np.int16(left[column] - ZERO) * np.int16(right[column] - ZERO))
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
def new_sums(layer: Dense) -> Ints:
    return np.empty((TILE_ROWS, TILE_COLUMNS * len(layer.tiles)), np.int32)


@routine
def multiply(layer: Dense, rows: Rows, chosen: Ints, sums: Ints, outputs: Floats) -> None:
    """The layer's outputs for `TILE_ROWS` chosen rows. `sums` is scratch memory."""
    for tile in range(len(layer.tiles)):
        multiply_tile(rows.values, chosen, layer.tiles, tile, sums)
    for lane in range(TILE_ROWS):
        scale, whole, output = rows.scales[chosen[lane]], sums[lane], outputs[lane]
        for column in range(len(output)):
            product = f32(np.int32(whole[column] - layer.at_zero[column]))
            output[column] = product * scale * layer.scales[column] + layer.biases[column]
