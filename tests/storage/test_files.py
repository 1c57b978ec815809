import os

import pytest

from raybook.errors import InputError, JobError, StorageError, UsageError
from raybook.storage import (
    find_files,
    list_folder,
    open_file,
    publish,
    read_bytes,
    remove,
    retry,
    write_bytes,
)


def names(url):
    return [file.name for file in find_files(url)]


def test_files_folders_and_globs_are_found_without_bookkeeping(folder):
    data = ["a.parquet", "year=1/a.parquet", "year=2/a.parquet"]
    for name in [*data, "_SUCCESS", ".a.parquet.crc", "_temporary/b.parquet"]:
        write_bytes(f"{folder}/{name}", name.encode())
    assert names(folder) == names(f"{folder}/") == names(f"{folder}/**/*.parquet") == data
    assert names(f"{folder}/year=*") == data[1:]
    assert names(f"{folder}/_SUCCESS") == ["_SUCCESS"]
    assert [read_bytes(file.url).decode() for file in find_files(f"{folder}/*")] == data


def test_a_name_with_brackets_is_not_taken_for_a_glob(folder):
    for name in ("a[1].sdp", "a1.sdp"):
        write_bytes(f"{folder}/{name}", b"x")
    assert names(f"{folder}/a[1].sdp") == ["a[1].sdp"]
    remove([f"{folder}/a[1].sdp", f"{folder}/gone"])
    assert names(folder) == ["a1.sdp"]


def test_relative_globs_and_links_are_followed(tmp_path, monkeypatch):
    (tmp_path / "blob").write_bytes(b"four")
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.sdp").symlink_to(tmp_path / "blob")
    monkeypatch.chdir(tmp_path / "in")
    for source in (".", "*.sdp", "a.sdp"):
        [file] = find_files(source)
        assert (file.url, file.size) == (str(tmp_path / "in/a.sdp"), 4)


def test_linked_folders_are_read_and_loops_end(tmp_path):
    write_bytes(tmp_path / "elsewhere/b.sdp", b"x")
    write_bytes(tmp_path / "in/a.sdp", b"x")
    (tmp_path / "in/more").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    assert names(tmp_path / "in") == ["a.sdp", "more/b.sdp"]


@pytest.mark.parametrize("name", ["missing", "*.sdp"])
def test_a_path_that_matches_nothing_is_named(folder, name):
    with pytest.raises(InputError, match="No input file") as caught:
        find_files(f"{folder}/{name}")
    assert name in str(caught.value)


def test_an_unknown_protocol_is_a_usage_error():
    with pytest.raises(UsageError, match="nope://x"):
        find_files("nope://x")


def test_a_rewritten_file_has_another_version(tmp_path):
    write_bytes(tmp_path / "a", b"one")
    [before] = find_files(tmp_path)
    os.utime(tmp_path / "a", (1, 1))
    assert find_files(tmp_path)[0].version != before.version


def test_a_failed_block_publishes_nothing(folder):
    def write_half():
        with publish(f"{folder}/a") as file:
            file.write(b"half")
            assert read_bytes(f"{folder}/a") == b"old"
            raise ZeroDivisionError

    write_bytes(f"{folder}/a", b"old")
    with pytest.raises(ZeroDivisionError):
        write_half()
    assert [file.name for file in list_folder(folder)] == ["a"]
    assert read_bytes(f"{folder}/a") == b"old"


def test_a_guard_can_forbid_publishing(folder):
    def forbid():
        raise JobError("no")

    with pytest.raises(JobError):
        write_bytes(f"{folder}/a", b"late", forbid)
    assert list_folder(folder) == []


def test_an_open_file_can_seek(folder):
    write_bytes(f"{folder}/a", b"0123456789")
    with open_file(f"{folder}/a") as file:
        file.seek(-3, os.SEEK_END)
        assert file.read() == b"789"
        file.seek(1)
        assert file.read(2) == b"12"


@pytest.mark.parametrize(
    ("error", "attempts"),
    [(ConnectionResetError(), retry.ATTEMPTS), (PermissionError(), 1), (ValueError(), 1)],
)
def test_only_transient_failures_are_retried(error, attempts, monkeypatch):
    pauses = []
    monkeypatch.setattr(retry.time, "sleep", pauses.append)

    def fail():
        raise error

    with pytest.raises(StorageError, match="Cannot read x"):
        retry.with_retries(fail, "read x")
    assert len(pauses) == attempts - 1
    assert not pauses or pauses[-1] > pauses[0]
