"""The step that turns candidate links into a book of two pages (Sun et al. 2017, 3 and 4)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raybook.algorithms.beams import new_beams
from raybook.algorithms.binding import bind, decode_first_page
from raybook.algorithms.chart import new_chart
from raybook.algorithms.colouring import colour
from raybook.algorithms.first_order import FirstOrder
from raybook.algorithms.generalised import Generalised
from raybook.algorithms.higher_order_parts import find_higher_order_parts
from raybook.algorithms.links import Links, closest_links, select
from raybook.algorithms.neighbours import find_neighbours
from raybook.algorithms.pages import Decoder
from raybook.algorithms.second_order import SecondOrder
from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.features.parts import both_side_parts, neighbour_parts, triple_parts
from raybook.features.words import WordAttributes
from raybook.learning.feature_hashing import compile_templates
from raybook.steps.page_model import PageModel, Scorer

# A kind of part that a decoder does without is there but empty, so M3 to M5 share one kernel.
_NO_PARTS: dict[str, Array] = defaultdict(lambda: np.empty(0, np.int32))


class Binding(NamedTuple):
    """How two pages become a graph."""

    kind: str
    rounds: int
    first_step: float

    def pages(self, decoder: Decoder, links: Links, scores: Floats, counts: Counter[str]) -> Flags:
        if self.kind == "none":
            return decode_first_page(decoder, links, scores)
        rounds = self.rounds if self.kind == "lagrangian" else 1
        books = bind(decoder, links, scores, rounds, self.first_step)
        counts.update(
            rounds=int(books.rounds.sum()),
            bound=int(books.agreed.sum()),
            optimal=int(books.optimal.sum()),
        )
        return books.pages


@dataclass(frozen=True, kw_only=True)
class Book(PageModel):
    """The pages share most weights; the templates marked `twice` tell them apart."""

    decoder: str
    binding: str
    neighbour_templates: tuple[str, ...]
    both_side_templates: tuple[str, ...] = ()
    triple_templates: tuple[str, ...] = ()
    beam: int = 4
    rounds: int = 30
    first_step: float = 0.1

    def _decoder(self, words: WordAttributes, links: Links, scores_for: Scorer) -> Decoder:
        if self.decoder == "m1":
            return FirstOrder(new_chart(links))
        neighbours = find_neighbours(links)
        pairs = neighbour_parts(links, neighbours)
        by_sentence = neighbours.offsets[2 * links.offsets]

        def score(templates: tuple[str, ...], parts: dict[str, Array], offsets: Ints) -> Floats:
            return scores_for(compile_templates(templates).over(words, parts), offsets)

        pair_scores = score(self.neighbour_templates, pairs, by_sentence)
        if self.decoder == "m2":
            return SecondOrder(new_chart(links), neighbours, pair_scores)
        higher_order = find_higher_order_parts(links, neighbours)
        if self.decoder == "m3":
            both_sides = score(self.both_side_templates, _NO_PARTS, 0 * by_sentence)
        else:
            parts = both_side_parts(links, neighbours, higher_order)
            offsets = higher_order.both_side_offsets[words.offsets]
            both_sides = score(self.both_side_templates, parts, offsets)
        if self.decoder == "m5":
            parts = triple_parts(pairs, neighbours, higher_order)
            triples = score(self.triple_templates, parts, higher_order.triple_offsets[by_sentence])
        else:
            triples = score(self.triple_templates, _NO_PARTS, 0 * by_sentence)
        beams = new_beams(links, self.beam)
        return Generalised(beams, neighbours, higher_order, pair_scores, both_sides, triples)

    def _bind(self, decoder: Decoder, links: Links, scores: Floats, counts: Counter[str]) -> Flags:
        binding = Binding(self.binding, self.rounds, self.first_step)
        return binding.pages(decoder, links, scores, counts)

    def _target(self, gold: Links, candidates: Links) -> Flags:
        return closest_links(gold, candidates)

    def _gold_pages(self, links: Links, target: Flags) -> Flags:
        pages = np.zeros((2, len(target)), np.bool_)
        pages[:, target] = colour(select(links, target))
        return pages[:1] if self.binding == "none" else pages
