import pytest

from raybook import Graph
from raybook.api.sources import batches_of
from raybook.evaluation.statistics import describe
from raybook.formats.input.reading import read_batches


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("deepbank/train.sdp.gz", (33_435, 805_160, 590_005, 23_448, 33_358)),
        ("sdp-section20/pas.train.sdp", (1_114, 24_372, 23_518, 708, 1_106)),
        ("sdp-section20/psd.train.sdp", (1_114, 24_372, 15_528, 868, 1_088)),
    ],
)
def test_the_reference_figures(data, name, figures):
    found = describe(read_batches(data / name))
    counts = found.sentences, found.tokens, found.arcs
    assert (*counts, found.noncrossing.graphs, found.two_pages.graphs) == figures
    assert not found.inexact


def test_coverage():
    def graph(*arcs):
        return Graph(list("abcdef"), [(*ends, "x") for ends in arcs], [0])

    corpus = [
        graph(),
        graph((0, 2), (2, 0)),  # covers a word that is no root
        graph((0, 2), (1, 2)),  # covers the root 1
        graph((0, 2), (3, 1), (1, 3)),
        graph((0, 3), (1, 4), (2, 5)),
        Graph(["unparsed"]),
    ]
    assert describe(batches_of(corpus)).as_dict() == {
        "sentences": 6,
        "graphs": 5,
        "tokens": 31,
        "arcs": 10,
        "tops": 5,
        "pagenumber": {"1": 3, "2": 1, "3": 1},
        "inexact": 0,
        "coverage": {
            "projective": {"graphs": 2 / 5, "arcs": 6 / 10},
            "noncrossing": {"graphs": 3 / 5, "arcs": 7 / 10},
            "two_pages": {"graphs": 4 / 5, "arcs": 9 / 10},
        },
        "labels": {"x": 10},
    }
