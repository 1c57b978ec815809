"""The files of inputs/, each from its reader to its graphs."""

from pathlib import Path

import pytest

import raybook

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def parse(model_path, tmp_path):
    def parse(name):
        raybook.parse(INPUTS / name, tmp_path / "out.parquet", model_path)
        return raybook.Graph.from_table(raybook.read(tmp_path / "out.parquet"))

    return parse


def said(graphs):
    return [" ".join(graph.tokens) for graph in graphs]


def test_citations(parse):
    assert [graph.tokens[0] for graph in parse("citations.txt")] == ["The", "The", "A", "Nobody"]


def test_no_space(parse):
    assert said(parse("no-space.txt")) == [
        "All night it rained .",
        "The cellar filled with water .",
        "We called a plumber .",
        "She saved notes.txt and opened example.com with ASP.NET yesterday .",
    ]


def test_names_at_the_end(parse):
    graphs = parse("names-at-the-end.txt")
    starts = [(graph.sentence_number, graph.tokens[0]) for graph in graphs]
    assert starts == [(0, "My"), (1, "She"), (0, "The"), (1, "He"), (0, "The")]


def test_html(parse, model_path):
    graphs = parse("html.jsonl")
    assert said(graphs) == [
        "The cook did n't buy salt & pepper .",
        "I liked the film .",
        "The ending surprised me .",
        "The miller sold the flour .",
        "Prices fell .",
        "We know that x < 3 and y > 5 at B&Q .",
    ]
    [clean] = raybook.load(model_path)("The cook didn't buy salt & pepper.")
    first = graphs[0]
    assert (first.arcs, first.tops) == (clean.arcs, clean.tops)
    assert first.text[first.starts[3] : first.ends[3]] == "n&#39;t"


def test_markdown(parse):
    expected = [
        "Spring tasks",
        "The gardener planted the roses .",
        "Visitors admire the old pond .",
    ]
    assert said(parse("markdown.md")) == expected


def test_colours(parse):
    assert said(parse("colours.txt")) == ["The server rejected the request ."]


def test_blank_tokens(parse):
    graphs = parse("blank-tokens.jsonl")
    assert [len(graph.tokens) for graph in graphs] == [7, 6]
    for graph in graphs:
        used = {*graph.tops, *(word for arc in graph.arcs for word in arc[:2])}
        assert used
        assert all(graph.tokens[word].strip() for word in used)
