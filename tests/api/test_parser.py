import pickle

import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook import Graph, InputError, UsageError


@pytest.fixture(scope="module")
def parser(model_path):
    return raybook.load(model_path)


def test_every_public_name_exists():
    assert all(getattr(raybook, name) for name in raybook.__all__)


def test_tokens_a_graph_and_a_table_parse_alike(parser, sample):
    table = raybook.read(sample).slice(0, 3).append_column("shelf", pa.array([7, 8, 9]))
    parsed = parser(table)
    assert parsed["shelf"] == table["shelf"]
    for gold, graph in zip(Graph.from_table(table), Graph.from_table(parsed), strict=True):
        assert graph.arcs
        assert parser.parse(gold) == graph
        assert parser(gold.tokens, pos=gold.pos, lemmas=gold.lemmas).arcs == graph.arcs


def test_a_text_gives_a_graph_for_each_sentence(parser):
    graphs = parser("Birds sing. Wolves hunt deer.")
    assert [graph.tokens for graph in graphs] == [
        ["Birds", "sing", "."],
        ["Wolves", "hunt", "deer", "."],
    ]
    assert parser(" ") == []


def test_a_pickled_parser_takes_the_batches_of_ray_data(parser):
    columns = {"tokens": [["Birds", "sing"], ["Wolves", "hunt"]], "pos": [["NNS", "VBP"]] * 2}
    expected = parser(pa.table(columns))
    copy = pickle.loads(pickle.dumps(parser))
    assert copy({name: np.array(values, object) for name, values in columns.items()}) == expected


def test_mistakes(parser):
    with pytest.raises(InputError, match="`pos` has 1 values for 2 tokens"):
        parser(["Birds", "sing"], pos=["NNS"])
    with pytest.raises(InputError, match="no tokens"):
        parser([])
    with pytest.raises(UsageError, match="for one sentence"):
        parser([["Birds", "sing"]])


def test_a_string_is_not_taken_for_a_column_of_characters(model_path):
    with pytest.raises(raybook.UsageError, match="'text' must be a list"):
        raybook.load(model_path)({"text": "Dogs bark."})
