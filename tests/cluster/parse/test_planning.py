"""What a run decides before Ray starts, on a local folder and on S3."""

import json

import pytest

import raybook
from raybook.cluster.parse import job_record as record_module
from raybook.cluster.parse import shards
from raybook.cluster.parse.planning import plan
from raybook.cluster.parse.request import ParseOptions, Request
from raybook.cluster.parse.shards import Shard, divide, output_name
from raybook.corpus.storage import InputFile, find_files, locate, write_bytes
from raybook.errors import JobError, StorageError, UsageError
from tests.cluster.corpora import names_in, save


@pytest.fixture(params=["local", "s3"])
def root(request, tmp_path):
    root = str(tmp_path) if request.param == "local" else request.getfixturevalue("bucket")
    for name in "ab":
        write_bytes(f"{root}/in/{name}.parquet", name.encode())
    return root


def planned(root, source="in", model="first", **choices):
    request = Request(f"{root}/{source}", f"{root}/out", **choices)
    return plan(request, find_files(request.source), model)


def complete(record, pending):
    for shard in pending:
        write_bytes(f"{record.folder}/{output_name(shard.stem)}", b"graphs")
        record.add(shard, {"size": 6, "tally": {}})
    record.close({"status": "complete"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "second"}, "another model"),
        ({"options": ParseOptions(keep=("url",))}, "other options"),
        ({"source": "in/a.parquet"}, "another input"),
    ],
)
def test_another_job_needs_overwrite_which_spares_foreign_files(root, change, message):
    complete(*planned(root))
    for name in ("mine.parquet", "_rejects/mine.jsonl"):
        write_bytes(f"{root}/out/{name}", b"mine")
    before = names_in(f"{root}/out")
    with pytest.raises(JobError, match=f"{message}.*--overwrite"):
        planned(root, **change)
    assert names_in(f"{root}/out") == before
    assert planned(root, overwrite=True, **change)[1]
    assert names_in(f"{root}/out") == ["_raybook/job.json", "_rejects/mine.jsonl", "mine.parquet"]


def test_a_changed_file_loses_its_output_and_the_marker_at_once(root):
    complete(*planned(root))
    assert planned(root)[1] == []
    write_bytes(f"{root}/in/a.parquet", b"A")
    assert [shard.file.name for shard in planned(root)[1]] == ["a.parquet"]
    assert [name[:2] for name in names_in(f"{root}/out")] == ["_r", "b."]


def test_output_that_was_never_recorded_is_still_known_as_raybooks(root):
    _, [first, _] = planned(root)
    write_bytes(f"{root}/out/{output_name(first.stem)}", b"graphs")
    fs, path = locate(first.file.url)
    fs.rm_file(path)
    planned(root)
    assert names_in(f"{root}/out") == ["_raybook/job.json"]


def test_additions_to_the_record_stay_few_and_complete(tmp_path, monkeypatch):
    monkeypatch.setattr(record_module, "_MOST_ADDITIONS", 3)
    monkeypatch.setattr(record_module, "_SAVE_SECONDS", 0)
    monkeypatch.setattr(record_module, "_SAVE_SECONDS_A_SHARD", 0)
    for number in range(10):
        write_bytes(tmp_path / f"in/{number}.sdp", b"x")
    record, pending = planned(tmp_path)
    for shard in pending[:-1]:
        write_bytes(tmp_path / "out" / output_name(shard.stem), b"graphs")
        record.add(shard, {"size": 6, "tally": {}})
        record.save_when_due()
        assert len(names_in(tmp_path / "out/_raybook")) <= 4
    assert planned(tmp_path)[1] == pending[-1:]


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("_SUCCESS", "", "another program's output"),
        ("_raybook/job.json", "{", "damaged"),
        ("_raybook/job.json", json.dumps({"format_version": 2}), "newer raybook"),
    ],
)
def test_a_folder_that_is_not_understood_is_left_alone(root, name, contents, message):
    write_bytes(f"{root}/out/{name}", contents.encode())
    with pytest.raises(JobError, match=message):
        planned(root, overwrite=True)
    assert names_in(f"{root}/out") == [name]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("in", "in"),
        ("in", "in/out"),
        ("in/a.parquet", "in"),
        ("in/**/*.parquet", "in/out"),
        ("in/*", "in/out"),
    ],
)
def test_an_output_that_overlaps_the_input_is_refused(root, source, target):
    with pytest.raises(UsageError, match="overlaps"):
        raybook.parse(f"{root}/{source}", f"{root}/{target}", overwrite=True)


def test_a_link_does_not_hide_an_overlap(tmp_path):
    write_bytes(tmp_path / "in/a.parquet", b"a")
    (tmp_path / "link").symlink_to(tmp_path / "in")
    with pytest.raises(UsageError, match="overlaps"):
        raybook.parse(tmp_path / "in", tmp_path / "link/out")


def test_a_refused_removal_is_not_passed_over(bucket, object_store):
    def refuse(request, respond, serve):
        respond("200 OK", [])
        return [b"<DeleteResult><Error><Code>AccessDenied</Code></Error></DeleteResult>"]

    write_bytes(f"{bucket}/in/a.parquet", b"a")
    complete(*planned(bucket))
    object_store.inject("POST", "?delete", refuse)
    with pytest.raises(StorageError, match="permission to delete"):
        planned(bucket, overwrite=True)


def test_names_are_distinct_visible_and_follow_from_the_input():
    names = ["x=1/a.parquet", "x=1-a.parquet", "a.sdp", "a.sdp.gz", "_a", "语" * 200 + ".sdp", "*"]
    stems = [Shard(InputFile(f"/one/{name}", name, 1, "v1")).stem for name in names]
    assert stems == [Shard(InputFile(f"/two/{name}", name, 2, "v2")).stem for name in names]
    assert len(set(stems)) == len(names)
    assert all(stem[0].isalnum() and len(stem.encode()) < 200 for stem in stems)


def test_many_large_files_are_divided_without_being_opened():
    size = 3 * shards.LARGEST_SHARD_BYTES
    files = [InputFile(f"/absent/{n}.parquet", f"{n}.parquet", size, "") for n in range(100)]
    assert len(list(divide(files, {}))) == 300


def test_a_file_stays_divided_as_it_was_when_others_arrive(sentences, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SMALLEST_SHARD_BYTES", 100)
    monkeypatch.setattr(shards, "ENOUGH_SHARDS", 4)
    save(sentences, tmp_path / "in/a.parquet", row_group_size=5)
    complete(*planned(tmp_path))
    save(sentences, tmp_path / "in/b.parquet", row_group_size=5)
    record, pending = planned(tmp_path)
    assert (len(record.entries), {shard.file.name for shard in pending}) == (6, {"b.parquet"})
