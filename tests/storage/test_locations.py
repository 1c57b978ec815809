import json
import pickle

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem

from raybook.errors import UsageError
from raybook.storage import (
    Location,
    beside,
    innermost,
    join,
    locate,
    parse_options,
    redacted,
    remove,
)


def test_secrets_travel_with_a_location_but_are_not_in_its_text():
    url = "https://ann:hunter2@127.0.0.1/in/a.txt?Signature=x%2F"
    place = pickle.loads(pickle.dumps(beside(Location(url, {"headers": {"Key": "k"}}), "b.txt")))
    assert json.dumps(place) == '"https://ann@127.0.0.1/in/b.txt"'
    assert repr(place) == repr(f"{place}")
    fs, path = locate(place)
    assert path == url.replace("a.txt", "b.txt")
    assert fs.kwargs == {"headers": {"Accept-Encoding": "identity", "Key": "k"}}


@pytest.mark.parametrize(
    ("url", "safe", "named"),
    [
        ("in/a?.txt", "in/a?.txt", "in/a?.txt"),
        ("x::y.txt", "x::y.txt", "x::y.txt"),
        ("s3://b/x::y.txt", "s3://b/x::y.txt", "s3://b/x::y.txt"),
        ("http://h:80/a b.txt?k=v", "http://h:80/a b.txt", "http://h:80/a b.txt"),
        ("zip://a.txt::https://h/a.zip?k", "zip://a.txt::https://h/a.zip", "zip://a.txt"),
        ("simplecache::sftp://u:p@h/a.txt", "simplecache::sftp://u@h/a.txt", "sftp://u@h/a.txt"),
        ("github://org:repo@main/a.txt",) * 3,
    ],
)
def test_what_is_shown_of_a_url_and_what_names_its_file(url, safe, named):
    assert (redacted(url), innermost(url)) == (safe, named)


def test_options_are_json_or_text():
    pairs = ["anon=true", "use_ssl=False", "secret=a=b", 'client_kwargs={"region_name": "x"}']
    assert list(parse_options(pairs).values()) == [True, False, "a=b", {"region_name": "x"}]
    with pytest.raises(UsageError, match="KEY=VALUE") as caught:
        parse_options(["hunter2"])
    assert "hunter2" not in str(caught.value)


def test_options_for_a_local_path_are_refused(tmp_path):
    with pytest.raises(UsageError, match="takes no storage options"):
        Location(tmp_path, {"anon": True})


def test_files_on_the_hub_are_removed_singly(monkeypatch):
    removed = []

    class Hub(MemoryFileSystem):
        protocol = "hf"
        rm = None
        rm_file = removed.append

    monkeypatch.setattr(fsspec.core, "url_to_fs", lambda url: (Hub(), url.removeprefix("hf://")))
    remove([join("hf://datasets/u/r", name) for name in "ab"])
    assert removed == ["datasets/u/r/a", "datasets/u/r/b"]
