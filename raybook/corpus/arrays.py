"""Names for the array types, and the few operations on ragged arrays that every layer needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Ints = NDArray[np.int32]
Floats = NDArray[np.float32]
Hashes = NDArray[np.uint32]
Flags = NDArray[np.bool_]


def offsets_of(counts: Array) -> Ints:
    """Where each run starts, and where the last one ends, given the runs' lengths."""
    offsets = np.zeros(len(counts) + 1, np.int32)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def owners_of(offsets: Ints) -> Ints:
    """The number of the run that each item belongs to."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def offsets_after(offsets: Ints, kept: Flags) -> Ints:
    """The offsets of the same runs once only the `kept` items remain."""
    return offsets_of(kept)[offsets]


def runs_by_size(sizes: Array, limit: int) -> list[tuple[int, int]]:
    """Cut items into at least one run, each of about `limit` in size: its start and its stop."""
    before = np.cumsum(sizes, dtype=np.int64) - sizes
    cuts = (np.flatnonzero(np.diff(before // limit)) + 1).tolist()
    return list(zip([0, *cuts], [*cuts, len(sizes)], strict=True))


def ranges(starts: Array, stops: Array) -> tuple[Ints, Array]:
    """The numbers of several ranges, one after the other: each range's offset, and the numbers."""
    offsets = offsets_of(stops - starts)
    return offsets, np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], stops - starts)
