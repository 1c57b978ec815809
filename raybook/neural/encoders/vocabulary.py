"""Which rows of the embeddings make up a word. Stored models depend on these hashes."""

import base64

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Hashes, Ints
from raybook.jit import writer
from raybook.learning.strings import SPELLINGS, hash_folded, hash_names, hash_spellings
from raybook.parsers.census import Census
from raybook.simd.intrinsics import prefetch

UNSEEN = 0  # the row of every piece that is not in the vocabulary; it stays zero

_PIECES_AHEAD = 32
_SALTS = hash_names((*SPELLINGS, "prefix5"))


def hash_pieces(tokens: pa.Array) -> Hashes:
    """By word: a hash of the whole, of its shape, and of three beginnings and four endings."""
    stems = hash_folded(pc.utf8_slice_codeunits(tokens, 0, 5))
    return np.vstack([hash_spellings(tokens), stems]).T ^ _SALTS


class Vocabulary:
    """The hashes that have a row, the commonest first. A new word never takes another's row."""

    def __init__(self, packed: str) -> None:
        self.hashes = np.frombuffer(base64.b64decode(packed, validate=True), "<u4")
        # Open addressing, at most a quarter full. A slot holds a row, or UNSEEN while it is free.
        self._slots = np.zeros(1 << (4 * len(self.hashes)).bit_length(), np.int32)
        waiting, probe = np.arange(len(self.hashes)), 0
        while len(waiting):
            slots = (self.hashes[waiting].astype(np.int64) + probe) % len(self._slots)
            is_free = self._slots[slots] == UNSEEN
            self._slots[slots[is_free]] = 1 + waiting[is_free]
            waiting, probe = waiting[self._slots[slots] != 1 + waiting], probe + 1

    def __len__(self) -> int:
        return 1 + len(self.hashes)

    def rows(self, tokens: pa.Array) -> Ints:
        """By word and piece."""
        pieces = np.ascontiguousarray(hash_pieces(tokens))
        _look_up(self.hashes, self._slots, pieces.ravel())
        return pieces.view(np.int32)


@writer
def _look_up(hashes: Hashes, slots: Ints, pieces: Hashes) -> None:
    """Replace each piece by its row."""
    for place in range(len(pieces)):
        prefetch(slots, pieces[min(place + _PIECES_AHEAD, len(pieces) - 1)] & (len(slots) - 1))
        slot = pieces[place] & (len(slots) - 1)
        while slots[slot] != UNSEEN and hashes[slots[slot] - 1] != pieces[place]:
            slot = (slot + 1) & (len(slots) - 1)
        pieces[place] = slots[slot]


def packed_vocabulary(census: Census, most: int, known: Vocabulary | None = None) -> str:
    """A graph bank's commonest pieces, then other `known` ones, as text for a model's JSON."""
    chosen = commonest_pieces(census, least=2)
    if known:
        chosen = np.append(chosen, known.hashes[~np.isin(known.hashes, chosen)])
    return packed(chosen[:most])


def commonest_pieces(census: Census, least: int) -> Hashes:
    """Those that occur at least so often, the commonest first."""
    pieces = hash_pieces(census.words)
    hashes, places = np.unique(pieces.ravel(), return_inverse=True)
    counts = np.bincount(places, np.repeat(census.counts, pieces.shape[1]))
    return hashes[np.argsort(-counts, kind="stable")[: (counts >= least).sum()]]


def packed(hashes: Hashes) -> str:
    return base64.b64encode(hashes.astype("<u4").tobytes()).decode()
