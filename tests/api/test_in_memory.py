"""`raybook.events` without files."""

import pickle

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook import InputError, UsageError

COLUMNS = {"id": ["a", "b"], "text": ["Ana sold the mill.", "Tom left."], "year": [1990, 2001]}


@pytest.mark.parametrize("make", [dict, pa.table, pd.DataFrame, pl.DataFrame])
def test_a_table_gives_the_rows_of_its_file(make, tmp_path):
    pq.write_table(pa.table(COLUMNS), tmp_path / "in.parquet")
    raybook.events(tmp_path / "in.parquet", tmp_path / "out.parquet", keep=["year"])
    rows = raybook.events(make(COLUMNS)).to_pylist()
    assert rows == pq.read_table(tmp_path / "out.parquet").to_pylist()
    assert [(row["predicate"], row["year"]) for row in rows] == [("sell", 1990), ("leave", 2001)]


def test_texts_are_numbered_and_graphs_are_kept():
    parser = pickle.loads(pickle.dumps(raybook.load()))
    table = raybook.events(iter(COLUMNS["text"]), model=parser)
    assert table["doc_id"].to_pylist() == ["0", "1"]
    assert raybook.events(parser("Tom left."))["predicate"].to_pylist() == ["leave"]
    assert raybook.events([]).schema == table.schema


def test_columns_can_be_chosen():
    mails = {"body": ["Tom left."], "subject": ["News"], "year": [2001]}
    table = raybook.events(mails, text_column="body", keep=["year"])
    assert table.select(["subject", "year"]).to_pylist() == [{"subject": "Tom", "year": 2001}]
    with pytest.raises(UsageError, match="Cannot keep the column 'subject'"):
        raybook.events(mails, text_column="body")


def test_mistakes_are_named():
    with pytest.raises(UsageError, match=r"pass `\[text\]`"):
        raybook.events("Tom left.")
    with pytest.raises(UsageError, match="no option `workers`"):
        raybook.events(COLUMNS, workers=2)
    with pytest.raises(UsageError, match="Item 1"):
        raybook.events(["Tom left.", None])
    with pytest.raises(InputError, match="text"):
        raybook.events({"words": ["Tom left."]})
