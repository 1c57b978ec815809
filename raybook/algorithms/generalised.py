"""M3 to M5: the generalised chart with cube pruning (Sun et al. 2017, 3.3).

The rules are those of the first-order chart, but a cell keeps a beam of items instead of one.
An item's signature is the outermost links at its two ends, which is all that later parts see.
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.beams import (
    AT_END,
    AT_START,
    FIRST,
    INSIDE_END,
    INSIDE_START,
    LINK,
    NO_ITEM,
    REST,
    Beams,
    admit,
    new_cell,
    set_candidate,
)
from raybook.algorithms.chart import first_link_from
from raybook.algorithms.higher_order_parts import (
    HigherOrderParts,
    both_sides_part,
    outer_part,
    triple_part,
)
from raybook.algorithms.links import NO_LINK, Links
from raybook.algorithms.neighbours import LEFT_END, RIGHT_END, Neighbours, chosen_part
from raybook.corpus.arrays import Flags, Floats
from raybook.jit import f32, i64, inline, routine

_SOURCE, _ROW, _COLUMN = range(3)


class Generalised(NamedTuple):
    """A kind of part that is not in use has no scores: both kinds in M3, the triples in M4."""

    beams: Beams
    neighbours: Neighbours
    higher_order: HigherOrderParts
    neighbour_scores: Floats  # by page and part, like the next two
    both_side_scores: Floats
    triple_scores: Floats


@routine
def decode_generalised(
    decoder: Generalised, links: Links, sentence: int, page: int, scores: Floats, chosen: Flags
) -> float:
    beams, length = decoder.beams, i64(links.lengths[sentence])
    stop = i64(links.offsets[sentence + 1])
    origin = i64(decoder.higher_order.first_words[sentence])
    _start_chart(beams, links, sentence)
    for start in range(length - 1, -1, -1):
        first = link = first_link_from(links, start, links.offsets[sentence], stop)
        for end in range(start + 1, length):
            # O[s, e] is used only under a link that ends at e, or at the end of the sentence.
            if beams.longest_from[end] > start:
                continue
            _open(decoder, links, page, origin, start, end, first, link)
            shorter = link
            while link < stop and links.right[link] == end:
                _close(decoder, link, page, scores[link], beams.open[start, end])
                link += 1
            if link > shorter:
                _open(decoder, links, page, origin, start, end, first, link)
        stop = first
    chosen[links.offsets[sentence] : links.offsets[sentence + 1]] = False
    return _trace(decoder, page, origin, length, chosen) if length else 0.0


@routine
def _start_chart(beams: Beams, links: Links, sentence: int) -> None:
    length = links.lengths[sentence]
    beams.used[:] = 0
    empty = new_cell(beams)
    set_candidate(beams, NO_LINK, NO_LINK, NO_LINK, NO_LINK, NO_LINK, NO_ITEM, NO_ITEM)
    admit(beams, empty, f32(0))
    for word in range(length):
        beams.open[word, word] = empty
        beams.longest_from[word] = length if word < length - 1 else 0
    for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
        end = links.right[link]
        beams.longest_from[end] = min(beams.longest_from[end], links.left[link])


@routine
def _open(
    decoder: Generalised,
    links: Links,
    page: int,
    origin: int,
    start: int,
    end: int,
    first: int,
    stop: int,
) -> None:
    """O[s, e] = O[s + 1, e], or C[s, k] + O[k, e] for one of the links from `first` to `stop`.

    Each rule is a grid of its two beams. Cube pruning takes the best corner of all grids, offers
    that corner's neighbours in its place, and stops when the beam is full.
    """
    beams, frontier, offers = decoder.beams, decoder.beams.frontier, decoder.beams.offers
    cell, count = new_cell(beams), 0
    for link in range(first - 1, stop):
        source = link if link >= first else NO_LINK
        count = _offer(decoder, links, page, origin, start, end, source, i64(0), i64(0), count)
    while count and beams.sizes[cell] < beams.width:
        best = 0
        for offer in range(1, count):
            best = offer if offers[offer] > offers[best] else best
        source, row = i64(frontier[best, _SOURCE]), i64(frontier[best, _ROW])
        column, score = i64(frontier[best, _COLUMN]), offers[best]
        count -= 1
        offers[best] = offers[count]
        for field in range(3):
            frontier[best, field] = frontier[count, field]
        closed, middle = _operands(beams, links, start, source)
        left, right = closed * beams.width + row, beams.open[middle, end] * beams.width + column
        outer = beams.items[left if middle == end else right]
        inside = beams.items[left, INSIDE_START]
        set_candidate(beams, source, inside, outer[AT_END], outer[INSIDE_END], NO_LINK, left, right)
        admit(beams, cell, score)
        count = _offer(decoder, links, page, origin, start, end, source, row, column + 1, count)
        if column == 0:
            count = _offer(decoder, links, page, origin, start, end, source, row + 1, column, count)
    beams.open[start, end] = cell


@inline
def _operands(beams: Beams, links: Links, start: int, link: int) -> tuple[int, int]:
    """The cell of C[s, k], and k. Skipping a word is the same rule with the empty cell for C."""
    if link == NO_LINK:
        return i64(0), i64(start + 1)
    return i64(beams.closed[link]), i64(links.right[link])


@inline
def _offer(
    decoder: Generalised,
    links: Links,
    page: int,
    origin: int,
    start: int,
    end: int,
    link: int,
    row: int,
    column: int,
    count: int,
) -> int:
    """Put one corner on the frontier. The word where its halves meet has both sides complete."""
    beams = decoder.beams
    closed, middle = _operands(beams, links, start, link)
    rest = beams.open[middle, end]
    if row >= beams.sizes[closed] or column >= beams.sizes[rest]:
        return count
    left, right = closed * beams.width + row, rest * beams.width + column
    score = beams.scores[left] + beams.scores[right]
    if middle < end:
        score += _both_sides(decoder, page, origin + middle, link, beams.items[right, AT_START])
    beams.offers[count] = score
    corner = beams.frontier[count]
    corner[_SOURCE], corner[_ROW], corner[_COLUMN] = link, row, column
    return count + 1


@routine
def _close(decoder: Generalised, link: int, page: int, score: float, inside: int) -> None:
    """C[s, e] = O[s, e] + the link, with its one or two inner neighbours at either end."""
    beams, third_order = decoder.beams, decoder.triple_scores.shape[1] > 0
    cell = beams.closed[link] = new_cell(beams)
    for number in range(inside * beams.width, inside * beams.width + beams.sizes[inside]):
        item, total = beams.items[number], beams.scores[number] + score
        for end, inner, second in (
            (LEFT_END, item[AT_START], item[INSIDE_START]),
            (RIGHT_END, item[AT_END], item[INSIDE_END]),
        ):
            part = outer_part(decoder.neighbours, link, end, inner)
            total += decoder.neighbour_scores[page, part]
            if third_order and inner != NO_LINK:
                triple = triple_part(decoder.neighbours, decoder.higher_order, part, end, second)
                total += decoder.triple_scores[page, triple]
        at_start = item[AT_START] if third_order else NO_LINK
        at_end = item[AT_END] if third_order else NO_LINK
        set_candidate(beams, link, at_start, link, at_end, link, number, NO_ITEM)
        admit(beams, cell, total)


@inline
def _both_sides(decoder: Generalised, page: int, word: int, left: int, right: int) -> float:
    if decoder.both_side_scores.shape[1] == 0:
        return f32(0)
    part = both_sides_part(decoder.neighbours, decoder.higher_order, word, left, right)
    return decoder.both_side_scores[page, part]


@routine
def _trace(decoder: Generalised, page: int, origin: int, length: int, chosen: Flags) -> float:
    """Complete the first and the last word, and mark the links of the best item."""
    beams, best = decoder.beams, f32(-np.inf)
    whole = beams.open[0, length - 1]
    for number in range(whole * beams.width, whole * beams.width + beams.sizes[whole]):
        item = beams.items[number]
        total = beams.scores[number] + _both_sides(decoder, page, origin, NO_LINK, item[AT_START])
        if length > 1:
            total += _both_sides(decoder, page, origin + length - 1, item[AT_END], NO_LINK)
        if total > best:
            best, beams.agenda[0] = total, number
    pending = 1
    while pending:
        pending -= 1
        item = beams.items[beams.agenda[pending]]
        if item[LINK] != NO_LINK:
            chosen[item[LINK]] = True
        for source in (item[FIRST], item[REST]):
            if source > 0:
                beams.agenda[pending] = source
                pending += 1
    return best


@routine
def mark_generalised(
    decoder: Generalised, links: Links, sentence: int, page: int, marks: tuple[Flags, ...]
) -> None:
    neighbours, higher_order, chosen = decoder.neighbours, decoder.higher_order, marks[0][page]
    outermost = decoder.beams.frontier  # Free between decodings, and long enough.
    outermost[: links.lengths[sentence]] = NO_LINK
    for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
        for end in range(2 if chosen[link] else 0):
            part = chosen_part(neighbours, link, end, chosen)
            marks[1][page, part] = True
            inner = neighbours.inner[part]
            if inner != NO_LINK and decoder.triple_scores.shape[1]:
                second = neighbours.inner[chosen_part(neighbours, inner, end, chosen)]
                marks[3][page, triple_part(neighbours, higher_order, part, end, second)] = True
            word = links.left[link] if end == LEFT_END else links.right[link]
            if end == LEFT_END or outermost[word, end] == NO_LINK:
                outermost[word, end] = link
    for word in range(links.lengths[sentence] if decoder.both_side_scores.shape[1] else 0):
        place = higher_order.first_words[sentence] + word
        left, right = outermost[word, RIGHT_END], outermost[word, LEFT_END]
        marks[2][page, both_sides_part(neighbours, higher_order, place, left, right)] = True
