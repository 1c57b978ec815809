"""From text to rows, with the bundled parser."""

from fnmatch import fnmatchcase
from pathlib import Path

import pytest

import raybook

LINES = Path(__file__).with_name("sentences.txt").read_text("utf-8").splitlines()
CASES = dict(line.split(" => ") for line in LINES if not line.startswith("#"))


@pytest.fixture(scope="module")
def rows():
    found = {text: [] for text in CASES}
    for row in raybook.events({"text": list(CASES), "case": list(CASES)}).to_pylist():
        phrases = f"{row['subject'] or '_'} | {row['object'] or '_'}"
        line = f"{row['factuality']} {row['construction']} {row['predicate']}({phrases})"
        found[row["case"]].append(line)
    return found


@pytest.mark.parametrize("text", CASES)
def test_rows(rows, text):
    for pattern in CASES[text].split(" ; "):
        is_found = any(fnmatchcase(row, pattern.removeprefix("not ")) for row in rows[text])
        assert is_found != pattern.startswith("not "), (pattern, rows[text])


def test_a_list_that_is_parsed_in_pieces_loses_no_item():
    kinds = "apples pears plums figs lamps chairs tables desks pumps valves ropes nails"
    colours = "red green old new small large cheap heavy blue white"
    items = [f"{colour} {kind}" for colour in colours.split() for kind in kinds.split()]
    table = raybook.events([f"The firm bought {', '.join(items[:-1])} and {items[-1]}."])
    assert table["object"].to_pylist() == items


def test_text_without_stops_gives_rows_in_proportion():
    text = "the firm bought a mill and then the mayor said that the town needs a bridge " * 200
    rows = raybook.events([text]).to_pylist()
    assert len(rows) > 300
    assert max(len(row["text"]) for row in rows) < len(text) / 5
    for row in rows:
        assert text[row["doc_offset"] :].startswith(row["text"])
        if row["subject"]:
            assert row["text"][row["subject_start"] : row["subject_end"]] == row["subject"]


def test_a_condition_reaches_the_last_piece():
    goods = "fresh figs, fresh plums, " * 60
    rows = raybook.events([f"If the shop buys {goods}and lamps, the bank closes the account."])
    closing = [row for row in rows.to_pylist() if row["predicate"] == "close"]
    assert {row["factuality"] for row in closing} == {"conditional"}
