"""Reading the version that was listed, and replacing the content that was expected."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from raybook.storage import (
    InputChangedError,
    compare_and_swap,
    find_files,
    open_planned,
    read_current,
    remove,
    write_bytes,
)


@pytest.fixture
def planned(folder):
    write_bytes(f"{folder}/a", b"first")
    [file] = find_files(folder)
    return file


def read(file, meanwhile=lambda: None):
    with open_planned(file) as opened:
        start = opened.read(2)
        meanwhile()
        return start + opened.read()


def test_the_listed_version_is_read_and_no_later_one(planned):
    assert read(planned) == b"first"
    write_bytes(planned.url, b"second")
    with pytest.raises(InputChangedError, match="/a has changed"):
        read(planned)
    remove([planned.url])
    with pytest.raises(InputChangedError, match="/a is gone"):
        read(planned)


def test_a_change_in_place_during_the_read_is_noticed(tmp_path):
    (tmp_path / "a").write_bytes(b"first")
    os.utime(tmp_path / "a", (1, 1))
    with pytest.raises(InputChangedError):
        read(find_files(tmp_path)[0], lambda: (tmp_path / "a").write_bytes(b"other"))


def test_an_error_is_put_down_to_a_change_only_if_there_was_one(planned):
    with pytest.raises(ZeroDivisionError):
        read(planned, lambda: 1 / 0)
    with pytest.raises(InputChangedError):
        read(planned, lambda: write_bytes(planned.url, b"second") or 1 / 0)


def test_a_pipe_has_no_version_to_keep():
    source, sink = os.pipe()
    [file] = find_files(f"/dev/fd/{source}")
    os.write(sink, b"first")
    assert read(file, lambda: os.close(sink)) == b"first"
    os.close(source)


def check_swaps(url):
    steps = [(b"x", b"y"), (None, b"a"), (None, b"b"), (b"b", b"c"), (b"a", b"d"), (b"a", None)]
    assert [compare_and_swap(url, *step) for step in steps] == [
        False,
        True,
        False,
        False,
        True,
        False,
    ]
    assert read_current(url) == b"d"
    assert compare_and_swap(url, b"d", None)
    assert read_current(url) is None


def check_rivals(url, rounds):
    """Of those who expect the same content, exactly one gets to replace it."""
    with ThreadPoolExecutor(4) as threads:
        for number in range(rounds):
            held, offers = read_current(url), [f"{number} {rival}".encode() for rival in range(4)]
            won = list(threads.map(compare_and_swap, [url] * 4, [held] * 4, offers))
            assert won == [offer == read_current(url) for offer in offers]
            assert any(won)


def test_a_swap_needs_the_expected_content(folder):
    check_swaps(f"{folder}/new/lease")


def test_one_rival_wins_on_a_disk(tmp_path):
    check_rivals(tmp_path / "lease", rounds=10)
    assert os.listdir(tmp_path) == ["lease"]
