"""Quantisation of a layer's inputs to 8 bits, each row on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, inline, writer
from raybook.simd.elementwise import elementwise
from raybook.simd.memory import aligned_empty
from raybook.simd.row_loops import extents, to_bytes
from raybook.simd.weight_layout import RUN_INPUTS

STEPS = 254
NORM_FLOOR = 1e-4
_BLOCK_ROWS = 16  # They are read twice, the second time from the L1 cache.
_TINY = 2.0**-119  # A row of zeros needs a scale too.


class QuantisedRows(NamedTuple):
    """`(values - zeros) * scales`. Processors multiply unsigned bytes with signed ones."""

    values: Array
    zeros: Ints
    scales: Floats


def new_rows(count: int, width: int) -> QuantisedRows:
    # A tile reads whole runs of inputs, and so past the end of a row. Its weights there are 0.
    values = aligned_empty((count, width), np.uint8, spare=RUN_INPUTS)
    return QuantisedRows(values, np.empty(count, np.int32), np.empty(count, np.float32))


def quantise_rows(inputs: Floats, normalised: bool = False) -> QuantisedRows:
    """`normalised` divides each row by the root of its mean square."""
    rows = new_rows(*inputs.shape)
    quantise_into(np.ascontiguousarray(inputs), normalised, rows, 0)
    return rows


def take_rows(rows: QuantisedRows, chosen: Array) -> QuantisedRows:
    taken = new_rows(len(chosen), rows.values.shape[1])
    for source, target in zip(rows, taken, strict=True):
        source.take(chosen, axis=0, out=target, mode="clip")  # The default mode copies twice.
    return taken


def quantise_with_residual(inputs: Floats) -> tuple[QuantisedRows, QuantisedRows]:
    """Residual quantisation: normalised rows, and further ones for the error of those."""
    rows, errors = quantise_rows(inputs), aligned_empty(inputs.shape, np.float32)
    norms = np.empty(len(inputs), np.float32)
    _find_errors(inputs, rows, errors, norms)
    residuals = quantise_rows(errors)
    for scales in (rows.scales, residuals.scales):
        scales /= norms
    return rows, residuals


@elementwise
def _error(value: Floats, whole: Floats, zero: float, scale: float) -> Floats:
    return value - (whole - zero) * scale


@writer
def _find_errors(inputs: Floats, rows: QuantisedRows, errors: Floats, norms: Floats) -> None:
    for row in range(len(inputs)):
        zero, scale = rows.zeros[row], rows.scales[row]
        _error(errors[row], (inputs[row], rows.values[row], zero, scale))
        norms[row] = _norm(fill_row(inputs[row], rows, row), scale, inputs.shape[1])


@writer
def quantise_into(inputs: Floats, normalised: bool, rows: QuantisedRows, first: int) -> None:
    """Fill `rows` from `first` on."""
    # A row's range takes long to arrive. In a loop of their own, those of several overlap.
    for start in range(0, len(inputs), _BLOCK_ROWS):
        stop = min(start + _BLOCK_ROWS, len(inputs))
        for row in range(start, stop):
            fit_range(inputs[row], rows, first + row)
        for row in range(start, stop):
            if normalised:
                squares = fill_row(inputs[row], rows, first + row)
                rows.scales[first + row] /= _norm(
                    squares, rows.scales[first + row], inputs.shape[1]
                )
            else:
                fill_row(inputs[row], rows, first + row)


@inline
def _norm(squares: int, scale: float, width: int) -> float:
    return np.sqrt(f32(squares) * scale * scale / f32(width) + f32(NORM_FLOOR))


@inline
def fit_range(inputs: Floats, rows: QuantisedRows, row: int) -> None:
    """Set a row's scale and zero from its own range: its few large values often lie on one side."""
    above, below = extents(inputs)
    highest, depth = max(above, f32(_TINY)), max(below, f32(_TINY))
    scale = (highest + depth) / f32(STEPS)
    rows.scales[row], rows.zeros[row] = scale, np.int32(depth * (f32(1) / scale) + f32(0.5))


@inline
def fill_row(inputs: Floats, rows: QuantisedRows, row: int) -> int:
    """Set a row's bytes, after `fit_range`. Returns the sum of their squares about its zero."""
    return to_bytes(inputs, f32(1) / rows.scales[row], rows.zeros[row], rows.values[row])
