"""The roles and traits of a tree's second-order parts, as templates name them."""

import numpy as np

from raybook.algorithms.links import NO_LINK, Links
from raybook.algorithms.tree_parts import ROOT, TreeParts, grandparent_links, sibling_links
from raybook.corpus.arrays import Array
from raybook.learning.feature_hashing import NO_WORD

_GAPS = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 6])


def sibling_parts(links: Links, tree_parts: TreeParts) -> dict[str, Array]:
    """An `inner` and an `outer` dependent are adjacent on one `side` of their `head`.

    The first dependent has no inner word, and the last no outer. `gap` is the distance spanned.
    """
    owners, inner, outer = sibling_links(tree_parts)
    heads, dependents = tree_parts.heads[owners], np.append(tree_parts.dependents, NO_WORD)
    near = np.where((inner == NO_LINK) | (outer == NO_LINK), heads, dependents[inner])
    return {
        "head": heads,
        "inner": dependents[inner],
        "outer": dependents[outer],
        "side": links.direction[owners],
        "gap": _GAPS.take(abs(dependents[owners] - near), mode="clip"),
    }


def grandparent_parts(links: Links, tree_parts: TreeParts) -> dict[str, Array]:
    """A `grandparent` governs the `head` of a `dependent`; `turn` holds both directions."""
    upper, lower = grandparent_links(tree_parts)
    return {
        "grandparent": np.where(links.direction == ROOT, NO_WORD, tree_parts.heads)[upper],
        "head": tree_parts.heads[lower],
        "dependent": tree_parts.dependents[lower],
        "turn": 4 * links.direction[upper] + links.direction[lower],
    }
