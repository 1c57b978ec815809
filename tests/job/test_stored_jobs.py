"""Folders that releases wrote go on where they were."""

import os
import shutil
from pathlib import Path

import pytest

import raybook
from raybook.job.provenance import UNRECORDED
from tests.cluster.corpora import names_in, rows_in

STORED = Path(__file__).parents[1] / "stored/1"


def test_an_interrupted_job_parses_only_what_it_had_not_recorded(in_process, tmp_path, caplog):
    shutil.copytree(STORED / "interrupted-job", tmp_path, dirs_exist_ok=True)
    for path in (tmp_path / "corpus").iterdir():
        os.utime(path, (1.7e9, 1.7e9))
    parsed = []
    in_process.before_shard = lambda shard: parsed.append((shard.file.name, shard.part))
    report = raybook.parse(tmp_path / "corpus", tmp_path / "graphs", STORED / "book.model")
    assert parsed == [("b.parquet", 1), ("b.parquet", 2), ("b.parquet", 3)]
    ids = [row["id"] for row in rows_in(tmp_path / "graphs")]
    assert ids == ["a.parquet:1", *(f"b.parquet:{row}" for row in range(4))]
    assert (report["counts"]["rejected_rows"], len(names_in(report["rejects"]))) == (1, 1)
    assert report["written_by"] == [UNRECORDED, raybook.__version__]
    assert "from an earlier version of raybook" in caplog.text


def test_a_finished_job_parses_nothing(in_process, tmp_path):
    shutil.copytree(STORED / "job", tmp_path / "graphs")
    source = shutil.copy(STORED.parents[2] / "examples/documents.jsonl", tmp_path)
    os.utime(source, (1797742008.4146016, 1797742008.4146016))
    in_process.before_shard = pytest.fail
    assert raybook.parse(source, tmp_path / "graphs", "en-fast")["counts"]["sentences"] == 8


def test_a_job_on_a_divided_text_file_goes_on(in_process, tmp_path):
    shutil.copytree(STORED.parent / "2/interrupted-job", tmp_path, dirs_exist_ok=True)
    os.utime(tmp_path / "corpus.jsonl", (1.7e9, 1.7e9))
    parsed = []
    in_process.before_shard = lambda shard: parsed.append(shard.part)
    raybook.parse(tmp_path / "corpus.jsonl", tmp_path / "graphs", STORED / "book.model")
    assert parsed == [1, 2]
    assert [row["doc_id"] for row in rows_in(tmp_path / "graphs")] == [
        f"corpus.jsonl:{line}" for line in range(1, 7)
    ]


@pytest.mark.parametrize("model", [None, "en"])
def test_a_folder_begun_with_a_former_default_goes_on_with_it(model, in_process, tmp_path, caplog):
    corpus, graphs, text = tmp_path / "corpus", tmp_path / "graphs", "Owls hunt mice, she said."
    corpus.mkdir()
    (corpus / "a.txt").write_text(text)
    raybook.parse(corpus, graphs, "en-1")
    (corpus / "b.txt").write_text(text)
    assert raybook.parse(corpus, graphs, model, dry_run=True)["to_parse"] == ["b.txt"]
    report = raybook.parse(corpus, graphs, model)
    assert report["model"] == {"url": "en-1", "fingerprint": "8cc38846f1cc5e33"}
    assert "now called en-1" in caplog.text
    first, second = rows_in(graphs)
    assert first["arcs"] == second["arcs"]
    assert raybook.parse(corpus, graphs, model, overwrite=True)["model"]["url"] == model
    assert rows_in(graphs)[0]["arcs"] != first["arcs"]
