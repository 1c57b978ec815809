"""What is known of words, by their hashes. `jobs/documents/lexicon.py` learns it."""

from functools import cache
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file

from raybook.corpus.arrays import Array, Hashes, offsets_of
from raybook.interpreter import twin_of
from raybook.jit import writer

PATH = Path(__file__).with_name("lexicon.safetensors")
# The types of nouns are those of the GUM corpus.
NOUN_TYPES = (
    *("unknown", "person", "organization", "place", "object", "substance"),
    *("animal", "plant", "event", "time", "abstract"),
)
# The values of `adjective`.
CLASSIFYING, DESCRIBING = 1, 2
_SHIFT = 17  # The bits above it are the prefix of a hash.


def look_up(attribute: str, hashes: Hashes) -> Array:
    """A small number for each word, which is 0 for one that the attribute's table lacks."""
    values = np.empty(len(hashes), np.uint8)
    _look_up(*_table(attribute), np.array(hashes, np.uint32), values)
    return values


@cache
def _table(attribute: str) -> tuple[Array, Array, Array]:
    """The sorted hashes with a sentinel, their values, and where those of each prefix begin."""
    arrays = load_file(PATH)
    known = np.append(arrays[f"{attribute}.hashes"], np.uint32(0xFFFFFFFF))
    starts = offsets_of(np.bincount(known >> _SHIFT))
    return known, np.append(arrays[f"{attribute}.values"], np.uint8(0)), starts


@writer
def _look_up(known: Hashes, values: Array, starts: Array, hashes: Hashes, found: Array) -> None:
    for item in range(len(hashes)):
        at = starts[hashes[item] >> _SHIFT]
        while known[at] < hashes[item]:
            at += 1
        found[item] = values[at] * (known[at] == hashes[item])


@twin_of(_look_up)
def _(known: Hashes, values: Array, starts: Array, hashes: Hashes, found: Array) -> None:
    at = np.searchsorted(known, hashes)
    found[:] = values[at] * (known[at] == hashes)
