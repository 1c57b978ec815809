"""What is known of words, by their hashes. `jobs/documents/lexicon.py` learns it."""

from functools import cache
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file

from raybook.corpus.arrays import Array, Hashes

PATH = Path(__file__).with_name("lexicon.safetensors")
# The types of nouns are those of the GUM corpus.
NOUN_TYPES = (
    *("unknown", "person", "organization", "place", "object", "substance"),
    *("animal", "plant", "event", "time", "abstract"),
)
# The values of `adjective`.
CLASSIFYING, DESCRIBING = 1, 2


def look_up(attribute: str, hashes: Hashes) -> Array:
    """A small number for each word, which is 0 for one that the attribute's table lacks."""
    tables = _tables()
    known, values = tables[f"{attribute}.hashes"], tables[f"{attribute}.values"]
    # Binary search is several times as fast with its keys in order.
    order, places = hashes.argsort(), np.empty(len(hashes), np.intp)
    places[order] = np.searchsorted(known[:-1], hashes[order])
    return values[places] * (known[places] == hashes)


@cache
def _tables() -> dict[str, Array]:
    return load_file(PATH)
