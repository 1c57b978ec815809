import shutil
from pathlib import Path

import jsonschema
import numpy as np
import pyarrow as pa
import pytest
import ray

import raybook
from raybook.api.parser import Parser
from raybook.cluster import training_actors
from raybook.cluster.connection import connect
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.job.training import run_training
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import read_envelope
from raybook.training.stages import build_stages
from tests.cluster.corpora import rows_in
from tests.cluster.train.test_parallel_training import Diary
from tests.pipeline.test_model import SCHEMA

STORED = Path(__file__).parents[1] / "stored" / "1"


def train(bank, path, diary=None, **options):
    run_training([bank], path, bank, Options.given(scorer="neural", **options), callback=diary)
    return path.read_bytes()


def parse(model, bank):
    return raybook.load(model)(raybook.read(bank).select(["id", "tokens"]))


def test_it_learns_graphs_tags_lemmas_and_frames(sample, tmp_path):
    train(sample, tmp_path / "model", epochs=40)
    jsonschema.validate(read_envelope(tmp_path / "model", "model"), SCHEMA)
    gold, parsed = raybook.read(sample), parse(tmp_path / "model", sample)
    assert raybook.evaluate(gold, parsed)["LF"] > 0.9
    for column in ("pos", "lemmas", "frames"):
        right, found = (table[column].combine_chunks().flatten() for table in (gold, parsed))
        assert sum(a == b for a, b in zip(right, found, strict=True)) > 0.85 * len(right)


@pytest.mark.parametrize(("decoder", "binding"), [("m2", "lagrangian"), ("m5", "union")])
def test_it_feeds_the_other_decoders(sample, tmp_path, decoder, binding):
    train(sample, tmp_path / "model", decoder=decoder, binding=binding)
    assert raybook.evaluate(sample, parse(tmp_path / "model", sample))["LF"] > 0.8


def test_it_learns_two_way_arcs_and_several_tops_from_bare_tokens(tmp_path):
    arcs = [raybook.Arc(0, 2, "to"), raybook.Arc(1, 3, "over"), raybook.Arc(2, 0, "fro")]
    graphs = [raybook.Graph(list("abcd"), arcs, [1, 2]), raybook.Graph(["e"], [], [])]
    looped = raybook.Graph(["f"], [raybook.Arc(0, 0, "self")], [0])
    raybook.write([*graphs, looped] * 30, tmp_path / "bank.parquet")
    train(tmp_path / "bank.parquet", tmp_path / "model")
    parser = raybook.load(tmp_path / "model")
    for graph in graphs:
        parsed = parser(graph.tokens)
        assert (parsed.triples(), list(parsed.tops)) == (graph.triples(), list(graph.tops))


def test_it_learns_lemmas_without_tags(tmp_path):
    graph = raybook.Graph(["Owls", "flew"], [raybook.Arc(1, 0, "x")], [1], lemmas=["owl", "fly"])
    raybook.write([graph] * 30, tmp_path / "bank.parquet")
    train(tmp_path / "bank.parquet", tmp_path / "model", epochs=1)
    assert list(raybook.load(tmp_path / "model")(graph.tokens).lemmas) == ["owl", "fly"]


def test_a_resumed_training_gives_the_same_model(sample, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        train(sample, tmp_path / "model", Diary(("parser", 2)), epochs=4)
    resumed = train(sample, tmp_path / "model", epochs=4)
    assert resumed == train(sample, tmp_path / "whole", epochs=4)
    assert resumed != train(sample, tmp_path / "other", epochs=4, seed=1)


def test_a_bundled_model_learns_a_new_label_and_keeps_what_it_knew(tmp_path):
    graph = raybook.Graph(["Birds", "sing"], [raybook.Arc(1, 0, "agent")], [1])
    other = raybook.Graph(["the", "nest"], [raybook.Arc(0, 1, "BV")], [1])
    raybook.write([graph, other] * 200, tmp_path / "bank.parquet")
    train(tmp_path / "bank.parquet", tmp_path / "model", start_from="en", epochs=1)
    parser = raybook.load(tmp_path / "model")
    assert parser(graph.tokens).triples() == graph.triples()
    assert parser(["every", "miller"]).triples() == [("every", "BV", "miller")]


def test_a_narrower_network_starts_with_most_of_what_a_wider_one_knows(sample):
    bank = Batch.concatenate(read_batches(sample))
    options = Options.given(scorer="neural", size="base", start_from="en-1")
    [stage] = build_stages(options, bank)
    network = stage.steps[0]
    assert network.units < Model.load("en-1").steps[0].units
    model = Model.of(stage.steps, network.finish(network.mixing().values(), []))
    assert raybook.evaluate(sample, Parser(model)(raybook.read(sample)))["LF"] > 0.7


def test_a_thinner_network_starts_with_the_main_components_of_each_piece(sample):
    bank = Batch.concatenate(read_batches(sample))
    [stage] = build_stages(Options.given(scorer="neural", size="small", start_from="en"), bank)
    thin, wide, words = stage.steps[0], Model.load("en"), bank.flat("tokens").unique()
    table = thin.architecture.views(thin.mixing().values())["embeddings.weights"]
    ours = table[thin.encoder.vocabulary.rows(words)].sum(axis=1)
    theirs = wide.steps[0].network(wide.arrays).encode(words, np.arange(len(words) + 1))
    distances = (np.linalg.norm(it[:, None] - it, axis=2).ravel() for it in (ours, theirs))
    assert np.corrcoef(*distances)[0, 1] > 0.9


def test_a_stored_checkpoint_resumes(tmp_path):
    shutil.copy(STORED / "neural.checkpoint", tmp_path / "model.checkpoint")
    train(STORED / "bank.sdp", tmp_path / "model", diary := Diary(), epochs=3)
    assert diary.epochs == [("parser", 2), ("parser", 3)]


@pytest.fixture(scope="module")
def two_workers(sample, tmp_path_factory):
    path = tmp_path_factory.mktemp("two") / "model"
    with connect(None, workers=2):
        train(sample, path, workers=2)
        yield path


def test_two_workers_train_and_parse(two_workers, sample, tmp_path):
    raybook.write(raybook.read(sample).select(["id", "tokens"]), tmp_path / "in", shards=3)
    raybook.parse(tmp_path / "in", tmp_path / "out", two_workers, workers=2)
    parsed = parse(two_workers, sample)
    assert pa.Table.from_pylist(rows_in(tmp_path / "out"), parsed.schema) == parsed
    assert raybook.evaluate(sample, parsed)["LF"] > 0.8


def test_a_lost_worker_changes_nothing(two_workers, sample, tmp_path, monkeypatch):
    call, diary, doomed = training_actors.RayWorkers.call, Diary(), [1]

    def call_and_kill(group, method, *arguments):
        if method == "learn" and arguments[0][1:3] == (7, 0) and doomed:
            ray.kill(group.actors[doomed.pop()])
        return call(group, method, *arguments)

    monkeypatch.setattr(training_actors.RayWorkers, "call", call_and_kill)
    assert train(sample, tmp_path / "model", diary, workers=2) == two_workers.read_bytes()
    assert sum("was lost" in notice for notice in diary.notices) == 1


@pytest.mark.parametrize(
    ("gpus", "free", "workers", "share"),
    [
        (0, 0, 2, 0),
        (4, 4, 2, 1),
        (1, 1, 2, 0.5),
        (2, 2, 7, 0.25),
        (2, 1, 2, 0.5),
        (2, 0, 2, 0),
        (1, 1, 9, 0),
    ],
)
def test_no_worker_waits_for_a_gpu(monkeypatch, gpus, free, workers, share):
    nodes = [{"CPU": 8.0, "GPU": float(gpus)}, {"CPU": 300.0}]
    monkeypatch.setattr(ray, "nodes", lambda: [{"Alive": True, "Resources": it} for it in nodes])
    monkeypatch.setattr(ray, "available_resources", lambda: {"GPU": float(free)})
    assert training_actors._share_of_gpu(workers) == share
