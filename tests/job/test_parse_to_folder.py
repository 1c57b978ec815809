"""The parse job on a real Ray, with inputs of every shape."""

import io
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook.job import folder_job, shards
from raybook.storage import write_bytes
from tests.cluster.corpora import names_in, report_in, rows_in, save, save_shards


@pytest.fixture
def parse(ray_session, model_path, tmp_path):
    def run(source=tmp_path / "in", workers=1, **options):
        return raybook.parse(source, tmp_path / "out", model_path, workers=workers, **options)

    return run


def test_actors_give_the_same_graphs_as_one_process(parse, alone, sentences, tmp_path):
    save_shards(sentences, tmp_path / "in", shards=8, rows=50)
    report = parse(workers=2)
    rows = rows_in(tmp_path / "out")
    assert rows == alone(tmp_path / "in")
    assert [row["id"] for row in rows] == [str(number) for number in range(400)]
    assert report == report_in(tmp_path / "out")
    assert report["counts"]["arcs"] == sum(len(row["arcs"]) for row in rows) > 0
    assert report["shards"] == {"total": 8, "done": 8, "failed": 0}
    assert (tmp_path / "out/_SUCCESS").exists()
    assert pq.read_table(tmp_path / "out").num_rows == 400


def test_one_large_file_is_divided_by_row_group(parse, alone, sentences, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SMALLEST_SHARD_BYTES", 100)
    save(sentences[:50].drop_columns("id"), tmp_path / "in/large.parquet", row_group_size=10)
    assert parse()["shards"]["total"] == 5
    assert rows_in(tmp_path / "out") == alone(tmp_path / "in")


def test_another_format_can_be_piped_in(parse, alone, sample, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(sample.read_bytes())))
    parse("-")
    assert rows_in(tmp_path / "out") == alone(sample)
    assert "_raybook/stdin" not in names_in(tmp_path / "out")


def test_an_untidy_folder_gives_tidy_output(parse, tmp_path):
    source = tmp_path / "in"
    words, tags = ["Owls", "hoot"], ["NNS", "VBP"]
    layouts = [pa.string(), pa.large_string(), pa.string_view(), pa.dictionary("int8", "string")]
    for year, text in enumerate(layouts):
        table = {"tokens": pa.array([words], pa.list_(text)), "url": pa.array(["u"], text)}
        save(pa.table(table | {"pos": [tags]}), source / f"year={year}/same.parquet")
    uneven = pa.table({"tokens": [words] * 2, "pos": [tags[:1], tags], "url": ["u"] * 2})
    save(uneven, source / "uneven.parquet")
    save(uneven[:0], source / "no-rows.parquet")
    save(pa.table({"text": [None, "", " \n"], "url": ["u"] * 3}), source / "blank.parquet")
    for clutter in ("_SUCCESS", ".uneven.parquet.crc", "README.md"):
        (source / clutter).write_text("Not a table.")

    counts = parse(keep=["url"])["counts"]

    assert (counts["sentences"], counts["rejected_rows"], counts["empty_rows"]) == (5, 1, 3)
    rows = rows_in(tmp_path / "out")
    assert len({row.pop("id") for row in rows}) == 5
    assert rows == [rows[0]] * 5
    assert (rows[0]["tokens"], rows[0]["url"]) == (words, "u")
    schemas = [pq.read_schema(path) for path in (tmp_path / "out").glob("*.parquet")]
    assert schemas == [schemas[0]] * 7
    [rejects] = (tmp_path / "out/_rejects").iterdir()
    assert json.loads(rejects.read_text()) == {
        "file": str(source / "uneven.parquet"),
        "row": 0,
        "id": "uneven.parquet:0",
        "reason": "`pos` has 1 values for 2 tokens",
    }


def test_a_corrupt_shard_fails_alone_and_is_mended_alone(parse, sentences, tmp_path):
    save_shards(sentences, tmp_path / "in", shards=3, rows=10)
    first = tmp_path / "in/part-00000.parquet"
    whole = first.read_bytes()
    first.write_bytes(whole[:100])
    with pytest.raises(raybook.JobError, match=r"(?s)1 of 3 shards failed.*part-00000\.parquet"):
        parse()
    report = report_in(tmp_path / "out")
    assert (report["status"], report["run"]["retries"]) == ("incomplete", 0)
    assert len(rows_in(tmp_path / "out")) == 20
    assert not (tmp_path / "out/_SUCCESS").exists()

    first.write_bytes(whole)
    report = parse()
    assert (report["run"]["sentences"], report["counts"]["sentences"]) == (10, 30)
    assert (tmp_path / "out/_SUCCESS").exists()


def test_a_rerun_follows_the_input_and_leaves_no_stale_rows(parse, alone, sentences, tmp_path):
    source = tmp_path / "in"
    save_shards(sentences, source, shards=4, rows=10)
    parse()
    assert parse()["run"]["workers"] == 0

    save(sentences[:3], source / "part-00000.parquet")
    (source / "part-00001.parquet").unlink()
    next((tmp_path / "out").glob("part-00002.*")).write_bytes(b"cut short")
    save(sentences[3:5], source / "zebra.parquet")
    assert parse()["run"]["sentences"] == 3 + 10 + 2
    assert rows_in(tmp_path / "out") == alone(source)


@pytest.mark.parametrize(
    ("source", "message"), [("in", "columns are: body, url"), ("in/*.sdp", r"in/\*\.sdp")]
)
def test_a_useless_input_is_refused_before_ray_starts(
    source, message, model_path, tmp_path, monkeypatch
):
    monkeypatch.delattr(folder_job, "connect")
    for shard in range(5):
        save(pa.table({"body": ["a"], "url": ["u"]}), tmp_path / f"in/{shard}.parquet")
    with pytest.raises(raybook.InputError, match=message):
        raybook.parse(tmp_path / source, tmp_path / "out", model_path)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["large.jsonl", "large.txt"])
def test_one_large_text_file_is_divided_by_bytes(name, parse, alone, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SMALLEST_SHARD_BYTES", 200)
    lines = [f"The {number} otters eat fish." for number in range(60)]
    if name.endswith(".jsonl"):
        lines = [json.dumps({"text": line}) for line in lines]
        lines[41] = "{"
    write_bytes(tmp_path / "in" / name, "\n\n".join(lines).encode())
    report = parse(workers=2)
    assert report["shards"]["total"] > 4
    assert rows_in(tmp_path / "out") == alone(tmp_path / "in")

    # A part that is parsed again by itself still knows how many lines come before it.
    max((tmp_path / "out").glob("*.parquet")).unlink()
    assert parse()["run"]["shards"] == 1
    assert rows_in(tmp_path / "out") == alone(tmp_path / "in")
    rejects = b"".join(path.read_bytes() for path in sorted(tmp_path.glob("out/_rejects/*")))
    assert [json.loads(line)["row"] for line in rejects.splitlines()] == [82] * ("json" in name)
