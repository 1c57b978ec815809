"""Cost-augmented structured learning for the page models (Sun et al. 2017, 5.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import Links
from raybook.algorithms.pages import Decoder, decode_page, mark_parts
from raybook.corpus.arrays import Array, Flags, Floats, Hashes, Ints
from raybook.jit import i64, kernel, routine
from raybook.learning.scoring import accumulate_part, sum_rows
from raybook.learning.table import Rule, Table, apply_update


class Parts(NamedTuple):
    """All parts of one kind in a batch. The first kind is the links themselves."""

    offsets: Ints  # by sentence
    keys: Hashes  # by template and part
    scores: Floats  # by page and part: the array that the decoder reads


def learn_pages(
    decoder: Decoder,
    links: Links,
    kinds: Sequence[Parts],
    gold: Flags,
    table: Table,
    rule: Rule,
    costs: Array,
) -> None:
    """For each sentence and each page of `gold`, move away from the best costly page.

    `costs` go by page and link, and are added to the scores while the page is decoded.
    """
    right, found = (tuple(np.zeros(kind.scores.shape, np.bool_) for kind in kinds) for _ in "rf")
    right[0][: len(gold)] = gold
    _learn(decoder, links, tuple(kinds), right, found, len(gold), table, rule, costs)


@kernel
def _learn(
    decoder: Decoder,
    links: Links,
    kinds: tuple[Parts, ...],
    right: tuple[Flags, ...],
    found: tuple[Flags, ...],
    pages: int,
    table: Table,
    rule: Rule,
    costs: Array,
) -> None:
    costly = np.empty(len(links.left), np.float32)
    for sentence in range(len(links.lengths)):
        for parts in kinds:
            first, stop = i64(parts.offsets[sentence]), i64(parts.offsets[sentence + 1])
            sum_rows(parts.keys, first, stop, table.weights, 1.0, parts.scores, first)
        mistakes = 0
        for page in range(pages):
            for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
                costly[link] = kinds[0].scores[page, link] + costs[page, link]
            decode_page(decoder, links, sentence, page, costly, found[0][page])
            mark_parts(decoder, links, sentence, page, right)
            mark_parts(decoder, links, sentence, page, found)
            for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
                mistakes += right[0][page, link] != found[0][page, link]
        lead = 0.0
        for kind in range(len(kinds)):
            lead += _accumulate_difference(table, kinds[kind], sentence, right[kind], found[kind])
        apply_update(table, rule, np.sqrt(mistakes) - lead)


@routine
def _accumulate_difference(
    table: Table, parts: Parts, sentence: int, right: Flags, found: Flags
) -> float:
    """Raise missed parts and lower spurious ones. Returns by how much the right ones lead."""
    lead = 0.0
    for part in range(parts.offsets[sentence], parts.offsets[sentence + 1]):
        first, second = 1.0 * right[0, part] - found[0, part], 1.0 * right[1, part] - found[1, part]
        if first != 0 or second != 0:
            accumulate_part(table, parts.keys, part, first, second)
            lead += first * parts.scores[0, part] + second * parts.scores[1, part]
    return lead
