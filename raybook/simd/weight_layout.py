"""8-bit weights in the order in which a tile reads them."""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.simd.instruction_set import QUAD, InstructionSet
from raybook.simd.memory import aligned_empty

RUN = 4  # steps that a 16-bit sum takes before it is widened
RUN_INPUTS = RUN * QUAD
HEADROOM = 128  # The weights of one sum may reach this on either side: times 255, it still fits.
PLANE_BITS = 3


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
    aligned = aligned_empty(tiles.shape, np.int8)
    aligned[:] = tiles
    return aligned.reshape(len(tiles), len(planes), instructions.columns * padded.shape[1])


def untiled(tiles: Array, instructions: InstructionSet) -> Array:
    """The weights that `tiled` was given, with its padding."""
    step = QUAD * instructions.columns
    planes = tiles.reshape(*tiles.shape[:2], tiles.shape[2] // step, step)
    whole = planes[:, 0] if tiles.shape[1] == 1 else planes[:, 0] << PLANE_BITS | planes[:, 1]
    by_column = np.ascontiguousarray(whole.view(np.int32).transpose(0, 2, 1)).view(np.int8)
    return by_column.reshape(len(tiles) * instructions.columns, by_column.shape[2])


def _runs(weights: Array) -> int:
    return -(-weights.shape[1] // RUN_INPUTS)


def _padded(weights: Array, columns: int) -> Array:
    outputs, inputs = weights.shape
    return np.pad(weights, ((0, -outputs % columns), (0, -inputs % RUN_INPUTS)))
