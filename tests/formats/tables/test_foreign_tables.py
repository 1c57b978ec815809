"""Tables that other programs, or raybook's other commands, have written."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook import InputError
from raybook.formats.input.reading import read_sentences
from tests.formats.reading import read, read_cleanly, save

TREEBANK = [
    {
        "tokens": ["I", "don't", "do", "n't"],
        "lemmas": ["I", "_", "do", "not"],
        "upos": [11, 13, 17, 7],
        "head": ["2", "None", "0", "2"],
    },
    {"tokens": ["Go"], "lemmas": None, "upos": [16], "head": ["0"]},
    {"tokens": ["Not", "parsed"], "lemmas": None, "upos": [], "head": ["None", "None"]},
]


@pytest.mark.parametrize("name", ["ud.parquet", "ud.jsonl"])
def test_a_range_among_the_tokens_is_no_token(tmp_path, name):
    pq.write_table(pa.Table.from_pylist(TREEBANK), tmp_path / "ud.parquet")
    save(tmp_path / "ud.jsonl", TREEBANK)
    result = read_cleanly(tmp_path / name, keep=("upos",))
    assert result.column("tokens") == [["I", "do", "n't"], ["Go"], ["Not", "parsed"]]
    assert result.column("lemmas") == [["I", "do", "not"], None, None]
    assert result.column("upos")[0] in ([11, 17, 7], "[11, 17, 7]")


def test_times_that_python_cannot_hold_are_written_as_text(tmp_path):
    far = pa.array([[{"at": 4 * 10**11}]], pa.list_(pa.struct([("at", pa.timestamp("s"))])))
    exact = pa.array([10**18 + 1], pa.timestamp("ns"))
    raybook.write({"text": ["One."], "far": far, "exact": exact}, tmp_path / "out.jsonl")
    row = json.loads((tmp_path / "out.jsonl").read_text())
    assert row["exact"] == "2001-09-09 01:46:40.000000001"
    assert row["far"] == [{"at": "14645-06-30 15:06:40"}]


@pytest.mark.parametrize("name", ["events.csv", "events.jsonl", "events.parquet"])
def test_a_table_of_events_is_called_that(tmp_path, name):
    row = {"sentence_id": "a-0", "text": "Otters eat.", "predicate": "eat", "asserted": "true"}
    save(tmp_path / "events.csv", f"{','.join(row)}\n{','.join(row.values())}\n")
    save(tmp_path / "events.jsonl", [row])
    pq.write_table(pa.Table.from_pylist([row]), tmp_path / "events.parquet")
    with pytest.raises(InputError, match="holds events, not sentences"):
        next(read_sentences(tmp_path / name))
    assert "Tables of events are read as text" in read(tmp_path / name).warnings[0]
