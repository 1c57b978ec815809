"""What the job's commands print, and how they end on a signal."""

import json
import os
import signal
import subprocess
import sys
import time

import pyarrow as pa
import pyarrow.json
import pyarrow.parquet as pq
import pytest

import raybook
from raybook.cli.main import main
from tests.cluster.corpora import RAYBOOK


@pytest.fixture
def messages(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["raybook", *map(str, arguments), "--model", "en-fast"])
        with pytest.raises(SystemExit):
            main()
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("good_rows", [0, 1])
@pytest.mark.parametrize("output", ["-", "out.jsonl"])
def test_an_id_cannot_act_on_the_terminal(output, good_rows, messages, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bad = {"id": "\x1b]0;owned\x07\x9b2J", "tokens": ["a", "b"], "pos": ["X"]}
    rows = [bad, *[{"id": "good", "tokens": ["Owls", "hunt"]}] * good_rows]
    (tmp_path / "in.jsonl").write_text("\n".join(map(json.dumps, rows)))
    printed = messages("parse", "in.jsonl", output)
    assert r"\x1b]0;owned\x07\x9b2J" in printed
    assert printed.replace("\n", "").isprintable()


def test_given_graphs_are_read_and_not_parsed(messages, sample, tmp_path):
    printed = messages("events", sample, tmp_path / "out.csv")
    assert "\nRead " in printed
    assert "Pars" not in printed


def test_given_graphs_that_are_not_english_are_counted(messages, tmp_path):
    (tmp_path / "in.txt").write_text("Owls hunt.\nOtters eat fish.\n")
    raybook.parse(tmp_path / "in.txt", tmp_path / "in.parquet", "en-fast")
    graphs = pq.read_table(tmp_path / "in.parquet")
    position = graphs.schema.get_field_index("is_english")
    graphs = graphs.set_column(position, "is_english", pa.array([True, False]))
    pq.write_table(graphs, tmp_path / "in.parquet")
    assert "not look English: 1." in messages("events", tmp_path / "in.parquet", tmp_path / "a.csv")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.usefixtures("in_process")
def test_a_file_name_that_is_not_utf8_costs_no_row(messages, tmp_path):
    (tmp_path / "in").mkdir()
    rows = '{"text": "Owls hunt."}\n{"tokens": ["a", "b"], "pos": ["X"]}\n'
    (tmp_path / "in" / os.fsdecode(b"caf\xe9.jsonl")).write_text(rows)
    printed = messages("parse", tmp_path / "in", tmp_path / "out")
    assert "holds 1 sentence" in printed
    assert r"caf\xe9.jsonl" in printed
    [rejects] = (tmp_path / "out/_rejects").iterdir()
    assert pyarrow.json.read_json(rejects)["file"][0].as_py().endswith(r"caf\xe9.jsonl")


def test_sigterm_ends_a_job_like_ctrl_c_and_leaves_no_temporary_file(tmp_path):
    command = [*RAYBOOK, "parse", "-", tmp_path / "out.jsonl", "--model", "en-fast"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        while not any(tmp_path.iterdir()) and job.poll() is None:
            job.stdin.write(b"Otters eat fish.\n" * 1000)
            job.stdin.flush()
            time.sleep(0.01)
        job.send_signal(signal.SIGTERM)
        _, printed = job.communicate()
    assert (job.returncode, list(tmp_path.iterdir())) == (143, [])
    assert printed.endswith(b"Error: Interrupted.\n")
