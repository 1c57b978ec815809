"""8-bit weights in the order in which a tile reads them."""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.simd.instruction_set import QUAD, InstructionSet

RUN = 4  # steps that a 16-bit sum takes before it is widened
RUN_INPUTS = RUN * QUAD
HEADROOM = 128  # The weights of one sum may reach this on either side: times 255, it still fits.
PLANE_BITS = 3

_CACHE_LINE = 64


def reach(weights: Array) -> Array:
    """For each output, the most that the weights of one 16-bit sum add up to on one side of 0."""
    runs = _padded(weights, 1).reshape(len(weights), _runs(weights), RUN, 2, 2).astype(np.float32)
    sides = [np.maximum(sign * runs, 0).sum(axis=(2, 4)) for sign in (1, -1)]
    return np.maximum(*sides).max(axis=(1, 2))


def tiled(weights: Array, instructions: InstructionSet) -> Array:
    """From weights by output and input, to tiles by plane.

    Weights that could overflow a 16-bit sum are split into two planes that cannot, their high
    and their low bits. That is as exact, at half the speed.
    """
    padded = _padded(weights, instructions.columns)
    planes = [padded]
    if instructions.short_sums and reach(weights).max(initial=0) > HEADROOM:
        planes = [padded >> PLANE_BITS, padded & (1 << PLANE_BITS) - 1]
    shape = (
        len(planes),
        len(padded) // instructions.columns,
        instructions.columns,
        padded.shape[1] // QUAD,
        QUAD,
    )
    tiles = np.stack(planes).reshape(shape).transpose(1, 0, 3, 2, 4)
    memory = np.empty(tiles.size + _CACHE_LINE, np.int8)
    aligned = memory[-memory.ctypes.data % _CACHE_LINE :][: tiles.size].reshape(tiles.shape)
    aligned[:] = tiles
    return aligned.reshape(len(tiles), len(planes), instructions.columns * padded.shape[1])


def _runs(weights: Array) -> int:
    return -(-weights.shape[1] // RUN_INPUTS)


def _padded(weights: Array, columns: int) -> Array:
    outputs, inputs = weights.shape
    return np.pad(weights, ((0, -outputs % columns), (0, -inputs % RUN_INPUTS)))
