"""Rows that kill their worker, and a disk that fills."""

import errno
import json
import os

import pytest

import raybook
from raybook.api.parsing import run
from raybook.errors import JobError
from raybook.job import isolation
from raybook.job.product import Product
from raybook.storage import writing
from tests.cluster.corpora import names_in, rows_in


def dying(is_fatal, die):
    class Dying(Product):  # Defined here, it is sent to the workers by value.
        def convert(self, batch):
            if is_fatal(batch["doc_id"].to_pylist()):
                die()
            yield batch.rows

    return Dying()


def run_out_of_memory():
    raise MemoryError


@pytest.fixture
def corpus(tmp_path):
    rows = (json.dumps({"id": id, "text": "Otters eat fish."}) for id in "abcde")
    (tmp_path / "in.jsonl").write_text("\n".join(rows))
    return tmp_path / "in.jsonl"


def outcome(folder):
    rejects = [path.read_text().splitlines() for path in folder.glob("_rejects/*")]
    rejected = [json.loads(line)["id"] for lines in rejects for line in lines]
    return "".join(row["doc_id"] for row in rows_in(folder)), "".join(rejected)


@pytest.mark.usefixtures("ray_session")
def test_a_document_that_kills_its_actor_is_rejected_by_name(corpus, model_path, tmp_path):
    product = dying(lambda ids: "c" in ids, lambda: os.kill(os.getpid(), 9))
    report = run(product, corpus, tmp_path / "out", model_path, workers=1)
    assert outcome(tmp_path / "out") == ("abde", "c")
    assert "(id c): it kills the worker" in report["first_reject"]
    assert report["status"] == "complete"
    assert names_in(tmp_path / "out/_raybook") == ["job.json"]


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("is_fatal", "expected"),
    [
        (lambda ids: {"a", "e"}.intersection(ids), ("bcd", "ae")),
        (lambda ids: len(ids) > 1, ("abcde", "")),
    ],
    ids=["first and last", "only together"],
)
def test_only_the_rows_at_fault_are_lost(is_fatal, expected, corpus, model_path, tmp_path):
    run(dying(is_fatal, run_out_of_memory), corpus, tmp_path / "out", model_path)
    assert outcome(tmp_path / "out") == expected


@pytest.mark.usefixtures("in_process")
def test_a_shard_with_too_many_fatal_rows_fails(corpus, model_path, tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "MAX_FATAL_ROWS", 2)
    with pytest.raises(JobError, match="ran out of memory"):
        run(dying(bool, run_out_of_memory), corpus, tmp_path / "out", model_path)
    assert outcome(tmp_path / "out") == ("", "")


def test_a_full_disk_stops_the_job_at_once(in_process, model_path, tmp_path, monkeypatch):
    fsync, tried = os.fsync, []

    def full(descriptor):
        monkeypatch.setattr(writing.os, "fsync", fsync)
        raise OSError(errno.ENOSPC, "No space left on device")

    def fill_the_disk(shard):
        tried.append(shard)
        if len(tried) == 2:
            monkeypatch.setattr(writing.os, "fsync", full)

    for name in "abcd":
        (tmp_path / f"{name}.txt").write_text("Otters eat fish.")
    in_process.before_shard = fill_the_disk
    with pytest.raises(JobError, match=f"the disk that holds {tmp_path}/out is full.*resume"):
        raybook.parse(tmp_path / "*.txt", tmp_path / "out", model_path)
    assert len(tried) == 2
    assert raybook.parse(tmp_path / "*.txt", tmp_path / "out", model_path)["run"]["shards"] == 3
