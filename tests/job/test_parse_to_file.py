import json
import subprocess
import sys

import pyarrow as pa
import pytest

import raybook
from tests.cluster.corpora import RAYBOOK, save, table_of


def test_gold_never_affects_the_output(sentences, alone, tmp_path):
    blind = sentences.drop_columns(["arcs", "tops", "frames", "source_graph_notes"])
    wrong_arc = {"head": 999, "dependent": 0, "label": "nonsense"}
    misleading = blind.append_column("arcs", [[[wrong_arc]] * len(blind)])
    misleading = misleading.append_column("frames", blind["tokens"])
    results = []
    for table in (sentences, blind, misleading):
        save(table, tmp_path / "in.parquet")
        results.append(alone(tmp_path / "in.parquet"))
    assert results[0] == results[1] == results[2]
    assert all(row["arcs"] for row in results[0][:5])


def test_one_file_is_written_without_ray(sample, model_path, tmp_path):
    script = "import raybook, sys; raybook.parse(*sys.argv[1:]); assert 'ray' not in sys.modules"
    output = tmp_path / "out.sdp.gz"
    subprocess.run([sys.executable, "-c", script, sample, output, model_path], check=True)
    assert table_of(output)["tokens"] == table_of(sample)["tokens"]


def test_a_pipe_gets_graphs_and_nothing_else(sample, model_path, tmp_path):
    raybook.parse(sample, tmp_path / "out.sdp", model_path)
    command = [*RAYBOOK, "parse", "-", "-", "--model", model_path]
    result = subprocess.run(command, input=sample.read_bytes(), capture_output=True, check=True)
    assert result.stdout == (tmp_path / "out.sdp").read_bytes()


def test_rejects_lie_beside_the_file_until_the_input_is_mended(model_path, tmp_path):
    source, rejects = tmp_path / "in.parquet", tmp_path / "_out.sdp.rejects.jsonl"
    table = pa.table({"tokens": [["Owls", "hoot"]] * 2, "pos": [["NNS", "VBP"], ["NNS"]]})
    save(table, source)
    report = raybook.parse(source, tmp_path / "out.sdp", model_path)
    assert (report["counts"]["sentences"], report["rejects"]) == (1, str(rejects))
    assert json.loads(rejects.read_text())["row"] == 1
    save(table[:1], source)
    raybook.parse(source, tmp_path / "out.sdp", model_path)
    assert not rejects.exists()


def test_the_input_is_not_replaced(sentences, model_path, tmp_path):
    save(sentences, tmp_path / "in.parquet")
    with pytest.raises(raybook.UsageError, match="overlaps"):
        raybook.parse(tmp_path, tmp_path / "in.parquet", model_path)


def test_formats_can_be_named(model_path, tmp_path):
    (tmp_path / "in.txt").write_text("Otters eat\nfish\n")
    formats = {"input_format": "LINES", "output_format": "jsonl"}
    raybook.parse(tmp_path / "in.txt", tmp_path / "out", model_path, **formats)
    rows = map(json.loads, (tmp_path / "out").read_text().splitlines())
    assert [row["text"] for row in rows] == ["Otters eat", "fish"]
