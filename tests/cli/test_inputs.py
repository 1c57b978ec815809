"""Files as people have them, from the command line or `raybook.parse` to sentences."""

import os
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

import raybook
from jobs.benchmarks.sample_files import parquet
from raybook import JobError
from tests.formats.reading import TEXTS, save


@pytest.fixture
def parse(cases, model_path, tmp_path):
    def sentences(name, **options):
        raybook.parse(cases / "inputs" / name, tmp_path / "out.parquet", model_path, **options)
        return pq.read_table(tmp_path / "out.parquet").to_pydict()

    return sentences


@pytest.fixture
def command(model_path):
    return [sys.executable, "-m", "raybook", "parse", "--model", model_path]


def test_a_file_as_one_document(parse, cases):
    assert len(set(parse("letter.txt")["doc_id"])) == 3
    rows = parse("letter.txt", input_format="document")
    assert (rows["sentence_number"], set(rows["doc_id"])) == ([0, 1, 2, 3], {"letter.txt"})
    letter = (cases / "inputs/letter.txt").read_text()
    assert rows["doc_offset"] == [letter.index(text) for text in rows["text"]]


@pytest.mark.parametrize(
    ("name", "documents"),
    [
        ("reviews.txt", " ".join(f"reviews.txt:{line}" for line in range(1, 6))),
        ("wrapped.txt", "wrapped.txt:1 wrapped.txt:1"),
        ("wikiextractor.txt", "12 12 12 12 25 25"),
        ("excel.csv", "a b b"),
        ("doc-id.jsonl", "almanac almanac"),
    ],
)
def test_the_document_of_each_sentence(parse, name, documents):
    assert parse(name)["doc_id"] == documents.split()


def test_sentences_are_named_after_their_row(parse):
    assert parse("doc-id.jsonl", keep="doc_id")["id"] == ["p1-0", "p2-0"]


def test_an_input_of_nothing_but_rejects_fails(parse):
    with pytest.raises(JobError, match=r"(?s)2 rows.*rejected.*`text` is not of type string"):
        parse("all-rejected.jsonl")


def test_only_real_losses_and_unused_options_are_told(command, tmp_path):
    def errors(*arguments, stdin=b""):
        result = subprocess.run(
            [*command, *arguments], input=stdin, capture_output=True, check=True
        )
        assert result.stdout.startswith(b"#SDP")
        return result.stderr.decode()

    assert "Warning" not in errors("-", "-", stdin=b"The cook tried to slice bread.\n")
    told = errors(
        save(tmp_path / "lang=en/a.parquet", parquet(TEXTS)), "-", "--keep", "lang", "--from", "sdp"
    )
    assert told.count("--from sdp is not used, as the file is Parquet") == 1
    assert "cannot hold them: values of `lang` (3)." in told


def test_the_first_ctrl_d_ends_the_input(command):
    keyboard, terminal = os.openpty()
    try:
        os.write(keyboard, b"Otters eat fish.\n\x04")
        result = subprocess.run(
            [*command, "-", "-"], stdin=terminal, capture_output=True, timeout=300, check=True
        )
    finally:
        os.close(keyboard)
        os.close(terminal)
    assert b"\tOtters\t" in result.stdout
