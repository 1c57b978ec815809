"""The exact second-order decoder of projective trees, for the models of Du et al. (2014, 4).

It is the algorithm of Eisner (1996), with each item indexed by the candidate link into its head:

- `H[a, e]`, a half: the dependent of link `a` with all its descendants on one side, up to word `e`.
- `A[a, b]`: that word's link `b`, and all that lies under it.
- `B[c, b]`: the facing halves of the dependents of two sibling links.

Only links that survived pruning are visited, so a sentence costs words times pairs of links.
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import NO_LINK, Links
from raybook.algorithms.tree_parts import ROOT, TreeParts
from raybook.corpus.arrays import Flags, Floats, Ints
from raybook.jit import f32, i64, inline, kernel, routine


class Eisner(NamedTuple):
    """A tree has one root. It scores its links, adjacent siblings, and chains of two links."""

    tree_parts: TreeParts
    sibling_scores: Floats
    grandparent_scores: Floats
    halves: Floats  # by link and word, both counted within the sentence at hand
    attached: Floats  # by grandparent part
    between: Floats  # by sibling part
    agenda: Ints


class _Sentence(NamedTuple):
    first_link: int
    first_word: int


def new_eisner(
    links: Links, tree_parts: TreeParts, siblings: Floats, grandparents: Floats
) -> Eisner:
    """The scores are by page and part, as for every decoder."""
    words, count = links.lengths.max(initial=0), np.diff(links.offsets).max(initial=0)
    return Eisner(
        tree_parts,
        siblings,
        grandparents,
        halves=np.empty((count, words), np.float32),
        attached=np.empty(grandparents.shape[1], np.float32),
        between=np.empty(siblings.shape[1], np.float32),
        agenda=np.empty((2 * words, 2), np.int32),
    )


@kernel
def decode_trees(decoder: Eisner, links: Links, scores: Floats) -> Flags:
    chosen = np.empty(len(scores), np.bool_)
    for sentence in range(len(links.lengths)):
        decode_tree(decoder, links, sentence, i64(0), scores, chosen)
    return chosen


@routine
def decode_tree(
    decoder: Eisner, links: Links, sentence: int, page: int, scores: Floats, chosen: Flags
) -> float:
    """Mark the best tree, and return its score. If the links hold no tree, nothing is marked."""
    tree_parts, length = decoder.tree_parts, i64(links.lengths[sentence])
    at = _Sentence(i64(links.offsets[sentence]), i64(tree_parts.word_offsets[sentence]))
    for link in range(at.first_link, links.offsets[sentence + 1]):
        chosen[link] = False
        decoder.halves[link - at.first_link, tree_parts.dependents[link] - at.first_word] = 0
    first, last = at.first_word, at.first_word + length - 1
    for width in range(1, length):
        for start in range(first, last + 1 - width):
            for head, end in ((start, start + width), (start + width, start)):
                _fill_span(decoder, at, page, scores, head, end)
    best, root = f32(-np.inf), NO_LINK
    for link in range(at.first_link, links.offsets[sentence + 1]):
        if links.direction[link] == ROOT:
            total = scores[link] + _half(decoder, at, link, first) + _half(decoder, at, link, last)
            if total > best:
                best, root = total, link
    if root != NO_LINK:
        chosen[root] = True
        pending = _push(decoder, _push(decoder, i64(0), root, first), root, last)
        _trace(decoder, at, page, pending, chosen)
    return best


@routine
def mark_tree(
    decoder: Eisner, links: Links, sentence: int, page: int, marks: tuple[Flags, ...]
) -> None:
    """Given a tree's links in `marks[0]`, mark its sibling and grandparent parts."""
    tree_parts, chosen = decoder.tree_parts, marks[0][page]
    for above in range(links.offsets[sentence], links.offsets[sentence + 1]):
        head = tree_parts.dependents[above]
        for side in range(2 * head, 2 * head + 2 * chosen[above]):
            first, inner, link = tree_parts.outgoing_offsets[side], 0, NO_LINK
            for place in range(first, tree_parts.outgoing_offsets[side + 1]):
                if chosen[tree_parts.outgoing[place]]:
                    link = tree_parts.outgoing[place]
                    marks[1][page, tree_parts.sibling_offsets[link] + inner] = True
                    marks[2][
                        page, tree_parts.grandparent_offsets[link] + _rank(tree_parts, above)
                    ] = 1
                    inner = place - first + 1
            if link != NO_LINK:
                marks[1][page, tree_parts.sibling_offsets[link] + inner] = True


@inline
def _fill_span(
    decoder: Eisner, at: _Sentence, page: int, scores: Floats, head: int, end: int
) -> None:
    tree_parts = decoder.tree_parts
    first, stop = _links_up_to(tree_parts, head, end)
    if stop > first and tree_parts.dependents[tree_parts.outgoing[stop - 1]] == end:
        _attach(decoder, at, page, scores, first, stop - 1)
    incoming = tree_parts.incoming_offsets[head]
    for rank in range(tree_parts.incoming_offsets[head + 1] - incoming):
        row = tree_parts.incoming[incoming + rank] - at.first_link
        best = _best_outermost(decoder, at, page, rank, first, stop, end)[0]
        decoder.halves[row, end - at.first_word] = best


@routine
def _attach(
    decoder: Eisner, at: _Sentence, page: int, scores: Floats, first: int, place: int
) -> None:
    """Fill in B and A for the link at a place in `outgoing`."""
    tree_parts = decoder.tree_parts
    link = tree_parts.outgoing[place]
    for inner in range(first, place):
        best = _best_split(decoder, at, tree_parts.outgoing[inner], link)[0]
        decoder.between[tree_parts.sibling_offsets[link] + 1 + inner - first] = best
    parts = tree_parts.grandparent_offsets[link]
    for rank in range(tree_parts.grandparent_offsets[link + 1] - parts):
        own = scores[link] + decoder.grandparent_scores[page, parts + rank]
        decoder.attached[parts + rank] = own + _best_inner(decoder, at, page, rank, first, place)[0]


@inline
def _best_outermost(
    decoder: Eisner, at: _Sentence, page: int, rank: int, first: int, stop: int, end: int
) -> tuple[float, int]:
    """H[a, e] = A[a, b] + H[b, e] + score(b is outermost). `rank` stands for `a`."""
    tree_parts, best, best_place = decoder.tree_parts, f32(-np.inf), NO_LINK
    for place in range(first, stop):
        link = tree_parts.outgoing[place]
        total = decoder.attached[tree_parts.grandparent_offsets[link] + rank]
        total += decoder.sibling_scores[page, tree_parts.sibling_offsets[link + 1] - 1]
        total += _half(decoder, at, link, end)
        if total > best:
            best, best_place = total, place
    return best, best_place


@inline
def _best_inner(
    decoder: Eisner, at: _Sentence, page: int, rank: int, first: int, place: int
) -> tuple[float, int]:
    """A[a, b] = A[a, c] + B[c, b] + score(c, b) + score(a, b) + score(b), less the last two.

    Where `b` has no inner sibling `c`, its dependent's half fills the span alone.
    """
    tree_parts, link = decoder.tree_parts, decoder.tree_parts.outgoing[place]
    part, beside_head = (
        tree_parts.sibling_offsets[link],
        tree_parts.heads[link] + _step(tree_parts, link),
    )
    best = decoder.sibling_scores[page, part] + _half(decoder, at, link, beside_head)
    best_place = NO_LINK
    for inner in range(first, place):
        part += 1
        total = decoder.attached[tree_parts.grandparent_offsets[tree_parts.outgoing[inner]] + rank]
        total += decoder.between[part] + decoder.sibling_scores[page, part]
        if total > best:
            best, best_place = total, inner
    return best, best_place


@inline
def _best_split(decoder: Eisner, at: _Sentence, inner: int, outer: int) -> tuple[float, int]:
    """B[c, b] = H[c, k] + H[b, the word after k]."""
    dependents, step = decoder.tree_parts.dependents, _step(decoder.tree_parts, outer)
    best, best_word = f32(-np.inf), i64(dependents[inner])
    for word in range(dependents[inner], dependents[outer], step):
        total = _half(decoder, at, inner, word) + _half(decoder, at, outer, word + step)
        if total > best:
            best, best_word = total, word
    return best, best_word


@routine
def _trace(decoder: Eisner, at: _Sentence, page: int, pending: int, chosen: Flags) -> None:
    """Mark the links in the halves on the agenda, by asking each rule again what was best."""
    tree_parts = decoder.tree_parts
    while pending:
        pending -= 1
        above, end = i64(decoder.agenda[pending, 0]), i64(decoder.agenda[pending, 1])
        head, rank = i64(tree_parts.dependents[above]), _rank(tree_parts, above)
        first, stop = _links_up_to(tree_parts, head, end)
        place = _best_outermost(decoder, at, page, rank, first, stop, end)[1]
        while place != NO_LINK:
            link = i64(tree_parts.outgoing[place])
            chosen[link] = True
            pending = _push(decoder, pending, link, end)
            place, end = _best_inner(decoder, at, page, rank, first, place)[1], head
            if place != NO_LINK:
                end = _best_split(decoder, at, tree_parts.outgoing[place], link)[1]
            pending = _push(decoder, pending, link, end + _step(tree_parts, link))


@inline
def _links_up_to(tree_parts: TreeParts, head: int, end: int) -> tuple[int, int]:
    """The places in `outgoing` of a head's links that lead towards `end` and no farther."""
    side = 2 * head + (head < end)
    first, stop = i64(tree_parts.outgoing_offsets[side]), i64(tree_parts.outgoing_offsets[side + 1])
    width = abs(end - head)
    while stop > first and abs(tree_parts.dependents[tree_parts.outgoing[stop - 1]] - head) > width:
        stop -= 1
    return first, stop


@inline
def _rank(tree_parts: TreeParts, link: int) -> int:
    """A link's place among those into its dependent."""
    first, rank = tree_parts.incoming_offsets[tree_parts.dependents[link]], 0
    while tree_parts.incoming[first + rank] != link:
        rank += 1
    return rank


@inline
def _half(decoder: Eisner, at: _Sentence, link: int, end: int) -> float:
    return decoder.halves[link - at.first_link, end - at.first_word]


@inline
def _step(tree_parts: TreeParts, link: int) -> int:
    return 1 if tree_parts.heads[link] < tree_parts.dependents[link] else -1


@inline
def _push(decoder: Eisner, pending: int, link: int, end: int) -> int:
    decoder.agenda[pending, 0], decoder.agenda[pending, 1] = link, end
    return pending + 1
