"""A choice of transition system and reading order: from gold answers to moves, and back."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, first_words, links_of
from raybook.algorithms.oracles import NO_TREES, Derivations, derive, replay
from raybook.algorithms.planarisation import planar_part
from raybook.algorithms.spanning import NO_PARENT
from raybook.algorithms.transitions import NAIVE, PER_TRACK, PLANAR, SWAP, System
from raybook.corpus.arrays import Array, Ints, offsets_after, offsets_of, owners_of
from raybook.corpus.batch import Arcs
from raybook.parsers.transition.head import planarised
from raybook.parsers.tree.targets import GIVEN, TreeTarget
from raybook.steps.analysis import Gold

HEAD, EXHAUSTIVE = "head", "swap-exhaustive"
GIVEN_TREES = TreeTarget(conversion=GIVEN, join="nearest")

_KINDS = {
    "planar": PLANAR,
    HEAD: PLANAR,
    "swap-last-resort": SWAP,
    EXHAUSTIVE: SWAP,
    "naive": NAIVE,
}
# A step asks for an example's derivations in every epoch.
_DERIVED: WeakKeyDictionary[Gold, dict["TransitionSystem", Derivations]] = WeakKeyDictionary()


@dataclass(frozen=True, kw_only=True)
class TransitionSystem:
    system: str
    reverse: bool = False
    two_way: bool = True
    synchronous: bool = False

    @property
    def rules(self) -> System:
        return System(_KINDS[self.system], bool(self.two_way), bool(self.synchronous))

    def order(self, lengths: Ints) -> Ints:
        """The word that is read at each place of the batch."""
        offsets = offsets_of(lengths)
        firsts = np.repeat(offsets[:-1], lengths)
        return firsts + self._mirrored(np.arange(offsets[-1]) - firsts, lengths, offsets)

    def derivations(self, gold: Gold) -> Derivations:
        known = _DERIVED.setdefault(gold, {})
        if self not in known:
            lengths, (offsets, *ends) = gold.lengths, self._target(gold)
            arcs = Arcs(offsets, *(self._mirrored(end, lengths, offsets) for end in ends))
            links, exhaustive = links_of(arcs, lengths), self.system == EXHAUSTIVE
            known[self] = derive(self.rules, exhaustive, links, self._trees(gold))
        return known[self]

    def arcs(self, lengths: Ints, derivations: Derivations, track: int) -> tuple[Arcs, Array]:
        """The arcs of the graphs or the trees, sorted by head and dependent, and their moves."""
        offsets, moves = derivations
        tops, fronts = self._mirrored(replay(self.rules, lengths, derivations), lengths, offsets)
        own = moves // PER_TRACK == track
        down, up = (np.flatnonzero(own & (moves & way > 0)) for way in (RIGHTWARD, LEFTWARD))
        steps = np.append(down, up)
        heads, dependents = np.append(tops[down], fronts[up]), np.append(fronts[down], tops[up])
        order = np.lexsort((dependents, first_words(lengths, offsets)[steps] + heads))
        counts = np.bincount(owners_of(offsets)[steps], minlength=len(lengths))
        return Arcs(offsets_of(counts), heads[order], dependents[order]), steps[order]

    def _target(self, gold: Gold) -> Arcs:
        if self.system == HEAD:
            return planarised(gold).arcs
        if self.rules.kind != PLANAR:
            return gold.arcs
        (offsets, heads, dependents), kept = gold.arcs, planar_part(gold.arcs)
        return Arcs(offsets_after(offsets, kept), heads[kept], dependents[kept])

    def _trees(self, gold: Gold) -> Ints:
        if not self.synchronous:
            return NO_TREES
        offsets, parents, _ = GIVEN_TREES.trees(gold.batch)
        mirrored = self._mirrored(parents, gold.lengths, offsets)
        return np.where(parents == NO_PARENT, parents, mirrored)[self.order(gold.lengths)]

    def _mirrored(self, words: Array, lengths: Ints, offsets: Ints) -> Ints:
        """Places in a sentence as places in reading order, or the other way round."""
        lasts = np.repeat(lengths - 1, np.diff(offsets))
        return (lasts - words if self.reverse else words).astype(np.int32)
