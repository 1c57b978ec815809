import itertools
import random

import numpy as np
import pytest

from raybook.queries.search.arcs import SearchArcs
from raybook.queries.search.matcher import MAX_MATCHES, find_matches
from raybook.queries.search.notation import read_pattern
from raybook.queries.search.pattern import Edge, Node, Pattern

LABELS = ["a", "b", "c"]


def arcs_of(triples):
    return SearchArcs(*np.array(sorted(triples), np.int64).reshape(-1, 3).T, LABELS)


def random_pattern(rng):
    size = rng.randint(1, 4)
    ends = [(node, rng.randrange(node)) for node in range(1, size)]
    ends += [rng.sample(range(size), 2) for _ in range(rng.randint(0, 2) * (size > 1))]
    edges = [
        Edge(*rng.sample(list(it), 2), tuple(rng.sample(LABELS, rng.randint(0, 2)))) for it in ends
    ]
    return Pattern(tuple(Node() for _ in range(size)), tuple(edges))


def brute_force(pattern, admits, triples, offsets):
    def holds(edge, tokens):
        labels = map(LABELS.index, edge.labels or LABELS)
        return any((tokens[edge.head], tokens[edge.dependent], it) in triples for it in labels)

    return sorted(
        tokens
        for start, stop in itertools.pairwise(offsets)
        for tokens in itertools.permutations(range(start, stop), len(pattern.nodes))
        if all(admits[node, token] for node, token in enumerate(tokens))
        and all(holds(edge, tokens) for edge in pattern.edges)
    )


def test_the_matcher_agrees_with_brute_force():
    rng, total = random.Random(0), 0
    for _ in range(600):
        offsets = np.cumsum([0, *(rng.randint(1, 6) for _ in range(3))])
        triples = {
            (rng.randrange(start, stop), rng.randrange(start, stop), rng.randrange(3))
            for start, stop in itertools.pairwise(offsets)
            for _ in range(rng.randrange(25))
        }
        pattern = random_pattern(rng)
        admits = np.array([[rng.random() < 0.8 for _ in range(offsets[-1])] for _ in pattern.nodes])
        tokens, is_cut_short = find_matches(pattern, admits, arcs_of(triples), offsets)
        assert sorted(map(tuple, tokens)) == brute_force(pattern, admits, triples, offsets)
        assert not is_cut_short.any()
        total += len(tokens)
    assert total > 2000


@pytest.mark.parametrize(("last_label", "matches"), [("a", MAX_MATCHES), ("b", 0)])
def test_the_work_for_a_sentence_is_bounded(last_label, matches):
    edges = [Edge(node, node + 1, ("a",)) for node in range(14)] + [Edge(14, 15, (last_label,))]
    pattern, offsets = Pattern((Node(),) * 16, tuple(edges)), np.arange(0, 161, 40)
    triples = {(a, b, 0) for a in range(160) for b in range(160) if a // 40 == b // 40}
    found = find_matches(pattern, np.ones((16, 160), np.bool_), arcs_of(triples), offsets)
    assert (len(found.tokens), found.is_cut_short.tolist()) == (4 * matches, [True] * 4)


@pytest.mark.parametrize(
    "written",
    [
        "buy|acquire -ARG1-> {buyer/ORG|GPE}; buy|acquire -ARG2|ARG3-> {thing:mill|plant}",
        '_ -*-> _#2; _#2 -compound-> "5%"|e-mail',
        "{word}",
    ],
)
def test_a_pattern_prints_as_it_is_written(written):
    assert str(read_pattern(written, lambda label: True)) == written
