"""Dense layers. Each row of weights is quantised to 8 bits on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.interpreter import twin_of
from raybook.jit import f32, writer
from raybook.neural.layers.quantisation import QuantisedRows, new_rows, quantise_into
from raybook.simd.memory import aligned_empty
from raybook.simd.processor import CHOSEN
from raybook.simd.row_loops import first_largest
from raybook.simd.tiles import tile_product
from raybook.simd.weight_layout import HEADROOM, reach, tiled, untiled

LARGEST = 127
TILE_ROWS, TILE_COLUMNS = CHOSEN.rows, CHOSEN.columns
# They go through one tile after the other, whose weights then stay in the L1 cache.
_BLOCK_ROWS = 48

_multiply_tile, _multiply_row = tile_product(CHOSEN, TILE_ROWS), tile_product(CHOSEN, 1)


class Dense(NamedTuple):
    """All are padded to whole tiles."""

    tiles: Array
    totals: Ints  # of each output's weights
    scales: Floats
    biases: Floats


class Layer(NamedTuple):
    dense: Dense
    outputs: int


def quantise_weights(weights: Floats, with_headroom: bool = False) -> tuple[Array, Floats]:
    """Whole numbers, and the scale of each row.

    Headroom costs about one bit, and lets AVX2 multiply them in one pass instead of two.
    """
    scales = np.maximum(np.abs(weights).max(axis=1), np.float32(1e-12)) / LARGEST
    if with_headroom:
        scales = np.maximum(scales, reach(weights) / HEADROOM)
        while (too_fine := reach(np.rint(weights / scales[:, None])) > HEADROOM).any():
            scales[too_fine] *= np.float32(1.01)
    return np.rint(weights / scales[:, None]).astype(np.int8), scales


def new_layer(weights: Array, scales: Floats, biases: Floats) -> Layer:
    by_output = weights.sum(axis=1, dtype=np.int32), scales, biases
    padded = (np.pad(values, (0, -len(values) % TILE_COLUMNS)) for values in by_output)
    return Layer(Dense(tiled(weights, CHOSEN), *padded), len(weights))


def new_outputs(count: int, width: int) -> Floats:
    """With room after the last row, for a tile that reaches past its end."""
    return aligned_empty((count, width), np.float32, spare=TILE_COLUMNS)


def apply_dense(layer: Layer, rows: QuantisedRows, rectified: bool = False) -> Floats:
    count = len(rows.scales)
    outputs, chosen = new_outputs(count, layer.outputs), np.arange(count, dtype=np.int32)
    multiply(layer.dense, rows, chosen, outputs, f32(0 if rectified else -np.inf))
    return outputs


def new_zeros(count: int, width: int) -> Floats:
    outputs = new_outputs(count, width)
    outputs.view(np.uint8).fill(0)  # Bytes are filled faster.
    return outputs


def apply_quantised(layer: Layer, rows: QuantisedRows, rectified: bool = False) -> QuantisedRows:
    """`quantise_rows` of `apply_dense`, whose floats then never leave the nearest cache."""
    count, block = len(rows.scales), new_outputs(_BLOCK_ROWS, layer.outputs)
    results, chosen = new_rows(count, layer.outputs), np.arange(count, dtype=np.int32)
    _multiply_quantised(layer.dense, rows, chosen, block, f32(0 if rectified else -np.inf), results)
    return results


@writer
def _multiply_quantised(
    layer: Dense,
    rows: QuantisedRows,
    chosen: Ints,
    block: Floats,
    lowest: float,
    results: QuantisedRows,
) -> None:
    for first in range(0, len(chosen), len(block)):
        some = chosen[first : first + len(block)]
        multiply(layer, rows, some, block, lowest)
        quantise_into(block[: len(some)], False, results, first)


def best_columns(scores: Floats, first: int = 0) -> Ints:
    """The `argmax` of each row of `scores[:, first:]`."""
    best = np.empty(len(scores), np.int32)
    _best_columns(scores, first, best)
    return best


@writer
def _best_columns(scores: Floats, first: int, best: Ints) -> None:
    for row in range(len(scores)):
        best[row] = first_largest(scores[row, first:])


def apply_with_residual(layer: Layer, rows: QuantisedRows, residuals: QuantisedRows) -> Floats:
    """The layer on what `quantise_with_residual` gave."""
    outputs, corrections = apply_dense(layer, rows), apply_dense(layer, residuals)
    corrections -= layer.dense.biases[: layer.outputs]
    outputs += corrections
    return outputs


@writer
def multiply(
    layer: Dense, rows: QuantisedRows, chosen: Ints, outputs: Floats, lowest: float | None
) -> None:
    """Fill the first rows of `new_outputs` with the layer's results for the `chosen` rows."""
    width = outputs.shape[1]
    for block in range(0, len(chosen), _BLOCK_ROWS):
        stop = min(block + _BLOCK_ROWS, len(chosen))
        # The last tile may spill into the rows below. It goes first, so that this is overwritten.
        for tile in range(len(layer.tiles) - 1, -1, -1):
            first = block
            while first < stop:
                corner = first * width + tile * TILE_COLUMNS
                if stop - first >= TILE_ROWS:
                    _multiply_tile(layer, tile, rows, chosen[first:], outputs, corner, lowest)
                    first += TILE_ROWS
                else:
                    _multiply_row(layer, tile, rows, chosen[first:], outputs, corner, lowest)
                    first += 1


@twin_of(multiply)
def _(
    layer: Dense, rows: QuantisedRows, chosen: Ints, outputs: Floats, lowest: float | None
) -> None:
    width, inputs = outputs.shape[1], rows.values.shape[1]
    weights = untiled(layer.tiles, CHOSEN)[:width, :inputs].astype(np.float64)
    # Sums of such small whole numbers are exact in 64-bit floats.
    sums = (rows.values[chosen] - rows.zeros[chosen, None].astype(np.float64)) @ weights.T
    results = sums.astype(np.float32) * rows.scales[chosen, None] * layer.scales[:width]
    results += layer.biases[:width]
    outputs[: len(chosen)] = results if lowest is None else np.maximum(results, lowest)
