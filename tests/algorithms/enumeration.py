"""Slow, obvious twins of the page algorithms: they list every page and add up its parts."""

from itertools import combinations

import numpy as np

from raybook.algorithms.beams import new_beams
from raybook.algorithms.chart import new_chart
from raybook.algorithms.first_order import FirstOrder
from raybook.algorithms.generalised import Generalised
from raybook.algorithms.higher_order_parts import (
    both_side_links,
    find_higher_order_parts,
    triple_pairs,
)
from raybook.algorithms.links import NO_LINK, Links
from raybook.algorithms.neighbours import find_neighbours
from raybook.algorithms.second_order import SecondOrder
from raybook.corpus.arrays import offsets_of


def links_from(*sentences):
    """Links from a (length, [(left, right, direction), ...]) for each sentence."""
    rows = np.array([link for _, links in sentences for link in sorted(links)], np.int32)
    lengths = np.array([length for length, _ in sentences], np.int32)
    offsets = offsets_of([len(links) for _, links in sentences])
    return Links(lengths, offsets, *rows.reshape(-1, 3).T.copy())


def random_sentence(rng, length, kept, directions=(1, 2, 3)):
    spans = combinations(range(length), 2)
    return length, [(*span, way) for span in spans for way in directions if rng.random() < kept]


def crossing(links, one, other):
    (a, b), (c, d) = sorted((links.left[link], links.right[link]) for link in (one, other))
    return a < c < b < d


def all_pages(links, sentence=0):
    """Every set of links in which none cross and no two share a span."""
    pages = [()]
    numbers = range(links.offsets[sentence], links.offsets[sentence + 1])
    span = {link: (links.left[link], links.right[link]) for link in numbers}
    for link in numbers:
        rivals = {old for old in numbers if crossing(links, link, old) or span[link] == span[old]}
        pages += [(*page, link) for page in pages if rivals.isdisjoint(page)]
    return pages


def sides(links, page):
    """The links at each (word, end) of a page, from the shortest to the longest."""
    found = {}
    for link in sorted(page, key=lambda link: links.right[link] - links.left[link]):
        found.setdefault((links.left[link], 0), []).append(link)
        found.setdefault((links.right[link], 1), []).append(link)
    return found


class RandomModel:
    """Random scores for both pages, as a decoder takes them and as a function of a page."""

    def __init__(self, rng, links, order, spread=1.0, beam=1000):
        self.links, self.order, self.beam = links, order, beam
        self.scores = rng.normal(size=(2, len(links.left))).astype(np.float32)
        self.scores[1] = self.scores[0] + spread * self.scores[1]
        self.neighbours = find_neighbours(links)
        self.part_scores = rng.normal(size=(2, len(self.neighbours.inner))).astype(np.float32)
        self.parts = {
            (place // 2, place % 2, self.neighbours.inner[part]): part
            for place in range(2 * len(links.left))
            for part in range(*self.neighbours.offsets[place : place + 2])
        }

        self.higher_order = find_higher_order_parts(links, self.neighbours)
        both_sides = zip(*both_side_links(links, self.neighbours, self.higher_order), strict=True)
        self.both_sides = {key: part for part, key in enumerate(both_sides) if order >= "m4"}
        pairs = list(self.parts)
        triples = zip(*triple_pairs(self.neighbours, self.higher_order), strict=True)
        self.triples = {
            (*pairs[outer], pairs[inner][2]): part
            for part, (outer, inner) in enumerate(triples)
            if order == "m5"
        }
        self.both_side_scores = rng.normal(size=(2, len(self.both_sides))).astype(np.float32)
        self.triple_scores = rng.normal(size=(2, len(self.triples))).astype(np.float32)

    def decoder(self):
        chart = new_chart(self.links)
        if self.order == "m1":
            return FirstOrder(chart)
        if self.order == "m2":
            return SecondOrder(chart, self.neighbours, self.part_scores)
        scores = self.part_scores, self.both_side_scores, self.triple_scores
        return Generalised(
            new_beams(self.links, self.beam), self.neighbours, self.higher_order, *scores
        )

    def parts_of(self, page, sentence=0):
        """The numbers of a page's links, neighbour parts, both-side parts and triples."""
        found, pairs, both_sides, triples = sides(self.links, page), [], [], []
        for (_, end), side in found.items() if self.order != "m1" else ():
            for second, inner, outer in zip(
                [None, NO_LINK, *side], [NO_LINK, *side], side, strict=False
            ):
                pairs.append(self.parts[outer, end, inner])
                if self.order == "m5" and inner != NO_LINK:
                    triples.append(self.triples[outer, end, inner, second])
        for word in range(self.links.lengths[sentence] if self.order >= "m4" else 0):
            left, right = (found.get((word, end), [NO_LINK])[-1] for end in (1, 0))
            both_sides.append(
                self.both_sides[self.links.lengths[:sentence].sum() + word, left, right]
            )
        return list(page), pairs, both_sides, triples

    @property
    def tables(self):
        return self.scores, self.part_scores, self.both_side_scores, self.triple_scores

    def score(self, page, number=0, sentence=0):
        kinds = zip(self.tables, self.parts_of(page, sentence), strict=True)
        return sum(float(table[number, part]) for table, parts in kinds for part in parts)


def agree(links, first, second):
    return all(
        link in other or any(crossing(links, link, rival) for rival in other)
        for page, other in ((first, second), (second, first))
        for link in page
    )
