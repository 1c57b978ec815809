"""A file in parts gives the rows, ids and rejects of the whole."""

import gzip
import io
import json
import random
import textwrap

import pytest

from jobs.benchmarks.sample_files import IN_BINARY, IN_TEXT
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.documents import plain_text
from raybook.formats.input import parts
from raybook.formats.input.reading import read_part
from raybook.formats.streams import ranges
from tests.formats.reading import TEXTS

WORDS = ["otters", "Mr.", "eat", "fish.", "Café", "naïve,", "and", "the", "😀", "well."]


def in_parts(content, name, count, reading=None):
    reading, file, notices = reading or Reading(), io.BytesIO(content), Notices()
    rows, rejections, empty_rows, before = [], [], 0, 0
    for part in range(count):
        results = list(read_part(file, name, name, reading, part, count, before, notices))
        assert results
        for result in results:
            rows += result.batch.rows.select(["id", "text"]).to_pylist()
            rejections += result.rejections
            empty_rows += result.empty_rows
        before += parts.count_lines(file, name, reading, part, count)
    return rows, rejections, empty_rows, notices.as_list()


def sentence(rng):
    return " ".join(rng.choices(WORDS, k=rng.randint(1, 40))).capitalize() + "."


def saved(lines, rng):
    ends = rng.choice([["\n"], ["\r\n"], ["\r"], ["\n", "\r\n", "\r"]])
    content = "".join(line + rng.choice(ends) for line in lines).encode()
    content = content.replace(b"eat", b"e\xe4t", rng.randint(0, 1))
    return rng.choice([b"", b"\xef\xbb\xbf"]) + content[: rng.choice([None, -1])]


@pytest.mark.parametrize("seed", range(12))
def test_json_lines(seed, monkeypatch):
    monkeypatch.setattr(ranges, "_CHUNK", 32)
    rng = random.Random(seed)
    lines = [json.dumps({"text": sentence(rng)}, ensure_ascii=False) for _ in range(20)]
    for odd in ("", "  ", '{"text": null}', '{"text": "cut', '{"id": "x", "text": "Named."}'):
        lines.insert(rng.randint(1, 20), odd)
    content = saved(lines, rng)
    whole = in_parts(content, "in.jsonl", 1)
    assert len(whole[0]) >= 19
    for count in (2, 7, 40):
        assert in_parts(content, "in.jsonl", count) == whole


@pytest.mark.parametrize("seed", range(20))
def test_text_whose_sentences_run_on_across_the_cuts(seed, monkeypatch):
    monkeypatch.setattr(plain_text, "_MOST_JOINED_LINES", 4)
    rng = random.Random(seed)
    width = rng.choice([45, 60, 70])
    paragraphs = [textwrap.wrap(sentence(rng), width) + [""] * rng.randint(0, 2) for _ in range(9)]
    content = saved([line for paragraph in paragraphs for line in paragraph], rng)
    whole = in_parts(content, "in.txt", 1)
    assert any(len(row["text"]) > width for row in whole[0])
    for count in (2, 5, 60):
        assert in_parts(content, "in.txt", count) == whole


def test_more_parts_than_bytes():
    assert in_parts(b"A.\nB.", "in.txt", 9) == in_parts(b"A.\nB.", "in.txt", 1)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("in.json", IN_TEXT["array.json"](TEXTS)),
        ("in.txt", IN_TEXT["wiki_00"](TEXTS)),
        ("in.jsonl", gzip.compress(IN_TEXT["lines.jsonl"](TEXTS), mtime=0)),
        ("in.jsonl", IN_TEXT["lines.jsonl"](TEXTS).decode().encode("utf-16")),
        ("in.parquet", IN_BINARY["table.parquet"](TEXTS)),
    ],
    ids=["array", "wiki", "gzip", "utf-16", "one row group"],
)
def test_what_proves_indivisible_is_read_once(name, content):
    assert parts.is_divisible(name, Reading())
    assert parts.most_parts(io.BytesIO(content), name, Reading()) == 1
    assert {row["id"]: row["text"] for row in in_parts(content, name, 3)[0]} == TEXTS


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("in.jsonl.gz", "Decompress it"), ("in.tar.gz", "Unpack it"), ("in.csv", "raybook convert")],
)
def test_what_cannot_be_divided_has_a_remedy(name, remedy):
    assert not parts.is_divisible(name, Reading())
    assert remedy in parts.why_undivided(name, Reading())
