"""Training and parsing with a pretrained encoder."""

import json
import shutil
from collections import Counter
from pathlib import Path

import jsonschema
import numpy as np
import pyarrow as pa
import pytest
import torch
from tokenizers import Tokenizer, models, pre_tokenizers

import raybook
from raybook.corpus.arrays import offsets_of
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.job.training import run_training
from raybook.neural.encoders.description import Description
from raybook.neural.encoders.subwords import Subwords
from raybook.neural.layers.dense import quantise_weights
from raybook.neural.torch.checkpoint import read_checkpoint
from raybook.neural.torch.quantised_linear import QuantisedLinear, quantise_linear_layers
from raybook.neural.torch.transformer import WordTransformer
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import read_envelope
from raybook.training.stages import build_stages
from tests.cluster.corpora import rows_in
from tests.cluster.train.test_parallel_training import Diary
from tests.pipeline.test_model import SCHEMA
from tests.with_torch.checkpoints import save_checkpoint


@pytest.fixture(scope="module")
def words(sample):
    return raybook.read(sample)["tokens"].combine_chunks().flatten().to_pylist()


@pytest.fixture(scope="module")
def bert(words, tmp_path_factory):
    return save_checkpoint(tmp_path_factory.mktemp("bert") / "tiny", words)


@pytest.fixture(scope="module")
def model(bert, sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("encoder")
    checkpoint = shutil.copytree(bert, folder / "tiny")
    raybook.train(sample, folder / "model", scorer="neural", encoder=checkpoint, epochs=40)
    shutil.rmtree(checkpoint)
    return folder / "model"


def test_it_learns_and_needs_no_other_file(model, sample):
    envelope = read_envelope(model, "model")
    jsonschema.validate(envelope, SCHEMA)
    assert str(model.parent) not in str(envelope)
    parsed = raybook.load(model)(raybook.read(sample).select(["id", "tokens"]))
    assert raybook.evaluate(sample, parsed)["LF"] > 0.9


def test_a_stored_model_parses_as_it_did():
    model = Path(__file__).parents[1] / "stored/2/pretrained.model"
    then = raybook.read(model.with_suffix(".parquet"))
    assert raybook.evaluate(then, raybook.load(model)(then.select(["id", "tokens"])))["LF"] == 1


def test_it_parses_on_ray(model, sample, tmp_path):
    tokens = raybook.read(sample).select(["id", "tokens"])
    raybook.write(tokens, tmp_path / "in", shards=2)
    raybook.parse(tmp_path / "in", tmp_path / "out", model, workers=1)
    parsed = raybook.load(model)(tokens)
    assert (
        raybook.evaluate(parsed, pa.Table.from_pylist(rows_in(tmp_path / "out"), parsed.schema))[
            "LF"
        ]
        > 0.99
    )


def test_a_word_has_its_vector_whatever_lies_beside_its_sentence(model):
    """One sentence is longer than the transformer's positions, and some words have no subword."""
    loaded = Model.load(model)
    encode = loaded.steps[0].network(loaded.arrays).encode
    sentences = [["The", "cook"] * 50, [], ["[SEP]", "\u200b", "x" * 5000, "🙂"], ["bread", "."]]
    tokens = pa.array([word for sentence in sentences for word in sentence])
    together = encode(tokens, offsets_of(np.array(list(map(len, sentences)))))
    alone = [encode(pa.array(it, pa.string()), np.int32([0, len(it)])) for it in sentences]
    assert np.allclose(together, np.concatenate(alone), atol=1e-4)
    assert len(np.unique(together[100:], axis=0)) == 6


@pytest.mark.parametrize("kind", ["roberta", "distilbert"])
def test_a_resumed_training_gives_the_same_model(kind, words, sample, tmp_path):
    checkpoint = save_checkpoint(tmp_path / kind, words, kind)
    options = Options.given(scorer="neural", encoder=str(checkpoint), epochs=2)
    run_training([sample], tmp_path / "whole", None, options)
    with pytest.raises(KeyboardInterrupt):
        run_training([sample], tmp_path / "model", None, options, callback=Diary(("parser", 1)))
    shutil.rmtree(checkpoint)
    run_training([sample], tmp_path / "model", None, options)
    assert (tmp_path / "model").read_bytes() == (tmp_path / "whole").read_bytes()


@pytest.mark.parametrize("missing", ["config.json", "model.safetensors", "tokenizer.json", ""])
def test_an_incomplete_checkpoint_is_refused(bert, sample, tmp_path, missing):
    if missing:
        (shutil.copytree(bert, tmp_path / "broken") / missing).unlink()
    with pytest.raises(raybook.ModelError, match=r"(?s)--encoder .*broken.*config\.json"):
        raybook.train(sample, tmp_path / "model", scorer="neural", encoder=tmp_path / "broken")


def test_tags_come_from_one_corpus_and_graphs_from_another(tmp_path):
    tokens, arcs = ["Owls", "hunt"], [raybook.Arc(1, 0, "ARG1")]
    noisy = raybook.Graph(tokens, arcs, [1], pos=[".", "."], lemmas=["owls", "hunt"])
    tagged = raybook.Graph(
        tokens, [raybook.Arc(0, 1, "x")], [0], pos=["NNS", "VBP"], lemmas=["owl", "hunt"]
    )
    raybook.write([noisy] * 30, tmp_path / "graphs.sdp")
    raybook.write([tagged] * 90, tmp_path / "tags.sdp")
    model = tmp_path / "model"
    raybook.train(tmp_path / "graphs.sdp", model, scorer="neural", tags_from=tmp_path / "tags.sdp")
    graph = raybook.load(model)(tokens)
    assert (graph.triples(), list(graph.tops)) == (noisy.triples(), [1])
    assert (list(graph.pos), list(graph.lemmas)) == (["NNS", "VBP"], ["owl", "hunt"])


def test_a_student_starts_from_its_teachers_word_vectors(model, sample, words):
    bank = Batch.concatenate(read_batches(sample))
    [stage] = build_stages(Options.given(scorer="neural", start_from=str(model)), bank)
    student, teacher = stage.steps[0], Model.load(model)
    common = pa.array(
        [word for word, count in Counter(words).items() if count > 1 and word.islower()]
    )
    table = student.architecture.views(student.mixing().values())["embeddings.weights"]
    ours = table[student.encoder.vocabulary.rows(common)[:, 0]]
    theirs = teacher.steps[0].network(teacher.arrays).encode(common, np.arange(len(common) + 1))
    distances = (np.linalg.norm(it[:, None] - it, axis=2).ravel() for it in (ours, theirs))
    assert np.corrcoef(*distances)[0, 1] > 0.9


def test_a_word_that_spells_a_mark_is_text():
    pieces = [("<s>", 0), ("</s>", 0), ("<unk>", 0), ("<mask>", 0), *((it, -5) for it in "▁<>amsk")]
    tokeniser = Tokenizer(models.Unigram(pieces, unk_id=2))
    tokeniser.pre_tokenizer = pre_tokenizers.Metaspace()
    tokeniser.add_special_tokens(["<s>", "</s>", "<unk>", "<mask>"])
    numbers = Subwords(tokeniser.to_str(), 40).split(pa.array(["<mask>", "a<s>", "mask"])).numbers
    assert numbers.min() > 3


def test_layers_are_mixed_at_one_scale(bert):
    description = Description(**json.loads(read_checkpoint(str(bert))[0]))
    module, subwords = WordTransformer.empty(description), Subwords(description.tokeniser, 38)
    inputs = subwords, pa.array(["the", "cook"]), np.array([0, 2])
    with torch.no_grad():
        before = module(*inputs)
        module.transformer.encoder.layer[-1].output.LayerNorm.weight *= 500
        assert torch.allclose(module(*inputs), before, atol=1e-3)


def test_a_quantised_layer_keeps_small_inputs_beside_an_outlier():
    torch.manual_seed(0)
    module, inputs = torch.nn.Sequential(torch.nn.Linear(96, 70)), torch.randn(3, 5, 96)
    inputs[:, :, 7] = 300
    whole, scales = quantise_weights(module[0].weight.detach().numpy())
    module[0].weight.data = torch.tensor(whole * scales[:, None])
    with torch.no_grad():
        expected, given = module(inputs), inputs.clone()
        quantise_linear_layers(module, {"0.weight": (whole, scales)}, lambda: module(inputs))
        assert isinstance(module[0], QuantisedLinear)
        assert (module(given) - expected).abs().max() < 0.02
    assert torch.equal(given, inputs)
