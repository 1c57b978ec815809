"""What users stored with a release must open in every later one.

The files here were written by the release of their format version. Never write them again: when a
format changes, add a folder for the new version beside the old. The models were trained on
copies of `examples/sample.sdp`, and each one's Parquet file is its parse of the demo's documents.
"""

import hashlib
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import raybook
from raybook.job.output_folder import read_folder
from raybook.job.training import run_training
from raybook.parsers.options import Options
from raybook.pipeline.kinds import KINDS
from raybook.pipeline.model import Model
from raybook.progress import ProgressCallback

STORED = Path(__file__).parent / "1"
WITHOUT_TORCH = sorted(it for it in STORED.parent.glob("*/*.model") if it.stem != "pretrained")


def test_no_stored_file_has_changed():
    """A new file needs its line in SHA256SUMS. A line never changes."""
    root = STORED.parent
    lines = [line for sums in root.glob("SHA256SUMS*") for line in sums.read_text().splitlines()]
    files = (path for path in root.glob("[0-9]*/**/*") if path.is_file())
    assert {line[66:]: line[:64] for line in lines} == {
        path.relative_to(root).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }


def test_every_kind_of_step_is_in_a_stored_model():
    models = map(Model.load, STORED.parent.glob("*/*.model"))
    assert {step["kind"] for model in models for step in model.metadata["steps"]} == set(KINDS)


@pytest.mark.parametrize("model", WITHOUT_TORCH, ids=lambda path: path.stem)
def test_a_stored_model_parses_as_it_did(model):
    """This pins the feature hashing, and the meaning of every name in a template."""
    then = raybook.read(model.with_suffix(".parquet"))
    now = raybook.load(model)(then.select(["tokens"]))
    for column in ("pos", "lemmas", "frames", "tops", "tree_heads", "tree_labels"):
        assert now[column].to_pylist() == then[column].to_pylist()
    (arcs, scores), (stored_arcs, stored_scores) = arcs_and_scores(now), arcs_and_scores(then)
    assert arcs == stored_arcs
    # A kernel may add floats up in another order, and a processor round them otherwise.
    assert scores == pytest.approx(stored_scores, rel=1e-4, abs=1e-3)


def arcs_and_scores(table):
    arcs = table["arcs"].to_pylist()
    return arcs, [arc.pop("score") for sentence in arcs for arc in sentence]


def test_stored_output_is_read_whole():
    path = STORED / "book.parquet"
    then = pq.read_table(path)
    assert raybook.read(path).select(then.schema.names).to_pylist() == then.to_pylist()


@pytest.mark.parametrize("name", ["1/interrupted", "2/within-epoch"])
def test_a_stored_checkpoint_resumes(name, tmp_path):
    shutil.copy(STORED.parent / f"{name}.checkpoint", tmp_path / "model.checkpoint")
    callback, epochs = ProgressCallback(), []
    callback.epoch = lambda epoch: epochs.append((epoch.stage, epoch.number))
    run_training(
        [STORED / "bank.sdp"], tmp_path / "model", None, Options(epochs=3), callback=callback
    )
    assert epochs == [("parser", 2), ("parser", 3)]
    assert raybook.load(tmp_path / "model")("The cook tried to slice bread.")[0].arcs


def test_a_stored_job_record_is_understood():
    record, sizes = read_folder(str(STORED / "job"))
    assert [entry["done"]["tally"]["sentences"] for entry in record.entries.values()] == [8]
    assert all(record.is_intact(stem, sizes) for stem in record.entries)


def test_stored_events_keep_their_columns_and_types(tmp_path):
    raybook.events(STORED / "book.parquet", tmp_path / "events.parquet")
    then, now = map(
        pq.read_schema, (STORED.parent / "2/events.parquet", tmp_path / "events.parquet")
    )
    assert [now.field(name) for name in then.names] == list(then)


@pytest.mark.parametrize(
    "path", sorted(STORED.parent.glob("*/graphs.parquet")), ids=lambda path: path.parent.name
)
def test_stored_graphs_with_kept_columns_give_their_events(path, tmp_path):
    """Their `mentions` and `speaker` are the user's, whatever columns raybook has gained."""
    assert raybook.read(path, keep=["mentions"])["mentions"].to_pylist() == [3, 3, 5]
    raybook.events(path, tmp_path / "events.parquet", keep=["speaker"])
    then, now = (
        pq.read_table(path.with_name("events.parquet")),
        pq.read_table(tmp_path / "events.parquet"),
    )
    assert [now.field(name) for name in then.schema.names] == list(then.schema)
    assert set(now["speaker"].to_pylist()) == {"Ana", "Ben"}
