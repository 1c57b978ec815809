"""Scoring parts that have two scores: one for each page, or for each direction."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Hashes
from raybook.jit import i64, inline, kernel, routine, u64
from raybook.learning.feature_hashing import BLOCK, Features, hash_block
from raybook.learning.table import Table, accumulate
from raybook.simd.intrinsics import prefetch

_LOOKUPS_AHEAD = 48


class Weights(NamedTuple):
    """Finished weights: 8-bit values, and what one unit of them is worth."""

    values: Array
    scale: float


def quantise(weights: Floats) -> Weights:
    """Round weights to 8 bits. The very few largest are clipped, to spend the range on the rest."""
    sizes = np.abs(weights[:: 1 + len(weights) // 2**19])
    sizes = sizes[sizes > 0]
    scale = float(np.float32(1.5 * np.quantile(sizes, 0.9995) / 127)) if len(sizes) else 1.0
    values = _round(weights, 1 / scale)
    values.flags.writeable = False
    return Weights(values, scale)


@kernel
def _round(weights: Floats, factor: float) -> Array:
    values = np.empty(len(weights), np.int8)
    for cell in range(len(weights)):
        values[cell] = np.rint(min(max(weights[cell] * factor, -127), 127))
    return values


@kernel
def score_parts(features: Features, weights: Weights) -> Floats:
    """Both scores of each part, by column and part."""
    count = features.words.shape[1]
    scores = np.empty((2, count), np.float32)
    atoms = np.empty((len(features.plan.roles) + len(features.traits), BLOCK), np.uint32)
    # Rows a power of two apart would all compete for one set of the cache.
    keys = np.empty((len(features.plan.seeds), BLOCK + 16), np.uint32)
    for start in range(0, count, BLOCK):
        size = min(BLOCK, count - start)
        hash_block(features, start, size, atoms, keys, i64(0))
        sum_rows(keys, i64(0), size, weights.values, weights.scale, scores, start)
    return scores


@routine
def sum_rows(
    keys: Hashes, start: int, stop: int, values: Array, scale: float, scores: Floats, place: int
) -> None:
    """Sum the rows of the parts from `start` to `stop` into `scores`, from column `place` on."""
    ahead, zero = 1 + _LOOKUPS_AHEAD // len(keys), values[0] - values[0]
    for part in range(start, stop):
        coming = min(part + ahead, stop - 1)
        first = second = zero
        for template in range(len(keys)):
            prefetch(values, _cell(keys[template, u64(coming)], 0, values))
            key = keys[template, u64(part)]
            first += values[_cell(key, 0, values)]
            second += values[_cell(key, 1, values)]
        scores[0, place + part - start] = first * scale
        scores[1, place + part - start] = second * scale


@routine
def accumulate_part(table: Table, keys: Hashes, part: int, first: float, second: float) -> None:
    """Add to the gradients of a part's first and second score."""
    for template in range(len(keys)):
        prefetch(table.entry_of, _cell(keys[template, part], 0, table.weights))
    for template in range(len(keys)):
        for column, gradient in enumerate((first, second)):
            if gradient != 0:
                accumulate(table, i64(_cell(keys[template, part], column, table.weights)), gradient)


@inline
def _cell(key: int, column: int, values: Array) -> int:
    return (u64(key) >> u64(1) ^ u64(key) & u64(column)) & u64(len(values) - 1)
