from dataclasses import replace

import pytest
from typer.testing import CliRunner

import raybook
from raybook.cli.main import app
from raybook.corpus.batch import Batch
from raybook.formats.input.companion import with_companion
from raybook.formats.input.reading import read_batches
from raybook.pipeline.model import Model
from raybook.steps.analysis import Analysis


def chained(graph):
    """With a tree in which each word depends on the next."""
    heads = [*range(1, len(graph.tokens)), -1]
    return replace(graph, tree_heads=heads, tree_labels=["next"] * len(heads))


@pytest.fixture(scope="module")
def graphs(sample):
    return raybook.Graph.from_table(raybook.read(sample))


@pytest.fixture(scope="module")
def companion(graphs, tmp_path_factory):
    path = tmp_path_factory.mktemp("trees") / "trees.conllu"
    raybook.write([chained(raybook.Graph(graph.tokens)) for graph in graphs], path)
    return path


@pytest.fixture(scope="module")
def given_model(sample, companion):
    path = companion.with_name("model")
    trees = {"companion": companion, "dev_companion": companion}
    raybook.train(sample, path, dev=sample, trees="given", **trees)
    return path


@pytest.mark.parametrize(
    "options",
    [
        {"parser": "tree"},
        {"parser": "tree", "conversion": "depth-first", "join": "left", "trees": "pseudo"},
        {"trees": "pseudo"},
    ],
    ids=str,
)
def test_a_parser_with_trees_fits_its_training_data(sample, tmp_path, options):
    summary = raybook.train(sample, tmp_path / "model", dev=sample, epochs=12, **options)
    parser, table = raybook.load(tmp_path / "model"), raybook.read(sample)
    assert raybook.evaluate(sample, parser(table))["LF"] == summary["dev"]["LF"] > 0.85
    alone = [parser(table.slice(row, 1)).to_pylist()[0] for row in range(len(table))]
    assert alone == parser(table).to_pylist()
    for tokens in (["Yes"], ["the"] * 450):
        assert parser(raybook.Graph(tokens)).tokens == tokens


def test_a_given_tree_wins_and_a_missing_one_is_predicted(graphs, given_model):
    tokens, model = graphs[0].tokens, Model.load(given_model)
    cycle = {"tokens": ["a", "b", "c"], "tree_heads": [1, 0, 0]}
    analysis = Analysis(Batch.from_rows([cycle, {"tokens": tokens}]))
    for step in model.steps:
        step.apply(analysis, model.arrays)
    assert analysis.words.parents[:-1].tolist() == [1, 0, 0, *range(4, 3 + len(tokens)), -1]


def test_given_trees_must_be_there(sample, tmp_path):
    with pytest.raises(raybook.InputError, match=r"have none.*--companion"):
        raybook.train(sample, tmp_path / "model", trees="given")


def test_a_companion_is_not_silently_ignored(sample, companion, tmp_path):
    with pytest.raises(raybook.UsageError, match="--trees given"):
        raybook.train(sample, tmp_path / "model", companion=companion)


def test_convert_joins_a_companion(sample, graphs, companion, tmp_path):
    target = tmp_path / "both.parquet"
    arguments = ["convert", str(sample), str(target), "--companion", str(companion)]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert raybook.Graph.from_table(raybook.read(target)) == list(map(chained, graphs))


def test_a_companion_is_aligned_across_batches(sample, companion):
    [bank] = read_batches(sample)
    parts = [bank.slice(0, 3), bank.slice(3, 0), bank.slice(3, len(bank))]
    [whole] = with_companion([bank], companion)
    assert Batch.concatenate(with_companion(parts, companion)) == whole


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda trees: trees[:5], "ends early, after 5 sentences"),
        (lambda trees: trees + trees[:1], "goes on after"),
        (lambda trees: [trees[0], chained(raybook.Graph(["Hi"]))], "sentence 2 .* of 1 tokens"),
        (lambda trees: [raybook.Graph(t.tokens) for t in trees], "sentence 1 .* has no tree"),
    ],
)
def test_a_companion_that_does_not_fit_is_refused(sample, graphs, tmp_path, change, message):
    raybook.write(change(list(map(chained, graphs))), tmp_path / "trees.parquet")
    with pytest.raises(raybook.InputError, match=message):
        raybook.read(sample, companion=tmp_path / "trees.parquet")
