import random

import pytest

import raybook
from raybook import Graph
from raybook.corpus.batch import Batch
from raybook.text.blanks import WithoutBlanks
from raybook.text.characters import BLANK, BLANKS, TRAITS, stand_in
from tests.text.test_pieces import is_tree, random_tree

SOME_BLANKS = [" ", "\n\n", "", "\t\u00a0", "\u200b"]


def test_the_blanks_are_those_of_raw_text():
    characters = map(chr, range(0x10000))
    assert "".join(c for c in characters if TRAITS[stand_in.__wrapped__(c)] & BLANK) == BLANKS


@pytest.mark.parametrize("max_tokens", [200, 4])
def test_words_get_the_graph_that_they_would_have_alone(model_path, sample, max_tokens):
    parser, rng = raybook.load(model_path, max_tokens=max_tokens), random.Random(0)
    plain = [Graph(graph.tokens) for graph in Graph.from_table(raybook.read(sample))]
    spaced = [Graph(list(graph.tokens)) for graph in plain]
    for number, graph in enumerate(spaced):
        for _ in range(number % 4):
            graph.tokens.insert(rng.randint(0, len(graph.tokens)), rng.choice(SOME_BLANKS))
    results = (Graph.from_table(parser(Graph.to_table(graphs))) for graphs in (plain, spaced))
    for given, alone, graph in zip(spaced, *results, strict=True):
        places = [place for place, token in enumerate(given.tokens) if token not in SOME_BLANKS]
        moved = [a._replace(head=places[a.head], dependent=places[a.dependent]) for a in alone.arcs]
        assert (graph.tokens, graph.arcs, graph.status) == (given.tokens, moved, alone.status)
        assert graph.tops == [places[top] for top in alone.tops]
        assert [graph.pos[place] for place in places] == alone.pos


def test_given_tags_stay_and_a_sentence_may_be_all_blank(model_path):
    parser = raybook.load(model_path)
    graph = parser(["Birds", " ", "sing"], pos=["NNS", "_SP", "VBP"])
    assert (graph.pos, graph.lemmas[1]) == (["NNS", "_SP", "VBP"], " ")
    graph = parser([" ", "\n"])
    assert (graph.tokens, graph.arcs, graph.tops) == ([" ", "\n"], [], [])


def test_trees_stay_trees_on_the_way_in_and_out():
    rng, rows = random.Random(1), []
    for number in range(200):
        tokens = rng.choices("ab ", k=rng.randint(1, 8))
        tree = random_tree(rng, len(tokens)) if number % 3 else None
        rows.append({"tokens": tokens, "tree_heads": tree})
    words = WithoutBlanks(Batch.from_rows(rows))
    parsed = words.batch.rows.to_pylist()
    for row, seen in zip(rows, parsed, strict=True):
        assert seen["tokens"] == ([token for token in row["tokens"] if token != " "] or [" "])
        assert is_tree(seen["tree_heads"]) if row["tree_heads"] else seen["tree_heads"] is None
        if " " not in row["tokens"]:
            assert seen["tree_heads"] == row["tree_heads"]
        seen.update(tree_heads=random_tree(rng, len(seen["tokens"])), arcs=[], tops=[])
    restored = words.restore(Batch.from_rows(parsed))["tree_heads"].to_pylist()
    for row, heads in zip(rows, restored, strict=True):
        assert is_tree(heads)
        assert heads == (row["tree_heads"] or heads)
