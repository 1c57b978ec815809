import pyarrow as pa
import pytest

import raybook
from raybook.corpus.batch import Batch
from raybook.steps.analysis import Analysis
from raybook.steps.base import Stage
from raybook.steps.lemmatiser import Lemmatiser, lemma_rules

TOKENS = ["The", "cook", "tried", "to", "slice", "bread", "."]
TAGS = ["DT", "NN", "VBD", "TO", "VB", "NN", "."]


@pytest.fixture(scope="module")
def parser(model_path):
    return raybook.load(model_path)


def test_missing_tags_and_lemmas_are_predicted(parser):
    graph = parser(TOKENS)
    assert list(graph.pos) == TAGS
    assert list(graph.lemmas) == ["the", "cook", "try", "to", "slice", "bread", "."]


def test_unknown_tags_are_kept_but_do_not_mislead(parser):
    universal = ["DET", "NOUN", "VERB", "PART", "VERB", "NOUN", "PUNCT"]
    tagged, bare = parser(pa.table({"tokens": [TOKENS] * 2, "pos": [universal, None]})).to_pylist()
    assert (tagged["pos"], bare["pos"]) == (universal, TAGS)
    assert tagged["arcs"] == bare["arcs"]


def test_a_bank_without_tags_gives_a_parser_that_ignores_them(sample, tmp_path):
    table = raybook.read(sample)
    raybook.write(table.drop_columns(["pos", "lemmas"]), tmp_path / "bare.parquet")
    raybook.train(tmp_path / "bare.parquet", tmp_path / "model")
    parser = raybook.load(tmp_path / "model")
    assert parser(table)["arcs"] == parser(table.select(["tokens"]))["arcs"]
    assert raybook.evaluate(table, parser(table))["LF"] > 0.8


def test_a_words_rule_gives_its_lemma(monkeypatch):
    pairs = {"Tried": "try", "went": "go", "Ana": "Ana", "Печи": "печь", "a:b": "a:", "🥖s": "🥖"}
    batch = Batch.from_rows([{"tokens": list(pairs), "lemmas": list(pairs.values())}])
    rules = lemma_rules(batch).to_pylist()
    step = Lemmatiser(name="l", bits=12, rate=1, templates=(), classes=(tuple(rules),))
    chosen = pa.array([step.names.index(rule) for rule in rules], pa.int32()).to_numpy().copy()
    monkeypatch.setattr(Lemmatiser, "predict", lambda *_: chosen)
    analysis = Analysis(batch.replace(lemmas=None))
    step.apply(analysis, {})
    assert analysis.columns["lemmas"].to_pylist() == [list(pairs.values())]


def test_each_chunk_has_a_fold_that_has_not_seen_it():
    step = Lemmatiser(name="l", bits=12, rate=1, templates=(), classes=())
    stage = Stage("stage", (step,), epochs=1, folds=2)
    assert [learner.name for learner in stage.learners] == ["l", "l.fold0", "l.fold1"]
    assert [stage.holding_out(chunk)[0].name for chunk in (4, 7)] == ["l.fold0", "l.fold1"]
