"""Training and parsing with a pretrained encoder."""

import shutil
from collections import Counter
from pathlib import Path

import jsonschema
import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.corpus.arrays import offsets_of
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.job.training import run_training
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import read_envelope
from raybook.training.recipes import build_stages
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
