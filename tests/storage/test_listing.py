"""A listing is whole or an error, and only a direct look says that a file is gone."""

import ntpath
import os
import random
import zipfile

import pytest
from fsspec.implementations.local import LocalFileSystem

from raybook.errors import LossWarning, StorageError, UsageError
from raybook.storage import (
    DanglingLinkError,
    find_files,
    join,
    list_folder,
    locate,
    read_bytes,
    root_of,
    stat_file,
    write_bytes,
)


def fill(folder, *names):
    for name in names:
        write_bytes(join(folder, name), name.encode())


def names(url):
    return [file.name for file in find_files(url)]


@pytest.mark.parametrize("pattern", ["", "/*", "/*/*.txt", "/**/*.txt"])
@pytest.mark.parametrize("error", [PermissionError, ConnectionError, FileNotFoundError])
def test_a_folder_that_cannot_be_listed_is_an_error(folder, pattern, error, monkeypatch):
    fill(folder, "a/1.txt", "b/2.txt")
    kind = type(locate(folder)[0])
    ls = kind.ls

    def fail_on_b(fs, path, **options):
        if path.endswith("/b"):
            raise error
        return ls(fs, path, **options)

    monkeypatch.setattr(kind, "ls", fail_on_b)
    with pytest.raises(StorageError, match=f"Cannot list {folder}/b"):
        find_files(folder + pattern)
    assert names(f"{folder}/a*/*.txt") == ["a/1.txt"]


def test_globs_match_what_fsspec_matches(tmp_path):
    choose = random.Random(0)
    for _ in range(40):
        steps = choose.choices(["a", "b", "ab"], k=choose.randrange(4))
        fill(tmp_path, "/".join([*steps, choose.choice(["a.x", "b.x", "a.y"])]))
    fs = LocalFileSystem()
    for _ in range(60):
        steps = choose.choices(["*", "a*", "?", "[ab]", "a", "**"], k=choose.randrange(3))
        pattern = "/".join([str(tmp_path), *steps, choose.choice(["*", "*.x", "a*"])])
        if expected := sorted({file for match in fs.glob(pattern) for file in fs.find(match)}):
            assert [file.url for file in find_files(pattern)] == expected, pattern


def test_files_left_out_for_an_underscore_are_told(folder):
    fill(folder, "a.md", "_b.md", "c/_d.md", "_e.txt", ".f.md", "_g/_h.md", "_day=1.md")
    hidden = []
    found = find_files(f"{folder}/**/*.md", on_hidden=hidden.append)
    assert [file.name for file in found] == ["_day=1.md", "a.md"]
    assert sorted(hidden) == ["_b.md", "c/_d.md"]


def test_a_wrong_glob_is_a_usage_error(tmp_path):
    with pytest.raises(UsageError, match="as a glob"):
        find_files(f"{tmp_path}/a**.txt")


@pytest.mark.parametrize("source", ["in", "in/*", "in/*/*.txt", "in/**/*.txt"])
def test_a_link_to_an_absent_disk_is_reported_and_its_files_are_not_gone(tmp_path, source):
    fill(tmp_path, "in/a/1.txt", "disk/2.txt")
    (tmp_path / "in/b").symlink_to(tmp_path / "disk")
    assert names(tmp_path / source)[-1].endswith("2.txt")
    (tmp_path / "disk").rename(tmp_path / "unplugged")
    with pytest.warns(LossWarning, match=f"{tmp_path}/in/b is a link to {tmp_path}/disk"):
        assert names(tmp_path / source) == ["a/1.txt"]
    dangling = []
    find_files(tmp_path / source, dangling.append)
    assert dangling == ["b"]
    with pytest.raises(DanglingLinkError):
        find_files(tmp_path / "in/b/*.txt")
    with pytest.raises(DanglingLinkError):
        stat_file(tmp_path / "in/b/2.txt")


@pytest.mark.filterwarnings("error")
def test_a_dangling_link_that_could_not_be_input_is_no_matter(tmp_path):
    fill(tmp_path, "a.txt")
    (tmp_path / ".#a.txt").symlink_to("someone@somewhere")
    assert names(tmp_path) == [file.name for file in list_folder(tmp_path)] == ["a.txt"]
    (tmp_path / "notes.md").symlink_to("gone")
    assert names(tmp_path / "*.txt") == ["a.txt"]


def test_a_folder_with_two_names_is_read_once_under_its_own(tmp_path):
    fill(tmp_path, "june/a.txt")
    for link in ("current", "latest"):
        (tmp_path / link).symlink_to("june")
    assert names(tmp_path) == names(tmp_path / "*/*.txt") == ["june/a.txt"]
    assert names(tmp_path / "l*") == ["latest/a.txt"]


def test_a_direct_look_finds_a_file_by_its_listed_name(folder):
    fill(folder, "a/1.txt")
    for source in (folder, f"{folder}/*/*.txt", f"{folder}/a/1.txt"):
        [file] = find_files(source)
        seen = stat_file(join(root_of(source), file.name))
        assert (seen.url, seen.size) == (file.url, file.size)
    assert [stat_file(f"{folder}/{name}") for name in ("a", "a/2.txt", "a/1.txt/x")] == [None] * 3


def test_two_colons_in_a_name_are_part_of_it(folder):
    held = ["a.txt", "x::y.txt", "zip::z/b.txt"]
    fill(folder, *held)
    assert [read_bytes(file.url).decode() for file in find_files(folder)] == held
    assert names(f"{folder}/x::y.txt") == names(f"{folder}/x::*") == ["x::y.txt"]


def test_a_chain_of_urls_is_still_a_chain(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("one.txt", "more/two.txt"):
            archive.writestr(name, name)
    for inner in ("**/*.txt", "*"):
        files = find_files(f"zip://{inner}::{tmp_path}/a.zip")
        assert [read_bytes(file.url) for file in files] == [b"more/two.txt", b"one.txt"]
        assert files[1].url == f"zip://one.txt::{tmp_path}/a.zip"
    [cached] = find_files(f"simplecache::file://{tmp_path}/*.zip")
    assert cached.url == f"simplecache::file://{tmp_path}/a.zip"


def test_subfolders_are_named_with_slashes_whatever_the_system_joins_with(tmp_path, monkeypatch):
    """As on Windows, where `os.walk` and `os.path.join` give `corpus\\sub`."""
    fill(tmp_path, "sub/a.txt")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "join", ntpath.join)
        patch.setattr(os.path, "realpath", os.path.normpath)
        found = list_folder(tmp_path)
    assert [file.name for file in found] == ["sub/a.txt"]
