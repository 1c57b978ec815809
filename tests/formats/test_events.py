"""The files that a table of events is written to."""

import csv
import gzip
import json
from dataclasses import replace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook import Graph, UsageError
from raybook.formats.output.events import event_format

PHRASES = [
    "=1+1",
    "+34",
    "-5",
    "@home",
    ' =HYPERLINK("x")',
    'a "b", c',
    "two\r\nlines\there",
    "Zoë",
]


@pytest.fixture
def source(tmp_path):
    graph = Graph(
        ["", "won", "gold"], [(1, 0, "ARG1"), (1, 2, "ARG2")], [1], pos=["NN", "VBD", "NN"]
    )
    table = Graph.to_table(replace(graph, tokens=[phrase, "won", "gold"]) for phrase in PHRASES)
    kept = {"=note": "-x", "change": -1.5, "ratio": float("nan"), "tags": ["a", "b"]}
    for name, value in kept.items():
        table = table.append_column(name, pa.array([value] * len(PHRASES)))
    raybook.write(table, tmp_path / "graphs.parquet")

    def write(name, **options):
        raybook.events(
            tmp_path / "graphs.parquet", tmp_path / name, "en-fast", keep=list(kept), **options
        )
        return tmp_path / name

    return write


@pytest.mark.parametrize(("name", "dialect"), [("out.csv", "excel"), ("OUT.TSV", "excel-tab")])
def test_a_spreadsheet_gets_text_and_no_formulas(source, name, dialect):
    path = source(name)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfsentence_id")
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, dialect=dialect))
    lines = PHRASES[6] if dialect == "excel" else "two  lines here"
    guarded = [f"'{phrase}" for phrase in PHRASES[:5]]
    assert [row["subject"] for row in rows] == [*guarded, PHRASES[5], lines, "Zoë"]
    assert (rows[0]["text"], rows[0]["tuple"]) == ("'=1+1 won gold", "won | =1+1 | gold")
    assert (rows[0]["'=note"], rows[0]["change"], rows[0]["tags"]) == ("'-x", "-1.5", '["a", "b"]')
    assert (rows[0]["modal"], rows[0]["asserted"]) == ("", "true")


def test_json_lines_hold_what_parquet_does(source):
    rows = pq.read_table(source("out.parquet")).to_pylist()
    assert [row["subject"] for row in rows] == PHRASES
    assert list(rows[0])[:5] == ["sentence_id", "doc_id", "text", "=note", "change"]
    lines = gzip.decompress(source("out.jsonl.gz").read_bytes()).splitlines()
    assert list(map(json.loads, lines)) == [row | {"ratio": None} for row in rows]


def test_the_table_for_people_takes_no_markup_or_control_codes(tmp_path, capsys):
    graph = Graph(["[red]\x1b[2J", "left"], [(1, 0, "ARG1")], [1], id="s1", pos=["NN", "VBD"])
    raybook.write(graph, tmp_path / "in.parquet")
    raybook.events(tmp_path / "in.parquet", "-", "en-fast", output_format="readable")
    head, _, row = capsys.readouterr().out.splitlines()
    assert head.split() == ["Sentence", "Subject", "Predicate", "Object", "Others", "Asserted"]
    assert row.split() == ["s1", r"[red]\x1b[2J", "left", "yes"]


def test_a_terminal_gets_the_table_and_a_pipe_json(monkeypatch):
    assert event_format("-", None) == "jsonl"
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert event_format("-", None) == "readable"


@pytest.mark.parametrize(
    ("name", "format"), [("out.sdp", None), ("out.xlsx", None), ("out", "conllu")]
)
def test_other_formats_are_refused(source, tmp_path, name, format):
    with pytest.raises(UsageError, match="csv"):
        source(name, output_format=format)
    assert not (tmp_path / name).exists()
