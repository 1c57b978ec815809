from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from raybook.algorithms.lifting import make_projective
from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY, Links
from raybook.algorithms.oracles import NO_TREES, derive, replay
from raybook.algorithms.transitions import NAIVE, PLANAR, SWAP, System
from raybook.corpus.arrays import offsets_of
from tests.algorithms.plain_transitions import PlainConfiguration

ORACLES = {
    "planar": (PLANAR, False),
    "last resort": (SWAP, False),
    "exhaustive": (SWAP, True),
    "naive": (NAIVE, False),
}


@cache
def graphs():
    """Every graph on up to five words, and random ones on more, as (length, links)."""
    rng, found = np.random.default_rng(0), []
    for length in range(6):
        spans = list(combinations(range(length), 2))
        masks = product((0, 1), repeat=len(spans))
        found += [(length, [s for s, on in zip(spans, mask, strict=True) if on]) for mask in masks]
    for length, density in product((6, 7, 8, 9), np.linspace(0.1, 0.45, 300)):
        spans = combinations(range(length), 2)
        found.append((length, [span for span in spans if rng.random() < density]))
    directions = (RIGHTWARD, LEFTWARD, TWO_WAY)
    return [(n, {(*span, directions[rng.integers(3)]) for span in spans}) for n, spans in found]


def as_links(sentences):
    lengths = np.array([length for length, _ in sentences], np.int32)
    rows = np.array([link for _, links in sentences for link in sorted(links)], np.int32)
    offsets = offsets_of(np.array([len(links) for _, links in sentences]))
    return Links(lengths, offsets, *np.ascontiguousarray(rows.T))


def rebuilt(oracle, sentences, parents=NO_TREES):
    """The plain configurations that have made the oracle's moves, each checked to be legal."""
    kind, exhaustive = ORACLES[oracle]
    system, links = System(kind, True, len(parents) > 0), as_links(sentences)
    derivations = derive(system, exhaustive, links, parents)
    ends, configurations = replay(system, links.lengths, derivations).T.tolist(), []
    for sentence, length in enumerate(links.lengths.tolist()):
        configuration = PlainConfiguration(system, length)
        for step in range(*derivations.offsets[sentence : sentence + 2]):
            assert derivations.moves[step] in configuration.legal_moves()
            assert ends[step] == [configuration.top, configuration.front]
            configuration = configuration.after(int(derivations.moves[step]))
        assert configuration.finished
        configurations.append(configuration)
    return configurations


@cache
def covered(oracle):
    built = [configuration.links for configuration in rebuilt(oracle, graphs())]
    assert all(some <= links for some, (_, links) in zip(built, graphs(), strict=True))
    return np.array([some == links for some, (_, links) in zip(built, graphs(), strict=True)])


def has_a_derivation(length, links, may_swap):
    """Try every order of the papers' own transitions: arc, shift, pop and swap."""
    start = ((), 0, frozenset(link[:2] for link in links))
    seen, waiting = {start}, [start]
    while waiting:
        stack, front, missing = waiting.pop()
        if not missing:
            return True
        options = []
        if front + 1 < length and all(right > front for _, right in missing):
            options.append(((*stack, front), front + 1, missing))
        if stack:
            options.append((stack, front, missing - {(stack[-1], front)}))
        if stack and all(left != stack[-1] for left, _ in missing):
            options.append((stack[:-1], front, missing))
        if may_swap and len(stack) > 1:
            options.append(((*stack[:-2], stack[-1], stack[-2]), front, missing))
        waiting += set(options) - seen
        seen.update(options)
    return False


def test_the_naive_system_covers_every_graph():
    assert covered("naive").all()


def test_the_planar_system_covers_the_graphs_without_crossings():
    planar = [
        not any(a < c < b < d for (a, b, _), (c, d, _) in combinations(sorted(links), 2))
        for _, links in graphs()
    ]
    assert covered("planar").tolist() == planar


@pytest.mark.parametrize("oracle", ["planar", "exhaustive"])
def test_the_oracle_succeeds_exactly_where_a_search_does(oracle):
    found = [has_a_derivation(*graph, may_swap=oracle == "exhaustive") for graph in graphs()]
    assert covered(oracle).tolist() == found


def test_each_oracle_covers_more_than_the_one_before():
    for lesser, greater in zip(list(ORACLES), list(ORACLES)[1:], strict=False):
        assert (covered(lesser) <= covered(greater)).all()
        assert covered(lesser).sum() < covered(greater).sum()


@pytest.mark.parametrize("oracle", ORACLES)
def test_a_synchronous_derivation_rebuilds_the_tree_beside_the_graph(oracle):
    rng, sentences = np.random.default_rng(1), graphs()[2::7]
    trees = [make_projective(rng.integers(-1, n, n).astype(np.int32)) for n, _ in sentences]
    configurations = rebuilt(oracle, sentences, np.concatenate(trees))
    assert [list(configuration.parents) for configuration in configurations] == [
        tree.tolist() for tree in trees
    ]
    assert [m.links for m in configurations] == [m.links for m in rebuilt(oracle, sentences)]
