"""Weights, and banks that workers read for themselves. Limits are lowered to make them large."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.corpus.batch import Batch
from raybook.job import training as job
from raybook.parsers.census import Census
from raybook.parsers.options import Options
from raybook.training import bank as bank_module
from raybook.training import trainer
from raybook.training.bank import Bank
from raybook.training.checkpoint import Checkpoint
from raybook.training.data import TrainingSource, visits
from raybook.training.shards import Spool, find_shards


@pytest.fixture
def shards(sample, tmp_path, monkeypatch):
    monkeypatch.setattr(job, "MOST_HELD", 100)
    monkeypatch.setattr(bank_module, "_SAMPLE", 50)
    table = pa.concat_tables([raybook.read(sample)] * 6)
    table = table.set_column(0, "id", pa.array(map(str, range(len(table)))))
    raybook.write(table.slice(0, 200), tmp_path / "bank", shards=20)
    raybook.write(table.slice(200), tmp_path / "bank" / "large.parquet")
    return tmp_path / "bank"


def prescanned(folder):
    bank, source = Bank(), TrainingSource(str(folder))
    bank.prescan({source: find_shards(source)})
    return bank


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_each_sentence_goes_to_one_worker(shards, workers):
    bank, found = prescanned(shards), []
    for share in bank.cut(Batch.from_rows([]), 0, workers):
        spool = Spool(share.shards, share.chunk_size, share.seed)
        chunks = [*share.chunks, *map(spool.chunk, range(len(spool.weights)))]
        found.append([int(it) for chunk in chunks for it in chunk.batch["id"].to_pylist()])
    assert sorted(number for own in found for number in own) == list(range(len(bank)))
    assert len(bank) == 360
    assert max(map(len, found)) < 1.2 * min(map(len, found))


def test_the_driver_holds_a_sample_but_knows_every_label_and_word(shards, sample):
    bank, [whole] = prescanned(shards), raybook.read(sample).to_batches()
    assert len(bank.sentences()) < 100
    assert set(bank.sentences().labels().to_pylist()) == set(Batch(whole).labels().to_pylist())
    census, words = bank.census(), 6 * Batch(whole).flat("tokens").to_pylist()
    assert dict(zip(census.words.to_pylist(), census.counts, strict=True)) == Counter(words)
    assert census.tokens == len(words)


def test_a_census_forgets_the_rarest_words(monkeypatch):
    monkeypatch.setattr("raybook.parsers.census._MOST_WORDS", 2)
    census = Census.of(pa.array(list("aab"))).merged(Census.of(pa.array(list("cccd"))))
    assert (census.tokens, census.words.to_pylist(), list(census.counts)) == (7, ["c", "a"], [3, 2])


def test_a_training_killed_within_an_epoch_gives_the_same_model(
    shards, sample, tmp_path, monkeypatch
):
    def train(name):
        options = Options(epochs=2, augment=0.2)
        return job.run_training([shards], tmp_path / name, sample, options), (
            tmp_path / name
        ).read_bytes()

    def save_and_die(checkpoint, state):
        save(checkpoint, state)
        if (state.stages[state.stage].name, state.epoch, state.round) == ("parser", 1, 3):
            raise KeyboardInterrupt

    (summary, whole), save = train("whole"), Checkpoint.save
    assert summary["sources"] == [{"name": "bank", "sentences": 360}]
    assert summary["dev"]["LF"] > 0.9
    with monkeypatch.context() as patches:
        patches.setattr(trainer, "_CHECKPOINT_SECONDS", 0)
        patches.setattr(
            Checkpoint,
            "save",
            lambda it, state: (
                state.stages[state.stage].name == "parser" and save_and_die(it, state)
            ),
        )
        with pytest.raises(KeyboardInterrupt):
            train("killed")
    assert train("killed")[1] == whole


def test_a_shard_without_graphs_is_named(shards, tmp_path):
    raybook.write([raybook.Graph(["Unparsed"], id="u")], shards / "odd.parquet")
    with pytest.raises(raybook.InputError, match=r"odd\.parquet: sentence 1 \(id u\) has no graph"):
        raybook.train(shards, tmp_path / "model")


def test_weights_say_how_often_a_chunk_is_learned():
    weights = [(1.0,)] * 40 + [(0.25,)] * 40 + [(2.0, 0.0)] * 40
    epochs = [np.bincount(visits(weights, 3, epoch), minlength=120) for epoch in range(4)]
    assert sum(epochs).tolist() == [4] * 40 + [1] * 40 + [2] * 40
    assert epochs[0][80:].tolist() == [2] * 40


def test_a_bank_of_weight_zero_is_not_learned(tmp_path):
    for label in "ab":
        graph = raybook.Graph(["Owls", "hunt"], [raybook.Arc(1, 0, label)], [1])
        raybook.write([graph] * 20, tmp_path / f"{label}.sdp")
    banks = [tmp_path / "a.sdp", tmp_path / "b.sdp"]
    for ignored, label in zip(banks, "ba", strict=True):
        raybook.train(banks, tmp_path / "model", weights={ignored: 0})
        assert raybook.load(tmp_path / "model")(graph.tokens).triples() == [("hunt", label, "Owls")]


@pytest.mark.parametrize(
    ("weight", "message"),
    [(-1, "from 0 to"), ("x", "from 0 to"), ([], "from 0 to"), (0, "weight 0")],
)
def test_wrong_weights_are_refused(sample, tmp_path, weight, message):
    with pytest.raises(raybook.UsageError, match=message):
        raybook.train(sample, tmp_path / "model", weights={sample: weight})
    with pytest.raises(raybook.UsageError, match=r"other\.sdp, which is not trained on"):
        raybook.train(sample, tmp_path / "model", weights={"other.sdp": 1})
