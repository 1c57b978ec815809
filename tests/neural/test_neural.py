"""Parsing with the neural scorer, which needs no PyTorch. `tests/with_torch` trains it."""

import subprocess
import sys
from base64 import b64decode
from itertools import permutations
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY
from raybook.corpus.arrays import offsets_of
from raybook.formats.input.reading import read_batches
from raybook.neural.architecture import DISTANCES, distance_classes
from raybook.neural.encoders.vocabulary import (
    UNSEEN,
    Vocabulary,
    hash_pieces,
    packed_vocabulary,
)
from raybook.neural.equalisation import equalised
from raybook.neural.layers.quantisation import quantise_rows
from raybook.neural.pairs import (
    MOST_DEPENDENTS,
    likely_arcs,
    links_for,
    page_scores,
    pair_features,
    pass_messages,
)
from raybook.parsers.census import Census
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import TensorFile, write_tensors
from tests.pipeline.test_model import changed

TINY = Path(__file__).parents[1] / "stored" / "1" / "neural.model"


@pytest.mark.parametrize("floor", [-1e9, 0.0, 1e9])
def test_the_likely_arcs_are_the_best_above_the_floor(floor):
    rng, offsets = np.random.default_rng(0), offsets_of(np.array([5, 0, 1, MOST_DEPENDENTS + 9]))
    head_vectors, dependent_vectors = (
        quantise_rows(rng.normal(size=(offsets[-1], 8)).astype("f4")) for _ in "wo"
    )
    by_distance, distances = (
        rng.normal(size=(offsets[-1], DISTANCES)).astype("f4"),
        distance_classes(50),
    )
    one, other = (
        (it.values - it.zeros[:, None]) * it.scales[:, None]
        for it in (head_vectors, dependent_vectors)
    )
    expected = {}
    for sentence in np.split(np.arange(offsets[-1]), offsets[1:-1]):
        for head in sentence:
            scores = {
                (head, to): one[head] @ other[to] + by_distance[head, distances[50 + to - head]]
                for to in sentence[sentence != head]
            }
            best = sorted(scores, key=scores.get)[-MOST_DEPENDENTS:]
            expected |= {arc: scores[arc] for arc in sorted(best) if scores[arc] > floor}
    heads, dependents, scores = likely_arcs(
        head_vectors, dependent_vectors, by_distance, offsets, floor
    )
    assert list(zip(heads, dependents, strict=True)) == list(expected)
    assert scores.tolist() == pytest.approx(list(expected.values()), abs=1e-4)


def test_messages_are_weighed_by_their_arcs():
    rng = np.random.default_rng(0)
    roles, scores = rng.random((4, 16), np.float32), rng.normal(0, 4, 12).astype("f4")
    heads, dependents = map(np.int32, zip(*permutations(range(4), 2), strict=True))
    chances = np.zeros((4, 4))
    chances[heads, dependents] = 1 / (1 + np.exp(-scores))
    expected = np.hstack([chances @ roles[:, 8:12], chances.T @ roles[:, 12:]])
    assert np.allclose(
        pass_messages(roles[:, 8:].copy(), heads, dependents, scores), expected, atol=1e-3
    )


def test_an_arc_is_labelled_by_both_its_ends():
    one, other = np.random.default_rng(0).random((2, 5, 12), np.float32)
    heads, dependents = np.int32([0, 4, 4] * 7), np.int32([3, 0, 3] * 7)
    expected = [one[heads] * other[dependents], np.maximum(one[heads] - other[dependents], 0)]
    features = pair_features(one, other, heads, dependents)
    assert all(map(np.array_equal, features, quantise_rows(np.hstack(expected))))


def test_every_piece_of_a_large_vocabulary_has_its_row():
    words = pa.array(map("".join, permutations("abcdefgh", 4)))
    vocabulary = Vocabulary(
        packed := packed_vocabulary(Census.of(pa.concat_arrays([words[:1000]] * 2)), 10**5)
    )
    rows = {int(it): 1 + row for row, it in enumerate(np.frombuffer(b64decode(packed), "<u4"))}
    expected = [[rows.get(it, UNSEEN) for it in word] for word in hash_pieces(words).tolist()]
    assert vocabulary.rows(words).tolist() == expected


def test_doubt_about_its_page_does_not_cost_an_arc():
    on_page = np.array([[9, -1, -6], [8, -2, 7]], np.float32)
    assert page_scores(np.array([3, 3, -1], np.float32), on_page).tolist() == [
        [3, 3, -6],
        [3, -2, -1],
    ]


@pytest.mark.parametrize("two_way", [False, True])
def test_arcs_become_sorted_links(two_way):
    heads, dependents = np.int32([0, 1, 2, 3, 4]), np.int32([2, 0, 0, 4, 3])
    scores = np.float32([[1, 2, 3, 4, 5], [10, 20, 30, 40, 50]])
    links, scores = links_for(heads, dependents, scores, np.int32([0, 3, 3, 5]), two_way)
    expected = [(0, 1, LEFTWARD, 2), (0, 2, RIGHTWARD, 1), (0, 2, LEFTWARD, 3), (0, 2, TWO_WAY, 4)]
    expected += [(0, 1, RIGHTWARD, 4), (0, 1, LEFTWARD, 5), (0, 1, TWO_WAY, 9)]
    found = list(zip(links.left, links.right, links.direction, scores[0], strict=True))
    assert found == [link for link in expected if two_way or link[2] != TWO_WAY]
    assert links.offsets.tolist() == ([0, 4, 4, 7] if two_way else [0, 3, 3, 5])
    assert np.array_equal(scores[1], 10 * scores[0])


def test_a_new_word_is_known_by_its_pieces():
    vocabulary = Vocabulary(
        packed_vocabulary(Census.of(pa.array(["baking", "baking", "once"])), 100)
    )
    known, similar, rare = vocabulary.rows(pa.array(["baking", "making", "ONCE"]))
    assert sorted(known) == list(range(1, len(vocabulary)))
    assert (similar == known).tolist() == [False, True, False, False, True, True, True, True, False]
    assert (rare == UNSEEN).all()


def test_a_graph_depends_on_its_own_tokens_alone(sample):
    parser, gold = raybook.load("en"), raybook.read(sample)
    tokens = gold["tokens"].to_pylist()
    alone = [parser(sentence).arcs for sentence in tokens]
    # Enough copies to be cut into several batches, each time among other neighbours.
    order = np.random.default_rng(0).permutation(10 * len(tokens)) % len(tokens)
    together = raybook.Graph.from_table(parser(gold.take(order)))
    assert [graph.arcs for graph in together] == [alone[place] for place in order]


def test_an_arc_is_scored_by_its_log_odds_whatever_its_page(sample):
    model, [batch] = Model.load(TINY), read_batches(sample)
    [reading] = model.steps[0].forward(batch.flat("tokens"), batch.offsets(), model.arrays)
    odds = dict(
        zip(zip(reading.heads, reading.dependents, strict=True), reading.arc_scores, strict=True)
    )
    graphs = raybook.Graph.from_table(raybook.load(TINY)(raybook.read(sample)))
    for first, graph in zip(batch.offsets(), graphs, strict=False):
        assert all(arc.score == odds[first + arc.head, first + arc.dependent] for arc in graph.arcs)


def test_given_tags_and_lemmas_are_kept():
    graph = raybook.load("en")(["Birds", "sing"], pos=["x", "y"], lemmas=["a", "b"])
    assert (list(graph.pos), list(graph.lemmas)) == (["x", "y"], ["a", "b"])
    assert graph.triples() == [("sing", "ARG1", "Birds")]


def test_odd_sentences_are_parsed():
    rows = [["."], ["🙂", "x" * 5000], ["dogs", "and"] * 100, ["a"] * 201]
    parsed = raybook.load("en")(pa.table({"tokens": rows}))
    assert parsed["tokens"].to_pylist() == rows
    assert parsed["status"].to_pylist() == ["ok"] * 3 + ["split"]


WITHOUT_TORCH = """
import sys
sys.modules["torch"] = None
import raybook
print(raybook.load()("Birds sing.")[0].triples())
try:
    raybook.train(sys.argv[1], sys.argv[2], scorer="neural")
except raybook.UsageError as error:
    print(error)
"""


def test_only_training_needs_pytorch(sample, tmp_path):
    command = [sys.executable, "-c", WITHOUT_TORCH, sample, tmp_path / "model"]
    parsed, refused = subprocess.check_output(command, text=True).splitlines()
    assert parsed == "[('sing', 'ARG1', 'Birds')]"
    assert "`neural` extra" in refused
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "options", [{"parser": "tree"}, {"trees": "pseudo"}, {"update": "perceptron"}], ids=str
)
def test_options_that_do_not_fit_are_refused(options):
    with pytest.raises(raybook.UsageError, match="--scorer neural"):
        Options(scorer="neural", **options)


def test_defaults_follow_the_scorer():
    assert Options.given(epochs=None, decoder=None) == Options()
    assert Options.given(scorer="neural", epochs=None) == Options(
        scorer="neural", decoder="m1", epochs=20
    )
    assert Options.given(scorer="neural", decoder="m2").decoder == "m2"


@pytest.mark.parametrize(
    "fields",
    [
        {"units": 64},
        {"width": 30},
        {"drafts": 2},
        {"depth": 10**9},
        {"pieces": "?"},
        {"labels": []},
    ],
    ids=str,
)
def test_a_network_that_does_not_fit_its_weights_is_refused(tmp_path, fields):
    model = Model.load(TINY)
    metadata = changed(model, "network", **fields)
    write_tensors(tmp_path / "odd", "model", 1, TensorFile(metadata, model.arrays))
    with pytest.raises(raybook.ModelError, match="odd"):
        raybook.load(tmp_path / "odd")


def test_equalising_mends_a_lopsided_unit_and_keeps_the_scores(sample):
    model, [batch] = Model.load(TINY), read_batches(sample)
    step, sound = model.steps[0], model.steps[0].own(model.arrays)
    lopsided = {name: array.copy() for name, array in sound.items()}
    for part in ("scales", "biases"):
        lopsided[f"arcs.{part}"][:4] *= 200
        lopsided[f"roles.{part}"][step.width : step.width + 4] /= 200
    for array in lopsided.values():
        array.flags.writeable = False

    def scores(arrays):
        [output] = step.compile(arrays).forward(batch.flat("tokens"), batch.offsets(), -1e9)
        return output.arc_scores

    mended = lopsided | equalised(step.architecture, lopsided, batch)
    before, after = (abs(scores(it) - scores(sound)).mean() for it in (lopsided, mended))
    assert after < min(before / 5, 0.1)
