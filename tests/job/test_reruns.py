"""What a rerun does to finished output, on a local disk and on S3."""

import json
import shutil
from pathlib import Path

import pyarrow as pa
import pytest

import raybook
from raybook.errors import JobError, StorageError, UsageError
from raybook.job import output_folder, shards
from raybook.storage import join, read_bytes, remove, write_bytes
from tests.cluster.corpora import names_in, rows_in, save
from tests.cluster.object_store import deny

pytestmark = pytest.mark.filterwarnings("ignore::raybook.LossWarning")

TEXTS = {"a/1.txt": "Otters eat fish.", "a/2.txt": "Moles dig.", "b/3.txt": "Wrens build nests."}


class Job:
    def __init__(self, root, model):
        self.input, self.output, self._model = f"{root}/in", f"{root}/out", model
        for name, text in TEXTS.items():
            write_bytes(f"{self.input}/{name}", text.encode())

    def __call__(self, glob="", **options):
        return raybook.parse(self.input + glob, self.output, self._model, **options)

    def texts(self):
        return [row["text"] for row in rows_in(self.output)]

    def contents(self):
        return {name: read_bytes(join(self.output, name)) for name in names_in(self.output)}

    def stops(self, error, message, glob=""):
        before = self.contents()
        with pytest.raises(error, match=message):
            self(glob)
        assert self.contents() == before


@pytest.fixture
def job(root, model_path, in_process):
    return Job(root, model_path)


@pytest.fixture
def local_job(tmp_path, model_path, in_process):
    return Job(tmp_path, model_path)


def test_a_failed_listing_of_a_subfolder_changes_nothing(
    bucket, object_store, model_path, in_process
):
    job = Job(bucket, model_path)
    job("/*/*.txt")
    object_store.inject("GET", "prefix=in%2Fb%2F", deny)
    job.stops(StorageError, "Cannot list", "/*/*.txt")


def test_a_deleted_file_takes_its_output_along(job, caplog):
    job()
    remove([f"{job.input}/a/2.txt"])
    assert job()["counts"]["sentences"] == 2
    assert job.texts() == ["Otters eat fish.", "Wrens build nests."]
    assert "has lost a/2.txt" in caplog.text
    assert "_SUCCESS" in names_in(job.output)


def test_an_emptied_folder_stops_the_job_until_it_is_pruned(job):
    job()
    remove([f"{job.input}/b/3.txt"])
    job.stops(JobError, r"b/3\.txt.*--prune")
    assert job(prune=True)["run"]["shards"] == 0
    assert job.texts() == ["Otters eat fish.", "Moles dig."]


@pytest.mark.parametrize("name", ["b", "a/2.txt"])
def test_a_link_to_an_absent_disk_stops_the_job(local_job, name, tmp_path):
    link, disk = Path(local_job.input, name), tmp_path / "disk"
    link.symlink_to(link.rename(disk))
    local_job()
    disk.rename(tmp_path / "unplugged")
    local_job.stops(JobError, "--prune")
    (tmp_path / "unplugged").rename(disk)
    assert local_job()["run"]["shards"] == 0
    disk.rename(tmp_path / "unplugged")
    assert local_job(prune=True)["counts"]["sentences"] == 2


def test_files_of_another_format_cannot_displace_a_corpus(job, sentences):
    job()
    for number in range(8):
        save(sentences, f"{job.input}/{'ab'[number % 2]}/{number}.parquet")
    job.stops(JobError, r"a/1\.txt is still there.*--prune")


@pytest.mark.parametrize("overwrite", [False, True])
def test_results_stay_until_they_are_replaced(job, in_process, overwrite):
    def fail(shard):
        raise JobError("No cluster.")

    job()
    write_bytes(f"{job.input}/a/2.txt", b"Moles sleep.")
    in_process.before_shard = fail
    with pytest.raises(JobError, match="No cluster"):
        job(overwrite=overwrite)
    assert job.texts() == list(TEXTS.values())
    assert "_SUCCESS" not in names_in(job.output)
    in_process.before_shard = lambda shard: None
    assert job()["run"]["shards"] == (3 if overwrite else 1)
    assert job.texts()[1] == "Moles sleep."


def test_an_input_replaced_amid_its_parts_fails_and_is_then_parsed_anew(
    root, model_path, in_process, sentences, alone, monkeypatch
):
    def replace_input(shard):
        if shard.part == 1:
            save(sentences[8:14], source, row_group_size=3)

    monkeypatch.setattr(shards, "SMALLEST_SHARD_BYTES", 100)
    source, output = f"{root}/in/a.parquet", f"{root}/out"
    save(sentences[:8], source, row_group_size=2)
    in_process.before_shard = replace_input
    with pytest.raises(JobError, match=r"(?s)3 of 4 shards failed.*has changed"):
        raybook.parse(source, output, model_path)
    assert (len(rows_in(output)), "_SUCCESS" in names_in(output)) == (2, False)
    in_process.before_shard = lambda shard: None
    raybook.parse(source, output, model_path)
    assert rows_in(output) == alone(source)


def test_overwrite_spares_foreign_files(job, caplog):
    job()
    for name in ("mine.parquet", "_rejects/mine.jsonl"):
        write_bytes(f"{job.output}/{name}", b"mine")
    job("/b", overwrite=True)
    assert [name[:2] for name in names_in(job.output)] == ["3.", "_S", "_r", "_r", "_r", "mi"]
    assert "such as mine.parquet" in caplog.text


def test_the_rejects_of_a_mended_input_go(root, model_path, in_process):
    table = pa.table({"tokens": [["Owls", "hoot"]] * 2, "pos": [["NNS", "VBP"], ["NNS"]]})
    for rows in (2, 1):
        save(table[:rows], f"{root}/a.parquet")
        raybook.parse(f"{root}/a.parquet", f"{root}/out", model_path)
        assert len(names_in(f"{root}/out/_rejects")) == rows - 1


def test_journal_to_the_record_stay_few_and_complete(local_job, in_process, monkeypatch):
    def look(shard):
        record, sizes = output_folder.read_folder(local_job.output)
        saved.append(sum(bool(entry["done"]) for entry in record.entries.values()))
        assert sum("done-" in name for name in sizes) <= 3

    monkeypatch.setattr(output_folder, "_MAX_JOURNAL_FILES", 3)
    monkeypatch.setattr(output_folder, "_SAVE_SECONDS", 0)
    monkeypatch.setattr(output_folder, "_SAVE_SECONDS_A_SHARD", 0)
    for number in range(7):
        shutil.copy(f"{local_job.input}/a/1.txt", f"{local_job.input}/{number}.txt")
    saved, in_process.before_shard = [], look
    local_job()
    assert saved == list(range(10))


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("_SUCCESS", "", "another program's output"),
        ("_raybook/job.json", "{", "damaged"),
        ("_raybook/job.json", json.dumps({"format_version": 99}), "newer raybook"),
    ],
)
def test_a_folder_that_is_not_understood_is_left_alone(job, name, contents, message):
    write_bytes(f"{job.output}/{name}", contents.encode())
    with pytest.raises(JobError, match=message):
        job(overwrite=True)
    assert names_in(job.output) == [name]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("in", "in"),
        ("in", "in/out"),
        ("in/a/1.txt", "in"),
        ("in/**/*", "in/out"),
        ("in/*", "in/out"),
    ],
)
def test_an_output_that_overlaps_the_input_is_refused(job, root, source, target):
    with pytest.raises(UsageError, match="overlaps"):
        raybook.parse(f"{root}/{source}", f"{root}/{target}", overwrite=True)


def test_a_link_does_not_hide_an_overlap(local_job, tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "in")
    with pytest.raises(UsageError, match="overlaps"):
        raybook.parse(tmp_path / "in", tmp_path / "link/out")


def test_a_refused_removal_is_not_passed_over(bucket, object_store, model_path, in_process):
    def refuse(request, respond, serve):
        respond("200 OK", [])
        return [b"<DeleteResult><Error><Code>AccessDenied</Code></Error></DeleteResult>"]

    job = Job(bucket, model_path)
    job()
    object_store.inject("POST", "?delete", refuse)
    with pytest.raises(StorageError, match="permission to delete"):
        job(overwrite=True)


def test_a_dry_run_gives_the_plan_and_writes_nothing(job, sentences):
    assert job(dry_run=True)["to_parse"] == list(TEXTS)
    assert names_in(job.output) == []
    job()
    before = job.contents()
    one, two, _ = (name for name in before if name.endswith(".parquet"))
    write_bytes(f"{job.input}/a/1.txt", b"Otters sleep.")
    remove([f"{job.input}/a/2.txt"])
    save(sentences[:1], f"{job.input}/stray.parquet")
    assert job(dry_run=True) == {
        "input": job.input,
        "output": job.output,
        "files": ["a/1.txt", "b/3.txt"],
        "bytes": 31,
        "left_out": ["stray.parquet"],
        "shards_done": 1,
        "to_parse": ["a/1.txt"],
        "bytes_to_parse": 13,
        "to_replace": [one],
        "to_remove": [two],
    }
    assert job.contents() == before
