"""Quotations grouped by their likeliest attributions, so that what one shows counts for all.

A speaker without a name, such as the narrator or "the doctor", is often called by it in a reply.
"""

from collections.abc import Iterable

import numpy as np

from raybook.corpus.arrays import Array
from raybook.documents.mentions import Kind, Mentions
from raybook.documents.ranker import Features, bucket
from raybook.documents.words import NONE, pick

_LIKELY = 0.4


class Voices:
    """A voice is numbered by a mention, or else by its first quotation, after the mentions."""

    def __init__(self, m: Mentions, referents: Array, candidates: Array, shares: Array) -> None:
        self._mentions, own = m, np.arange(len(candidates))
        best = shares.argmax(axis=1)
        parents = np.append(
            np.where(referents == NONE, np.arange(len(m)), referents),
            np.where(shares[own, best] >= _LIKELY, candidates[own, best], len(m) + own),
        )
        narrator = np.flatnonzero((m.kinds == Kind.FIRST_PERSON) & (m.quotation == NONE))
        parents[narrator] = narrator[np.searchsorted(m.document[narrator], m.document[narrator])]
        voices = parents[len(m) :]
        # Each step leads to an earlier quotation, and doubles the reach.
        while ((further := np.where(voices < len(m), voices, parents[voices])) != voices).any():
            voices[:] = further
        is_direct = voices < len(m)
        self.of_quotations = np.where(is_direct, parents[voices], voices)

    def features(self) -> Features:
        m, voices = self._mentions, self.of_quotations
        return {
            "voice": pick(1 + m.kinds, np.minimum(voices, len(m))),
            "turns of voice": bucket(np.bincount(voices)[voices], 2, 3, 5, 9),
        }

    def calls(self, called: Array) -> "Calls":
        """The entities that each voice itself calls by name."""
        return Calls(self, [(self.of_quotations, called)])

    def answers(self, called: Array, neighbours: Iterable[Array]) -> "Calls":
        """Those that are called in the turns next to each voice's."""
        voices = self.of_quotations
        heard = [np.where(voices[it] == voices, NONE, pick(called, it, NONE)) for it in neighbours]
        return Calls(self, [(voices, it) for it in heard])


class Calls:
    def __init__(self, voices: Voices, parts: list[tuple[Array, Array]]) -> None:
        self._voices = voices.of_quotations
        owners, entities = (np.concatenate(it) for it in zip(*parts, strict=True))
        keys = (owners << 32 | entities)[entities != NONE]
        self._keys, self._counts = np.unique(keys, return_counts=True)

    def count(self, quotations: Array, entities: Array) -> Array:
        keys = self._voices[quotations] << 32 | entities
        at = np.searchsorted(self._keys, keys)
        return pick(self._counts, at) * (pick(self._keys, at, NONE) == keys)

    def commonest(self) -> Array:
        """For each quotation an entity, or NONE."""
        keys = self._keys[np.lexsort((-self._counts, self._keys >> 32))]
        found = pick(keys, np.searchsorted(keys >> 32, self._voices), NONE)
        return np.where(found >> 32 == self._voices, found & 0xFFFFFFFF, NONE)
