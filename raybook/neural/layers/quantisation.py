"""Quantisation of a layer's inputs to 8 bits, each row on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, inline, writer
from raybook.simd.row_loops import extents, to_bytes
from raybook.simd.weight_layout import RUN_INPUTS

STEPS = 254
NORM_FLOOR = 1e-4
_TINY = 2.0**-119  # A row of zeros needs a scale too.


class QuantisedRows(NamedTuple):
    """`(values - zeros) * scales`. Processors multiply unsigned bytes with signed ones."""

    values: Array
    zeros: Ints
    scales: Floats


def new_rows(count: int, width: int) -> QuantisedRows:
    # A tile reads whole runs of inputs, and so past the end of a row. Its weights there are 0.
    values = np.empty(count * width + RUN_INPUTS, np.uint8)[:-RUN_INPUTS].reshape(count, width)
    return QuantisedRows(values, np.empty(count, np.int32), np.empty(count, np.float32))


def quantise_rows(inputs: Floats, normalised: bool = False) -> QuantisedRows:
    """`normalised` divides each row by the root of its mean square."""
    rows = new_rows(*inputs.shape)
    _quantise(np.ascontiguousarray(inputs), normalised, rows)
    return rows


def take_rows(rows: QuantisedRows, chosen: Array) -> QuantisedRows:
    taken = new_rows(len(chosen), rows.values.shape[1])
    for source, target in zip(rows, taken, strict=True):
        source.take(chosen, axis=0, out=target, mode="clip")  # The default mode copies twice.
    return taken


def quantise_with_residual(inputs: Floats) -> tuple[QuantisedRows, QuantisedRows]:
    """Residual quantisation: normalised rows, and further ones for the error of those."""
    rows, residuals = new_rows(*inputs.shape), new_rows(*inputs.shape)
    _quantise_twice(inputs, rows, residuals, np.empty(inputs.shape[1], np.float32))
    return rows, residuals


@writer
def _quantise_twice(
    inputs: Floats, rows: QuantisedRows, residuals: QuantisedRows, errors: Floats
) -> None:
    for row in range(len(inputs)):
        squares = quantise_row(inputs[row], rows, row)
        zero, scale = rows.zeros[row], rows.scales[row]
        for column in range(len(errors)):
            errors[column] = inputs[row, column] - f32(rows.values[row, column] - zero) * scale
        quantise_row(errors, residuals, row)
        norm = _norm(squares, scale, len(errors))
        rows.scales[row] /= norm
        residuals.scales[row] /= norm


@writer
def _quantise(inputs: Floats, normalised: bool, rows: QuantisedRows) -> None:
    for row in range(len(inputs)):
        squares = quantise_row(inputs[row], rows, row)
        if normalised:
            rows.scales[row] /= _norm(squares, rows.scales[row], inputs.shape[1])


@inline
def _norm(squares: int, scale: float, width: int) -> float:
    return np.sqrt(f32(squares) * scale * scale / f32(width) + f32(NORM_FLOOR))


@inline
def quantise_row(inputs: Floats, rows: QuantisedRows, row: int) -> int:
    """Gives the sum of the squares of the whole numbers.

    The bytes span the row's own range: its few large values often lie on one side of zero.
    """
    above, below = extents(inputs)
    highest, depth = max(above, f32(_TINY)), max(below, f32(_TINY))
    scale = (highest + depth) / f32(STEPS)
    factor = f32(1) / scale
    zero = np.int32(depth * factor + f32(0.5))
    rows.scales[row], rows.zeros[row] = scale, zero
    return to_bytes(inputs, factor, zero, rows.values[row])
