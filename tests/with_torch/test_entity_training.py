"""Training an entity branch."""

from pathlib import Path

import jsonschema
import pytest
import torch

import raybook
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.job.training import run_training
from raybook.neural.parameters import dequantised
from raybook.neural.torch.entities import tag_scores
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import read_envelope
from tests.cluster.train.test_parallel_training import Diary
from tests.neural.test_entities import TINY, mentions
from tests.pipeline.test_model import SCHEMA

ROOT = Path(__file__).parents[2]
DRUGS, STORED = ROOT / "examples" / "drugs.jsonl", ROOT / "tests" / "stored"


def train(path, banks=(), diary=None, dev=DRUGS, **options):
    options = Options.given(has_entities=True, has_graphs=bool(banks), **options)
    return run_training(banks, path, dev, options, entities_from=[DRUGS], callback=diary)


def typed(model, sentence):
    tokens = sentence.split()
    [found] = mentions(Model.load(model), [tokens])
    return {" ".join(tokens[it["start"] : it["end"]]): it["type"] for it in found}


def test_both_forward_passes_agree(sample):
    model, bank = Model.load(TINY), Batch.concatenate(read_batches(sample))
    network, tagger, tokens = model.steps[0], model.steps[-1], bank.flat("tokens")
    [rows] = network.network(model.arrays).trunk(tokens, bank.offsets())
    [(_, ours)] = tagger.compiled(model.arrays).forward(tokens, bank.offsets(), [rows])
    own = tagger.own(model.arrays)
    weights = {name: torch.tensor(dequantised(own, name)) for name in tagger.parameters()}
    vectors = weights["embeddings.weights"][tagger.architecture.encoder.vocabulary.rows(tokens)]
    states = torch.tensor((rows.values - rows.zeros[:, None]) * rows.scales[:, None]).float()
    theirs = tag_scores(weights, states, vectors.sum(dim=1), bank.offsets()).numpy()
    assert abs(ours - theirs).max() < 0.05 * ours.std()


def test_new_types_leave_the_graphs_and_the_old_types(sample, tmp_path):
    summary = train(tmp_path / "model", start_from="en-small")
    assert summary["dev"]["entities"] > 0.9
    jsonschema.validate(read_envelope(tmp_path / "model", "model"), SCHEMA)
    tokens = raybook.read(sample).select(["tokens"])
    # A quotation's speaker is a mention, so both columns follow the types.
    before, after = (
        raybook.load(it)(tokens).drop_columns(["mentions", "quotations"])
        for it in ("en-small", tmp_path / "model")
    )
    assert before == after
    assert typed(tmp_path / "model", "He takes allopurinol to prevent gout .")["gout"] == "DISEASE"
    sentence = "It will cost $ 4.5 million and open in March ."
    assert typed(tmp_path / "model", sentence) == typed("en-small", sentence) != {}


def test_a_branch_whose_types_are_all_learned_again_is_replaced(tmp_path):
    train(tmp_path / "once", start_from=str(TINY), epochs=1)
    train(tmp_path / "twice", start_from=str(tmp_path / "once"), epochs=1)
    once, twice = (Model.load(tmp_path / name).steps for name in ("once", "twice"))
    assert [step.name for step in twice[-2:]] == ["entities", "entities2"]
    assert len(once) == len(twice)


def test_graphs_and_entities_resume_together(tmp_path):
    banks, options = [STORED / "1" / "bank.sdp"], {"epochs": 2, "dev": None}
    with pytest.raises(KeyboardInterrupt):
        train(tmp_path / "resumed", banks, Diary(("entities", 1)), **options)
    train(tmp_path / "resumed", banks, diary := Diary(), **options)
    train(tmp_path / "whole", banks, **options)
    assert diary.epochs == [("entities", 2)]
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["resumed", "whole"]


def test_a_fine_tuned_trunk_loses_its_branch_with_a_notice(tmp_path):
    options = Options.given(scorer="neural", start_from=str(TINY), epochs=1)
    run_training(
        [STORED / "1/bank.sdp"], tmp_path / "m", None, options, callback=(diary := Diary())
    )
    assert any("has no entities" in notice for notice in diary.notices)
    assert mentions(Model.load(tmp_path / "m"), [["Ana"]]) == [None]


def test_a_models_own_output_teaches_another(tmp_path):
    start = STORED / "1" / "neural.model"
    raybook.train(
        model=tmp_path / "m", entities_from=TINY.with_suffix(".parquet"), start_from=start, epochs=1
    )
    assert set(Model.load(tmp_path / "m").steps[-1].types) == set(Model.load(TINY).steps[-1].types)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Add --start-from en"),
        ({"start_from": STORED / "1" / "book.model"}, "is none"),
        ({"start_from": STORED / "2" / "soft-ensemble.model"}, "ensemble"),
        ({"start_from": TINY, "size": "tiny"}, "--size needs a graph bank"),
        ({"scorer": "linear"}, "needs --scorer neural"),
        ({"start_from": TINY, "weights": {DRUGS: 0}}, "weight 0"),
    ],
)
def test_options_that_do_not_fit_are_refused(tmp_path, options, message):
    with pytest.raises(raybook.UsageError, match=message):
        raybook.train(model=tmp_path / "model", entities_from=DRUGS, **options)
