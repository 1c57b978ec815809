"""Arrays that start on a cache line, so that no vector is split between two."""

import math

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array


def aligned_empty(shape: tuple[int, ...], dtype: type, spare: int = 0) -> Array:
    """With room for `spare` more items after its end. Arrow's pool aligns to 64 bytes."""
    size = (math.prod(shape) + spare) * np.dtype(dtype).itemsize
    return np.ndarray(shape, dtype, pa.allocate_buffer(size))
