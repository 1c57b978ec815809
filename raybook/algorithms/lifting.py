"""Making training trees projective, by lifting arcs (after Nivre and Nilsson 2005)."""

from raybook.algorithms.spanning import NO_PARENT
from raybook.corpus.arrays import Ints
from raybook.jit import i64, inline, kernel, routine


@kernel
def make_projective(parents: Ints) -> Ints:
    """A projective tree with one root, from any parents within a sentence."""
    tree = parents.copy()
    _mend(tree)
    word = _shortest_nonprojective(tree)
    while word != NO_PARENT:
        tree[word] = tree[tree[word]]
        word = _shortest_nonprojective(tree)
    return tree


@routine
def _mend(parents: Ints) -> None:
    """Cut each cycle, and hang further roots from the first: a user's tree may have either."""
    root = 0
    for word in range(len(parents)):
        root = word if parents[word] < parents[root] else root
    for word in range(len(parents)):
        if word == root:
            parents[word] = NO_PARENT
        elif parents[word] == NO_PARENT or _dominates(parents, word, i64(parents[word])):
            parents[word] = root


@routine
def _shortest_nonprojective(parents: Ints) -> int:
    """The dependent of the shortest arc over a word that its head does not dominate."""
    found, shortest = NO_PARENT, len(parents)
    for word in range(len(parents)):
        head = i64(parents[word])
        if head != NO_PARENT and abs(head - word) < shortest:
            for inside in range(min(head, word) + 1, max(head, word)):
                if not _dominates(parents, head, inside):
                    found, shortest = word, abs(head - word)
                    break
    return found


@inline
def _dominates(parents: Ints, ancestor: int, word: int) -> bool:
    for _ in range(len(parents)):
        if word == ancestor or word == NO_PARENT:  # noqa: SIM109
            break
        word = parents[word]
    return word == ancestor
