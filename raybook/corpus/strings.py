"""Arrow's strings as the bytes that kernels read, and slices of such bytes as strings."""

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Ints, offsets_of
from raybook.jit import writer


def buffers_of(strings: pa.Array) -> tuple[Ints, Array]:
    """Where each string starts, and the UTF-8 bytes of all."""
    _, offsets, data = strings.buffers()
    bounds = np.frombuffer(offsets or bytes(4), np.int32, len(strings) + 1, 4 * strings.offset)
    text = np.frombuffer(data or b"", np.uint8)
    # Always read-only, or numba would compile each kernel for both kinds of memory.
    bounds.flags.writeable = text.flags.writeable = False
    return bounds, text


def substrings(utf8: Array, starts: Array, ends: Array) -> pa.Array:
    """The bytes from each start to its end, which must lie between characters."""
    offsets, source = offsets_of(ends - starts), utf8.view()
    source.flags.writeable = False
    data = np.empty(offsets[-1], np.uint8)
    _copy_slices(source, starts.astype(np.int64), offsets, data)
    return pa.StringArray.from_buffers(len(starts), pa.py_buffer(offsets), pa.py_buffer(data))


@writer
def _copy_slices(utf8: Array, starts: Array, offsets: Ints, data: Array) -> None:
    for string in range(len(starts)):
        shift = starts[string] - offsets[string]
        for place in range(offsets[string], offsets[string + 1]):
            data[place] = utf8[place + shift]
