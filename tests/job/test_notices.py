"""What the job tells the user: nothing is left out, rejected or ignored in silence."""

import gzip
import json
import subprocess

import pyarrow.parquet as pq
import pytest

import raybook
from raybook.job import folder_job, shards
from raybook.storage import write_bytes
from tests.cluster.corpora import RAYBOOK, names_in, save

pytestmark = pytest.mark.usefixtures("in_process")
OUTPUTS = ["out", "out.parquet"]


def write_lines(path, *rows):
    write_bytes(path, "".join(json.dumps(row) + "\n" for row in rows).encode())


@pytest.mark.parametrize("output", OUTPUTS)
def test_files_left_out_and_unused_options_are_told_once(output, sentences, model_path, tmp_path):
    for name in "abc":
        write_bytes(tmp_path / f"in/{name}.txt", b"Otters eat fish.\n" * 500)
    save(sentences.select(["tokens"])[:1], tmp_path / "in/trial.parquet")
    with pytest.warns(raybook.LossWarning) as told:
        report = raybook.parse(tmp_path / "in", tmp_path / output, model_path, id_column="key")
    left_out, unused = (str(warning.message) for warning in told)
    assert "trial.parquet" in left_out
    assert "--id-column" in unused
    assert report["files"] == {"read": 3, "left_out": 1}
    counts = {notice["kind"]: notice["count"] for notice in report["notices"]}
    assert counts == {"left_out": 1, "unused_option": 3}


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_job_whose_rows_are_all_rejected_fails(output, model_path, tmp_path):
    write_lines(tmp_path / "in.jsonl", *[{"tokens": ["Owls", "hoot"], "pos": ["NNS"]}] * 2)
    with pytest.raises(raybook.JobError, match=r"All 2 rows were rejected.*1 values for 2 tokens"):
        raybook.parse(tmp_path / "in.jsonl", tmp_path / output, model_path)
    assert not {"out/_SUCCESS", "out.parquet"}.intersection(names_in(tmp_path))
    assert any("rejects" in name for name in names_in(tmp_path))


@pytest.mark.parametrize("output", OUTPUTS)
def test_kept_columns_have_one_type_as_the_input_grows(output, model_path, tmp_path):
    values = [{"stars": 4}, {}, {"stars": 4.5}, {"stars": "n/a"}]
    expected = [[4], [4, None], [4.0, None, 4.5], ["4", None, "4.5", "n/a"]]
    parsed = []
    for number, (fields, stars) in enumerate(zip(values, expected, strict=True)):
        write_lines(tmp_path / f"in/{number}.jsonl", {"text": "Owls hoot."} | fields)
        report = raybook.parse(tmp_path / "in", tmp_path / output, model_path, keep="stars")
        assert repr(pq.read_table(tmp_path / output)["stars"].to_pylist()) == repr(stars)
        parsed.append(report["run"]["sentences"])
    assert parsed == [1, 1 if output == "out" else 2, 3, 4]


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_kept_column_that_no_file_has_is_named(output, model_path, tmp_path):
    write_lines(tmp_path / "in.jsonl", {"text": "Owls hoot.", "stars": 4})
    with pytest.raises(raybook.InputError, match=r"`star`.*stars"):
        raybook.parse(tmp_path / "in.jsonl", tmp_path / output, model_path, keep="star")
    assert names_in(tmp_path) == ["in.jsonl"]


def test_a_large_file_that_cannot_be_divided_is_named(model_path, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(folder_job, "_LARGE_BYTES", 10)
    monkeypatch.setattr(shards, "SMALLEST_SHARD_BYTES", 10)
    write_bytes(tmp_path / "a.txt.gz", gzip.compress(b"Otters eat fish."))
    raybook.parse(tmp_path / "a.txt.gz", tmp_path / "out", model_path, dry_run=True)
    assert "a.txt.gz" in caplog.text
    assert "compress" in caplog.text


@pytest.mark.parametrize(("name", "remedy"), [("out.csv", "parquet"), ("g.html", "raybook show")])
def test_the_name_of_another_kind_of_file_is_no_folder(name, remedy, sample, tmp_path):
    with pytest.raises(raybook.UsageError, match=remedy):
        raybook.parse(sample, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_a_dry_run_prints_the_plan_without_ray(sample, model_path, tmp_path):
    script = "import atexit, sys; atexit.register(lambda: print('ray' in sys.modules)); "
    command = [*RAYBOOK[:2], script + RAYBOOK[2], "parse", sample, tmp_path / "out", "--dry-run"]
    printed = subprocess.check_output([*command, "--model", model_path], text=True)
    assert f"Shards to parse: 1 ({sample.stat().st_size:,} bytes)\n  sample.sdp\n" in printed
    assert printed.endswith("Outputs to remove: 0\nFalse\n")
    assert list(tmp_path.iterdir()) == []
