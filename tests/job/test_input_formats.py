"""Every format works in the job, and gives what one process gives."""

import pyarrow.parquet as pq
import pytest

import raybook
from jobs.benchmarks.sample_files import IN_BINARY, IN_TEXT, zipped
from tests.formats.reading import TEXTS, save


@pytest.mark.usefixtures("ray_session")
def test_every_format_with_kept_columns_and_stray_members(model_path, alone, tmp_path):
    # Without extensions they are one family, and each is known by its content.
    files = {name: write(TEXTS) for name, write in (IN_TEXT | IN_BINARY).items()}
    files["strays"] = zipped({"a.jsonl": b'{"text": "Toads hunt.", "stars": 4}', "a.png": b""})
    files["stars"] = b"text,stars\nNewts swim.,n/a\n"
    for number, content in enumerate(files.values()):
        save(tmp_path / f"in/source={number}/part", content)
    keep = ["source", "stars"]
    report = raybook.parse(tmp_path / "in", tmp_path / "out", model_path, keep=keep, workers=1)
    expected = alone(tmp_path / "in", keep=keep)
    rows = pq.read_table(tmp_path / "out").to_pylist()
    assert sorted(rows, key=str) == sorted(expected, key=str)
    assert len(rows) == 3 * (len(files) - 2) + 2
    assert {row["stars"] for row in rows} == {None, "4", "n/a"}
    counts = {notice["kind"]: notice["count"] for notice in report["notices"]}
    # The sample files of the formats that have ids all have the same ones.
    assert (counts.pop("left_out"), list(counts)) == (1, ["duplicate_ids"])
