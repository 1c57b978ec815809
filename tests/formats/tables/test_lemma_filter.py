import io
import random
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from raybook.formats.base.columns import ColumnSelection
from raybook.formats.tables.lemma_filter import graph_counts
from raybook.formats.tables.parquet import ParquetInput

REQUIRED = (("buy", "o'er"), ("mill",))
ARC = {"head": 1, "dependent": 0, "label": "ARG1"}


def graph(*lemmas, **columns):
    return {"tokens": ["x"] * len(lemmas), "lemmas": lemmas, "arcs": [ARC], "text": None} | columns


def read(rows, lemmas=REQUIRED, **options):
    file = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(rows), file, **options)
    return list(ParquetInput(file, "in", ColumnSelection(lemmas=lemmas)).validate())


def rows_of(results):
    return [row for it in results for row in it.batch.rows.to_pylist()]


@pytest.mark.parametrize(
    "options", [{}, {"row_group_size": 7}, {"row_group_size": 2100}, {"use_dictionary": False}]
)
def test_it_keeps_what_a_plain_filter_keeps_and_counts_the_rest(options):
    rng, words = random.Random(0), ["buy", "BUY", "o’er", "Mill", "é", *"abcdefgh"]
    rows = [graph(*rng.choices(words, k=rng.randint(2, 6))) for _ in range(4500)]
    whole, filtered = read(rows, (), **options), read(rows, **options)
    assert rows_of(filtered) == [
        row
        for row in rows_of(whole)
        if "Mill" in row["lemmas"] and {"buy", "BUY", "o’er"} & set(row["lemmas"])
    ]
    totals = [
        sum((graph_counts(it.batch.rows) + Counter(it.filtered_out) for it in results), Counter())
        for results in (whole, filtered)
    ]
    assert totals[0] == totals[1]
    assert (totals[0]["sentences"], totals[0]["arcs"]) == (4500, 4500)


def test_a_row_that_may_yet_match_stays_and_a_rejected_one_has_its_number():
    rows = [
        graph("a", "b"),
        graph("a", "b", arcs=None),
        graph("a", "b") | {"lemmas": None},
        {"text": "Ann bought a mill."},
        graph("a", "b", tokens=["x"]),
        graph("buy", "mill", arcs=[ARC | {"head": 9}]),
    ]
    [result] = read(rows)
    assert result.batch["id"].to_pylist() == ["in:1", "in:2", "in:3"]
    assert [rejection.row for rejection in result.rejections] == [4, 5]
    assert result.filtered_out["sentences"] == 1


def test_a_lemma_that_is_not_utf8_rejects_only_its_row():
    lemmas = pa.array([[b"buy", b"mill"], [b"\xff", b"b"]]).view(pa.list_(pa.string()))
    table = pa.Table.from_pylist([graph("a", "b")] * 2).set_column(1, "lemmas", lemmas)
    pq.write_table(table, file := io.BytesIO())
    [result] = ParquetInput(file, "in", ColumnSelection(lemmas=REQUIRED)).validate()
    assert (len(result.batch), [it.row for it in result.rejections]) == (1, [1])
