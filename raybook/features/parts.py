"""The roles and traits of the parts that a page is scored by, as templates name them."""

import numpy as np

from raybook.algorithms.higher_order_parts import HigherOrderParts, both_side_links, triple_pairs
from raybook.algorithms.links import LEFTWARD, NO_LINK, Links, first_words
from raybook.algorithms.neighbours import LEFT_END, Neighbours
from raybook.corpus.arrays import Array, Ints
from raybook.features.paths import path_traits
from raybook.features.spans import distance_step, span_traits
from raybook.features.words import WordAttributes
from raybook.jit import kernel
from raybook.learning.feature_hashing import NO_WORD

_NEIGHBOUR_COLUMNS = ("word", "outer", "inner", "sides", "gap")


def link_parts(words: WordAttributes, links: Links) -> dict[str, Array]:
    """A link has a `head` and a `dependent`; a two-way link counts as headed by its left end."""
    first = first_words(links.lengths, links.offsets)
    left, right = first + links.left, first + links.right
    leftward = links.direction == LEFTWARD
    heads, dependents = np.where(leftward, right, left), np.where(leftward, left, right)
    parts = {"head": heads, "dependent": dependents, "direction": links.direction}
    return parts | span_traits(words, left, right) | path_traits(words, heads, dependents)


def neighbour_parts(links: Links, neighbours: Neighbours) -> dict[str, Array]:
    """Two links on one side of a `word` lead to an `outer` and an `inner` word.

    `sides` holds the side and both directions, and `gap` the distance from inner to outer.
    """
    return dict(zip(_NEIGHBOUR_COLUMNS, _neighbour_parts(links, neighbours), strict=True))


def both_side_parts(
    links: Links, neighbours: Neighbours, higher_order: HigherOrderParts
) -> dict[str, Array]:
    """A `word`'s outermost links lead to a word `before` and a word `after` it."""
    words, to_left, to_right = both_side_links(links, neighbours, higher_order)
    first = first_words(links.lengths, links.offsets)
    direction = np.append(links.direction, 0)
    return {
        "word": words,
        "before": np.append(first + links.left, NO_WORD)[to_left],
        "after": np.append(first + links.right, NO_WORD)[to_right],
        "sides": 4 * direction[to_left] + direction[to_right],
    }


def triple_parts(
    pairs: dict[str, Array], neighbours: Neighbours, higher_order: HigherOrderParts
) -> dict[str, Array]:
    """Three links on one side of a `word` lead to an `outer`, a `middle` and an `inner` word."""
    outer, inner = triple_pairs(neighbours, higher_order)
    return {
        "word": pairs["word"][outer],
        "outer": pairs["outer"][outer],
        "middle": pairs["inner"][outer],
        "inner": pairs["inner"][inner],
        "sides": 32 * pairs["sides"][outer] + pairs["sides"][inner],
    }


@kernel
def _neighbour_parts(links: Links, neighbours: Neighbours) -> Ints:
    parts = np.empty((len(_NEIGHBOUR_COLUMNS), len(neighbours.inner)), np.int32)
    first = 0
    for sentence, length in enumerate(links.lengths):
        for place in range(2 * links.offsets[sentence], 2 * links.offsets[sentence + 1]):
            link, end = place >> 1, place & 1
            near, far = (links.left, links.right) if end == LEFT_END else (links.right, links.left)
            for part in range(neighbours.offsets[place], neighbours.offsets[place + 1]):
                inner = neighbours.inner[part]
                alone = inner == NO_LINK
                parts[0, part] = first + near[link]
                parts[1, part] = first + far[link]
                parts[2, part] = NO_WORD if alone else first + far[inner]
                directions = 4 * links.direction[link] + (0 if alone else links.direction[inner])
                parts[3, part] = 2 * directions + end
                parts[4, part] = distance_step(
                    abs(far[link] - (near[link] if alone else far[inner]))
                )
        first += length
    return parts
