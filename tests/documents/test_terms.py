import pytest

import raybook


@pytest.mark.parametrize(
    ("phrase", "term"),
    [
        ("two old oil tankers", "oil tanker"),
        ("severe renal failure", "renal failure"),
        ("the new drugs that doctors prescribe", "drug"),
        ("their children", "child"),
        ("dozens of angry workers", "worker"),
        ("a loss of appetite", "loss of appetite"),
        ("the roof of the barn", "roof"),
        ("hepatitis B", "hepatitis B"),
        ("the mutant TRK2 receptors", "TRK2 receptor"),
        ("something", None),
    ],
)
def test_bare_terms(parser, phrase, term):
    rows = raybook.events([f"The report mentions {phrase}."], model=parser).to_pylist()
    [found] = [row["object_entity"] for row in rows if row["predicate"] == "mention"]
    assert (found and found.removeprefix("mutant ")) == term
