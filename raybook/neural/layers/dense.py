"""Dense layers. Each row of weights is quantised to 8 bits on a scale of its own."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, writer
from raybook.neural.layers.quantisation import QuantisedRows
from raybook.simd.processor import CHOSEN
from raybook.simd.tiles import tile_product
from raybook.simd.weight_layout import HEADROOM, reach, tiled

LARGEST = 127
TILE_ROWS, TILE_COLUMNS = CHOSEN.rows, CHOSEN.columns
_BLOCK_ROWS = (
    48  # They go through one tile after the other, whose weights then stay in the L1 cache.
)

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
    return np.empty(count * width + TILE_COLUMNS, np.float32)[:-TILE_COLUMNS].reshape(count, width)


def apply_dense(layer: Layer, rows: QuantisedRows, rectified: bool = False) -> Floats:
    count = len(rows.scales)
    outputs, chosen = new_outputs(count, layer.outputs), np.arange(count, dtype=np.int32)
    multiply(layer.dense, rows, chosen, outputs, f32(0 if rectified else -np.inf))
    return outputs


def apply_with_residual(layer: Layer, rows: QuantisedRows, residuals: QuantisedRows) -> Floats:
    """The layer on what `quantise_with_residual` gave."""
    outputs, corrections = apply_dense(layer, rows), apply_dense(layer, residuals)
    corrections -= layer.dense.biases[: layer.outputs]
    outputs += corrections
    return outputs


@writer
def multiply(
    layer: Dense, rows: QuantisedRows, chosen: Ints, outputs: Floats, lowest: float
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
