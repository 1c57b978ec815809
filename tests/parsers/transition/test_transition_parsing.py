from itertools import combinations

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.algorithms.transitions import GRAPH, TREE
from raybook.corpus.batch import Batch
from raybook.errors import InputError, UsageError
from raybook.formats.input.reading import read_batches
from raybook.formats.output.writing import write_batches
from raybook.parsers.options import CHOICES, Options
from raybook.parsers.transition.head import marks_of, planarised, restore
from raybook.parsers.transition.system import TransitionSystem
from raybook.parsers.tree.conversion import trees_of
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.steps.analysis import Gold
from raybook.steps.base import inventory, numbers_in


def gold_of(length, arcs):
    listed = [dict(zip(("head", "dependent", "label"), arc, strict=True)) for arc in arcs]
    return Gold(Batch.from_rows([{"tokens": ["w"] * length, "arcs": listed, "tops": []}]))


def triples(arcs, labels):
    return set(zip(arcs.heads.tolist(), arcs.dependents.tolist(), labels, strict=True))


def after_head(gold):
    planar = planarised(gold)
    labels = inventory(planar.batch.labels())
    marks, chosen = marks_of(labels), numbers_in(labels, planar.labels)
    arcs, numbers, _ = restore(gold.lengths, planar.arcs, marks, chosen)
    return triples(arcs, [marks.names[number] for number in numbers])


@pytest.fixture(scope="module")
def bank(sample):
    """The sample's graphs, with trees made from them."""
    graphs = Batch.concatenate(read_batches(sample))
    offsets, parents, labels = trees_of(graphs, "breadth-first", "nearest", projective=True)
    return graphs.replace(
        tree_heads=pa.ListArray.from_arrays(offsets, parents),
        tree_labels=pa.ListArray.from_arrays(offsets, labels.cast(pa.string())),
    )


@pytest.fixture(scope="module", params=["linear", "latent"])
def synchronous(request, bank, tmp_path_factory):
    folder = tmp_path_factory.mktemp("synchronous")
    write_batches([bank], folder / "bank.parquet")
    options = {"parser": "synchronous", "scorer": request.param, "epochs": 20}
    raybook.train(folder / "bank.parquet", folder / "model", **options)
    return Model.load(folder / "model")


@pytest.mark.parametrize("reverse", [False, True])
def test_derivations_give_back_graph_and_tree_in_either_reading_order(bank, reverse):
    gold, transition_system = (
        Gold(bank),
        TransitionSystem(system="naive", reverse=reverse, synchronous=True),
    )
    graph, tree = (
        transition_system.arcs(gold.lengths, transition_system.derivations(gold), track)[0]
        for track in (GRAPH, TREE)
    )
    assert [array.tolist() for array in graph] == [array.tolist() for array in gold.arcs]
    trees = bank["tree_heads"].to_pylist()
    expected = [arc for heads in trees for arc in sorted((h, d) for d, h in enumerate(heads))]
    assert list(zip(*tree[1:], strict=True)) == [arc for arc in expected if arc[0] >= 0]


def test_head_records_a_crossing_arc_in_a_label():
    # Sequa makes and repairs engines
    arcs = {(1, 0, "A0"), (3, 0, "A0"), (1, 4, "A1"), (3, 4, "A1"), (1, 3, 'an "odd", label]')}
    gold = gold_of(5, arcs)
    assert len(planarised(gold).labels) == 4
    assert after_head(gold) == arcs


def test_head_makes_graphs_planar_and_restores_what_it_has_lifted():
    rng, restored = np.random.default_rng(0), 0
    for _ in range(60):
        ends = {tuple(pair) for pair in rng.integers(8, size=(9, 2)).tolist()}
        arcs = {(*pair, f"label {number}") for number, pair in enumerate(sorted(ends))}
        gold = gold_of(8, arcs)
        planar = planarised(gold)
        spans = sorted(map(sorted, zip(*planar.arcs[1:], strict=True)))
        assert not any(a < c < b < d for (a, b), (c, d) in combinations(spans, 2))
        marks = marks_of(tuple(planar.labels.to_pylist()))
        # Labels are distinct, so no guide can be mistaken.
        assert after_head(gold) <= arcs
        assert len(after_head(gold)) == len(marks.labels)
        restored += (marks.ways >= 0).sum()
    assert restored > 50


@pytest.mark.parametrize(
    "options",
    [
        *({"system": system} for system in CHOICES["system"]),
        {"reverse": True, "beam": 1},
        {"update": "passive-aggressive", "trees": "pseudo"},
        {"scorer": "latent", "reverse": True},
    ],
    ids=str,
)
def test_the_parser_learns_the_sample(sample, tmp_path, options):
    model = tmp_path / "model"
    summary = raybook.train(sample, model, dev=sample, epochs=12, parser="transition", **options)
    parsed = raybook.load(model)(raybook.read(sample))
    assert raybook.evaluate(sample, parsed)["LF"] == summary["dev"]["LF"] > 0.85
    assert parsed["tree_heads"].null_count == len(parsed)


def test_the_synchronous_parser_learns_both_structures(synchronous, bank):
    parsed = Pipeline(synchronous).parse(bank).batch
    assert raybook.evaluate(pa.table(bank.rows), pa.table(parsed.rows))["LF"] > 0.85
    for column in ("tree_heads", "tree_labels"):
        assert np.mean(np.array(parsed.flat(column)) == np.array(bank.flat(column))) > 0.85


@pytest.mark.parametrize("max_tokens", [200, 5], ids=["whole", "in pieces"])
def test_the_inputs_tree_has_no_effect(synchronous, bank, max_tokens):
    pipeline, offsets = Pipeline(synchronous, max_tokens), bank.offsets()
    misleading = bank.replace(
        tree_heads=pa.ListArray.from_arrays(offsets, np.full(offsets[-1], -1, np.int32)),
        tree_labels=bank["tokens"],
    )
    bare = bank.replace(tree_heads=None, tree_labels=None)
    assert pipeline.parse(misleading).batch == pipeline.parse(bare).batch


def test_any_words_get_one_tree_whatever_else_is_in_the_batch(synchronous, bank):
    rng, words = np.random.default_rng(0), bank.flat("tokens").to_pylist()
    rows = [{"tokens": rng.choice(words, length).tolist()} for length in (1, 2, 3, 9, 40, 200)]
    pipeline = Pipeline(synchronous)
    together = pipeline.parse(Batch.from_rows(rows)).batch
    assert together == Batch.concatenate(pipeline.parse(Batch.from_rows([r])).batch for r in rows)
    for heads in together["tree_heads"].to_pylist():
        assert heads.count(-1) == 1
        assert nx.is_arborescence(nx.DiGraph((head, word) for word, head in enumerate(heads)))


def test_the_synchronous_parser_asks_for_trees(sample, tmp_path):
    with pytest.raises(InputError, match=r"--parser synchronous needs .* --companion"):
        raybook.train(sample, tmp_path / "model", parser="synchronous")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"system": "naive"}, "--system needs"),
        ({"parser": "tree", "reverse": True}, "--reverse needs"),
        ({"scorer": "latent"}, "--scorer latent needs"),
        ({"parser": "transition", "system": "arc-eager"}, "no system 'arc-eager'"),
        ({"parser": "transition", "reverse": "no"}, "True or False"),
        ({"parser": "transition", "scorer": "latent", "update": "perceptron"}, "--update"),
        ({"parser": "synchronous", "trees": "given"}, "--trees"),
    ],
    ids=str,
)
def test_options_that_do_not_go_together_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        Options(**options)
