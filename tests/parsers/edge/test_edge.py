from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.corpus.arrays import offsets_of, owners_of
from raybook.corpus.batch import Batch
from raybook.features.words import WordAttributes
from raybook.formats.input.reading import read_batches
from raybook.learning.feature_hashing import hash_features
from raybook.learning.strings import hash_names
from raybook.learning.table import new_table
from raybook.parsers.edge.logistic import LogisticEdge
from raybook.parsers.edge.pairs import pair_parts, pairs_among
from raybook.parsers.edge.step import stronger_ways
from raybook.parsers.edge.svm import SvmEdge, deterministic_labels
from raybook.pipeline.model import Model
from raybook.steps.analysis import Analysis, Example, Gold

PARSERS = ("logistic-edge", "svm-edge")


def graph(length, *arcs):
    fields = [dict(zip(("head", "dependent", "label"), arc, strict=True)) for arc in arcs]
    return {"tokens": list("abcdefgh"[:length]), "arcs": fields, "tops": []}


def test_pairs_are_all_eligible_ones_within_the_window():
    rng = np.random.default_rng(0)
    for window in (1, 3, 30):
        offsets = offsets_of(rng.integers(0, 12, 20))
        sentences, eligible = owners_of(offsets), rng.random(offsets[-1]) < 0.7
        pairs = pairs_among(offsets, eligible, window)
        assert list(zip(pairs.heads, pairs.dependents, strict=True)) == [
            (head, dependent)
            for head, dependent in permutations(np.flatnonzero(eligible), 2)
            if sentences[head] == sentences[dependent] and abs(head - dependent) <= window
        ]


def plain_traits(tags, relations, parents, head, dependent):
    def ancestry(word):
        return [word, *ancestry(parents[word])] if word >= 0 else []

    up, down = ancestry(head), ancestry(dependent)
    ancestor = next(word for word in up if word in down)
    legs = up[: up.index(ancestor)], down[: down.index(ancestor)]
    children = [word for word, parent in enumerate(parents) if parent == head]
    return {
        "tags_between": tags[min(head, dependent) : max(head, dependent) + 1],
        "tag_path": ([[(tags[w], relations[w]) for w in leg] for leg in legs], tags[ancestor]),
        "ups_and_downs": [len(leg) for leg in legs],
        "sided_path": [[word < parents[word] for word in leg] for leg in legs],
        "is_parent": dependent in children,
        "path_length": len(legs[0] + legs[1]),
        "subcategorisation": [(relations[word], word < head) for word in children],
        "tagged_subcategorisation": [(relations[w], w < head, tags[w]) for w in children],
        "child_rank": children.index(dependent) if dependent in children else None,
    }


def test_traits_are_equal_exactly_where_what_they_stand_for_is():
    rng, length, count = np.random.default_rng(0), 6, 40
    words = WordAttributes(pa.array(["word"] * length * count), offsets_of(np.full(count, length)))
    parents = np.full(len(words), -1)
    for first in words.offsets[:-1]:
        order = first + rng.permutation(length)
        parents[order[1:]] = order[rng.integers(np.arange(1, length))]
    tags, relations = rng.integers(2, size=(2, len(words)))
    words.set_tags(("NN", "VB"), tags)
    words.set_tree(parents, hash_names(["nsubj", "obj"])[relations])
    pairs = pairs_among(words.offsets, np.ones(len(words), np.bool_), length)
    parts = pair_parts(words, pairs)
    plain = [plain_traits(tags, relations, parents, *pair) for pair in zip(*pairs[1:], strict=True)]
    for name in plain[0]:
        meanings = [str(traits[name]) for traits in plain]
        matches = set(zip(meanings, parts[name], strict=True))
        assert len(matches) == len(set(meanings)) == len(set(parts[name])), name


@pytest.mark.parametrize(("regular", "expected"), [(999, ("B",)), (1000, ("A", "B"))])
def test_a_label_is_deterministic_above_999_heads_in_a_thousand(regular, expected):
    rows = [graph(3, (0, 1, "A"), (2, 1, "A"))] + [graph(2, (0, 1, "A"))] * (regular - 2)
    rows.append(graph(4, (0, 1, "A"), (0, 2, "A"), (0, 3, "B")))
    assert deterministic_labels(Gold(Batch.from_rows(rows))) == expected


def test_of_two_opposed_edges_the_stronger_stays():
    heads, dependents = np.array([(0, 1), (0, 2), (1, 0), (2, 0), (2, 1)], np.int32).T
    kept = stronger_ways(heads, dependents, np.array([1, 3, 2, 3, 1], np.float32))
    assert kept.tolist() == [False, True, True, False, True]


SETTINGS = {"name": "edges", "bits": 16, "rate": 1.0, "labels": ("A", "B"), "window": 9}


def analysed(*rows):
    analysis = Analysis(batch := Batch.from_rows(rows))
    analysis.words.set("singleton", np.zeros(len(analysis.words)))
    return Example(analysis, Gold(batch))


def rows_of(step, words, values):
    pairs, features = step._candidates(words)
    starts = hash_features(features).astype(np.int64) * (len(values) - 31) >> 32
    return pairs, values[starts[..., None] + np.arange(3)].sum(axis=0)


def test_the_logistic_model_reaches_the_weighted_likelihoods_optimum():
    step = LogisticEdge(templates=("head.shape",), two_way=True, no_edge_weight=0.3, **SETTINGS)
    example = analysed(graph(3, (0, 1, "A"), (0, 2, "A"), (1, 2, "B")))
    table = new_table(2**step.bits)
    for _ in range(1000):
        replace(step, rate=0.1).learn(example, table, 0.0)
    odds = np.exp(rows_of(step, example.analysis.words, table.weights)[1][0])
    assert odds / odds.sum() == pytest.approx(np.array([3 * 0.3, 2, 1]) / 3.9, abs=0.01)


def test_storing_keeps_the_largest_weights_and_the_small_ones():
    step = LogisticEdge(templates=(), two_way=True, no_edge_weight=0.3, **SETTINGS)
    average = np.random.default_rng(0).normal(0, 0.01, 2**step.bits).astype(np.float32)
    average[:2] = 4, -5
    values, scale = step.weights(step.finish(average, []))
    assert np.allclose(values * scale, average, atol=1e-4)


def test_compiled_scoring_equals_plain_sums():
    templates = ("head.word dependent.word", "offset", "direction head.word")
    step = SvmEdge(templates=templates, two_way=True, costs=(1.0, 1.0), **SETTINGS)
    values = np.random.default_rng(0).integers(-32767, 32768, 2**step.bits).astype(np.int16)
    values.flags.writeable = False
    analysis = analysed(graph(8)).analysis
    arrays = {"edges.weights": values, "edges.scale": np.array([0.5])}
    step.apply(analysis, arrays)
    pairs, sums = rows_of(step, analysis.words, values)
    kept = sums.argmax(axis=1) > 0
    assert 0 < kept.sum() < len(kept)
    assert np.array_equal(analysis.arcs[1:], [pairs.heads[kept], pairs.dependents[kept]])
    assert np.array_equal(analysis.labels.indices, sums.argmax(axis=1)[kept] - 1)
    assert np.array_equal(analysis.scores, (sums.max(axis=1) - sums[:, 0])[kept] / 2)

    spans = {frozenset(arc) for arc in zip(*analysis.arcs[1:], strict=True)}
    replace(step, two_way=False).apply(analysis, arrays)
    assert len(analysis.scores) == len(spans) < kept.sum()


@pytest.mark.parametrize("parser", PARSERS)
def test_the_parser_learns_and_keeps_its_constraints(sample, tmp_path, parser):
    summary = raybook.train(sample, tmp_path / "model", dev=sample, parser=parser)
    assert summary["dev"]["LF"] > 0.9
    edges = Model.load(tmp_path / "model").steps[-2]
    assert edges.two_way  # as one pair in the sample is
    assert ("ARG1" in edges.deterministic) == (parser == "svm-edge")

    # Words in reverse order are unlike any in training, and tempt the parser to break the rules.
    backwards = [
        raybook.Graph(tokens[::-1]) for tokens in raybook.read(sample)["tokens"].to_pylist()
    ]
    for parsed in map(raybook.load(tmp_path / "model"), backwards):
        uses = Counter((arc.head, arc.label) for arc in parsed.arcs)
        assert all(uses[head, label] == 1 for head, label in uses if label in edges.deterministic)
        assert len({(arc.head, arc.dependent) for arc in parsed.arcs}) == len(parsed.arcs)
        [top] = parsed.tops
        assert not parsed.arcs or top in {arc.head for arc in parsed.arcs}


def test_only_sure_singletons_are_pruned(sample, tmp_path):
    bank = Batch.concatenate(list(read_batches(sample)) * 10)
    raybook.write(pa.table(bank.rows), tmp_path / "bank.parquet")
    raybook.train(tmp_path / "bank.parquet", tmp_path / "model", parser="svm-edge", epochs=1)
    model, analysis = Model.load(tmp_path / "model"), Analysis(bank)
    for step in model.steps:
        step.apply(analysis, model.arrays)
    pruned = np.flatnonzero(analysis.words("singleton")[:-1])
    assert "." in bank.flat("tokens").take(pruned).to_pylist()
    arcs = bank.arcs()
    assert not np.isin(pruned, np.array(arcs[1:]) + bank.offsets()[owners_of(arcs.offsets)]).any()


@pytest.mark.parametrize("parser", PARSERS)
def test_a_given_tree_decides_what_the_words_cannot(tmp_path, parser):
    rng, rows = np.random.default_rng(0), []
    for _ in range(120):
        order = rng.permutation(5).tolist()
        parents = dict(zip(order, [-1, *order], strict=False))
        arcs = [(parent, word, "A") for word, parent in parents.items() if parent >= 0]
        tree = {"tree_heads": [parents[word] for word in range(5)], "tree_labels": ["dep"] * 5}
        rows.append(graph(5, *arcs) | tree | {"tops": order[:1]})
    for name, part in (("train", rows[:90]), ("dev", rows[90:])):
        raybook.write(pa.table(Batch.from_rows(part).rows), tmp_path / f"{name}.parquet")
    train, dev = tmp_path / "train.parquet", tmp_path / "dev.parquet"
    summary = raybook.train(train, tmp_path / "model", dev=dev, parser=parser, trees="given")
    assert summary["dev"]["LF"] > 0.95


@pytest.mark.parametrize("option", [{"update": "perceptron"}, {"decoder": "m1"}, {"beam": 9}])
def test_another_parsers_option_is_refused(sample, tmp_path, option):
    with pytest.raises(raybook.UsageError, match=f"--{next(iter(option))}"):
        raybook.train(sample, tmp_path / "model", parser="svm-edge", **option)
