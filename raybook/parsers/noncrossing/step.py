"""The step that picks the best noncrossing acyclic graph (Kuhlmann and Jonsson 2015, 5)."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from raybook.algorithms.binding import decode_first_page
from raybook.algorithms.deduction import Deduction, new_deduction
from raybook.algorithms.links import Links, directions_in
from raybook.algorithms.noncrossing_rules import ACYCLIC, ONE_COMPONENT
from raybook.algorithms.pages import Decoder
from raybook.corpus.arrays import Flags, Floats, owners_of
from raybook.features.words import WordAttributes
from raybook.steps.page_model import PageModel, Scorer


@dataclass(frozen=True, kw_only=True)
class Noncrossing(PageModel):
    connected: bool = False  # whether the words that have arcs must form one component

    def _decoder(self, words: WordAttributes, links: Links, scores_for: Scorer) -> Decoder:
        return self._deduction(links)

    def _bind(self, decoder: Decoder, links: Links, scores: Floats, counts: Counter[str]) -> Flags:
        return decode_first_page(decoder, links, scores)

    def _target(self, gold: Links, candidates: Links) -> Flags:
        return closest_graph(self._deduction(candidates), gold, candidates)

    def _gold_pages(self, links: Links, target: Flags) -> Flags:
        return target[np.newaxis]

    def _deduction(self, links: Links) -> Deduction:
        return new_deduction(links, ONE_COMPONENT if self.connected else ACYCLIC)


def closest_graph(deduction: Deduction, gold: Links, candidates: Links) -> Flags:
    """Decode with an oracle, which scores a right arc +1 and a wrong one -1.

    Of equally close graphs the one with the shortest arcs wins, a rule that can be learned.
    A graph has under 2n arcs, each shorter than n, so their lengths never outweigh one arc.
    """
    right = directions_in(gold, candidates) & candidates.direction != 0
    words = candidates.lengths[owners_of(candidates.offsets)]
    scores = np.where(right, 1, -1) - (candidates.right - candidates.left) / (2 * words**2)
    return decode_first_page(deduction, candidates, scores[np.newaxis].astype(np.float32))[0]
