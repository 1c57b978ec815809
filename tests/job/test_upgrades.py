"""The folders that releases wrote go on, though the models, the rules and the columns change."""

import io
import json
import os
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook.errors import JobError, LossWarning
from raybook.job import events
from raybook.job.output_folder import read_folder
from raybook.pipeline import bundled
from tests.cluster.corpora import names_in, rows_in

STORED = Path(__file__).parents[1] / "stored"
RELEASES = sorted(path.parent.name for path in STORED.glob("*/finished-graphs"))
# The command that began each stored folder, and the shards that it finished.
FOLDERS = {
    "finished-graphs": (raybook.parse, {"keep": ["mentions"]}, 2),
    "interrupted-graphs": (raybook.parse, {"model": "en-small"}, 1),
    "finished-events": (raybook.events, {"keep": ["speaker"]}, 2),
    "interrupted-events": (raybook.events, {}, 1),
}

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture
def new_models(monkeypatch):
    """Another file under the bundled names, as a later release would have."""
    path_of = bundled.bundled
    replaced = {"en": STORED / "1/svm-edge.model", "en-small": STORED / "1/logistic-edge.model"}
    for module in ("pipeline.bundled", "job.provenance"):
        monkeypatch.setattr(
            f"raybook.{module}.bundled", lambda name: replaced.get(name) or path_of(name)
        )


def restore(release, name, tmp_path):
    """A stored folder, and its corpus with one more file."""
    corpus = shutil.copytree(STORED / release / "corpus", tmp_path / "corpus")
    for path in corpus.iterdir():
        os.utime(path, (1.7e9, 1.7e9))
    added = {"id": "c", "text": "The cook sliced bread.", "speaker": "Cy", "mentions": 7}
    (corpus / "c.jsonl").write_text(json.dumps(added))
    return corpus, shutil.copytree(STORED / release / name, tmp_path / name)


def shards_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.parquet")}


@pytest.mark.usefixtures("new_models")
@pytest.mark.parametrize("name", FOLDERS)
@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_folder_goes_on_with_one_schema(release, name, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(events, "RULES_VERSION", 1000)
    (job, options, done), (corpus, folder) = FOLDERS[name], restore(release, name, tmp_path)
    before = shards_in(folder)
    [then] = read_folder(str(folder))[0].made_by
    report = job(corpus, folder, **options)

    assert before.items() < shards_in(folder).items()
    assert {row["doc_id"] for row in rows_in(folder)} == set("abc")
    assert "_SUCCESS" in names_in(folder)
    first, *others = map(pq.read_schema, sorted(folder.glob("*.parquet")))
    assert all(schema == first and schema.metadata == first.metadata for schema in others)
    for kept in options.get("keep", ()):
        assert rows_in(folder)[-1][kept] in ("Cy", 7)

    old, new = report["made_by"]
    assert (old["model"], old["shards"], new["shards"]) == (then.model, done, 3 - done)
    assert old["model_name"] == new["model_name"] == options.get("model", "en")
    assert all(word in caplog.text for word in (old["model"], new["model"], "--overwrite"))
    again = job(corpus, folder, **options)
    assert (again["run"]["shards"], again["made_by"]) == (0, [old, new])


def test_overwrite_brings_todays_columns_beside_the_users(tmp_path, caplog):
    corpus, folder = restore("1b79edb", "finished-graphs", tmp_path)
    with pytest.warns(LossWarning, match="`mentions` is called `raybook_mentions`") as told:
        report = raybook.parse(corpus, folder, "en-fast", keep=["mentions"], overwrite=True)
    assert (len(told), caplog.text) == (1, "")
    assert [made["shards"] for made in report["made_by"]] == [3]
    assert [row["mentions"] for row in rows_in(folder)] == [3, 3, 5, 7]
    assert all("raybook_mentions" in row for row in rows_in(folder))


def test_a_kept_column_that_events_have_gained_is_told_of_once(tmp_path, caplog):
    raybook.events(STORED / "1b79edb/graphs.parquet", tmp_path / "out", keep=["speaker"])
    assert caplog.text.count("`speaker` is called `raybook_speaker`") == 1


@pytest.mark.parametrize("model", ["en-small", STORED / "1/book.model"])
@pytest.mark.parametrize("name", ["finished-graphs", "interrupted-events"])
def test_another_model_is_still_refused(name, model, tmp_path):
    (job, options, _), (corpus, folder) = FOLDERS[name], restore("1b79edb", name, tmp_path)
    with pytest.raises(JobError, match=r"another model \(en, 8d03"):
        job(corpus, folder, model, **options)


def test_a_folder_of_the_first_release_goes_on_after_an_input_is_added(tmp_path):
    folder, corpus = shutil.copytree(STORED / "1/job", tmp_path / "graphs"), tmp_path / "corpus"
    corpus.mkdir()
    source = shutil.copy(STORED.parents[1] / "examples/documents.jsonl", corpus)
    os.utime(source, (1797742008.4146016, 1797742008.4146016))
    (corpus / "more.jsonl").write_text('{"text": "Owls hunt."}')
    report = raybook.parse(corpus, folder, "en-fast")
    assert (report["run"]["shards"], len(raybook.read(folder))) == (1, 9)
    old, new = map(pq.read_schema, sorted(folder.glob("*.parquet")))
    assert (old, old.metadata) == (new, new.metadata)


def test_a_shard_follows_its_folder_when_fields_come_and_columns_go():
    then = pa.schema([("gone", pa.int8()), ("spans", pa.list_(pa.struct([("start", pa.int32())])))])
    now = pa.record_batch({"new": [1], "spans": [[{"start": 2, "colour": "red"}]]})
    file = io.BytesIO()
    events.Events().write_parquet([now], file, then)
    assert pq.read_table(file).to_pylist() == [{"gone": None, "spans": [{"start": 2}]}]
