from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import raybook
from raybook.algorithms.deduction import new_deduction
from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY
from raybook.algorithms.noncrossing_rules import ACYCLIC, ONE_COMPONENT
from raybook.parsers.noncrossing.step import closest_graph
from tests.algorithms.enumeration import links_from, random_sentence


def closest(system, gold):
    candidates = links_from(random_sentence(np.random.default_rng(0), 6, kept=1))
    kept = closest_graph(new_deduction(candidates, system), links_from((6, gold)), candidates)
    return {tuple(link) for link in np.transpose(candidates[2:])[kept].tolist()}


@pytest.mark.parametrize(
    ("kept", "lost"),
    [
        ({(0, 1, RIGHTWARD), (3, 5, LEFTWARD)}, set()),
        ({(0, 4, RIGHTWARD), (1, 4, LEFTWARD)}, {(3, 5, RIGHTWARD)}),
        ({(3, 5, RIGHTWARD)}, {(0, 4, RIGHTWARD)}),
        ({(0, 1, RIGHTWARD), (1, 2, RIGHTWARD)}, {(0, 2, LEFTWARD)}),
    ],
    ids=["noncrossing", "fewest arcs lost", "longer arc lost", "cycle"],
)
def test_the_target_is_the_closest_graph(kept, lost):
    assert closest(ACYCLIC, kept | lost) == kept


def test_the_target_keeps_one_arc_of_a_two_way_pair():
    assert closest(ACYCLIC, [(1, 2, TWO_WAY)]) in ({(1, 2, RIGHTWARD)}, {(1, 2, LEFTWARD)})


def test_a_connected_target_bridges_components_and_leaves_lone_words_alone():
    whole = {(1, 3, RIGHTWARD), (3, 4, LEFTWARD)}
    assert closest(ONE_COMPONENT, whole) == whole
    parts = {(0, 1, RIGHTWARD), (1, 2, RIGHTWARD), (3, 4, RIGHTWARD), (4, 5, RIGHTWARD)}
    target = closest(ONE_COMPONENT, parts)
    assert parts < target
    assert [link[:2] for link in target - parts] == [(2, 3)]


@pytest.fixture(scope="module")
def one_page_fit(sample, tmp_path_factory):
    """The LF that the same features reach in the book parser's one-page first-order decoder."""
    model = tmp_path_factory.mktemp("one_page") / "model"
    summary = raybook.train(sample, model, dev=sample, epochs=20, decoder="m1", binding="none")
    return summary["dev"]["LF"]


@pytest.mark.parametrize("options", [{}, {"connected": True}, {"update": "perceptron"}], ids=str)
def test_the_parser_learns_and_keeps_to_its_class(sample, tmp_path, one_page_fit, options):
    model = tmp_path / "model"
    summary = raybook.train(sample, model, dev=sample, epochs=20, parser="noncrossing", **options)
    parser, table = raybook.load(model), raybook.read(sample)
    assert raybook.evaluate(sample, parser(table))["LF"] == summary["dev"]["LF"]
    assert summary["dev"]["LF"] > one_page_fit - 0.03

    # Words in reverse order are unlike any in training, and tempt the parser to break the rules.
    backwards = [raybook.Graph(tokens[::-1]) for tokens in table["tokens"].to_pylist()]
    for parsed in map(parser, backwards):
        graph = nx.DiGraph((arc.head, arc.dependent) for arc in parsed.arcs)
        spans = sorted(map(sorted, graph.edges))
        assert not any(a < c < b < d for (a, b), (c, d) in combinations(spans, 2))
        assert nx.is_directed_acyclic_graph(graph)
        assert nx.number_weakly_connected_components(graph) <= 1 or "connected" not in options


def test_only_this_parser_can_be_connected(sample, tmp_path):
    with pytest.raises(raybook.UsageError, match="--parser noncrossing"):
        raybook.train(sample, tmp_path / "model", connected=True)
