"""Telling the tabular formats of graph banks apart by their first lines."""

import re
from collections.abc import Callable, Sequence

from raybook.formats.base.rows import EMPTY, is_number
from raybook.formats.streams.head import Head

SDP_HEADER = re.compile(r"#\s*SDP (2014|2015)\s*", re.IGNORECASE)
COLUMNS_HEADER = re.compile(r"#\s*global\.columns\s*=(.*)", re.IGNORECASE)

_TOKEN_ROW = re.compile(r"\s*[0-9]+([-.][0-9]+)?\t")
_DEPS = re.compile(r"[0-9.]+:")


def looks_like(name: str) -> Callable[[Head], bool]:
    return lambda head: _sniff(head) == name


def _sniff(head: Head) -> str | None:
    if not _TOKEN_ROW.match(head.first_line) and not head.text.lstrip().startswith("#"):
        return None
    lines = [line.strip(" \t") for line in head.lines]
    comments = [line for line in lines if line.startswith("#")]
    if comments and SDP_HEADER.fullmatch(comments[0]):
        return "sdp"
    if comments and COLUMNS_HEADER.fullmatch(comments[0]):
        return "conllu"
    if not _TOKEN_ROW.match(head.first_line):
        return None
    rows = [line.split("\t") for line in lines if line and not line.startswith("#")]
    # The last line may be cut short.
    return _tabular(rows[:-1] or rows, comments)


def _tabular(rows: Sequence[list[str]], comments: list[str]) -> str | None:
    first = rows[0]
    with_phrases = sum(any(cell.count(" ") > 1 for cell in cells) for cells in rows)
    if len(first) < 4 or (not comments and 2 * with_phrases > len(rows)):
        return None  # numbered sentences, or a table of them
    if len(first) == 4 or all({*cells[4:6]} <= {"+", "-"} for cells in rows[:3]):
        return "sdp"
    if len(first) == 10:
        if any(re.match(r"#\s*(sent_id|text)\s*=", comment) for comment in comments) or any(
            not is_number(cells[0]) or _DEPS.match(cells[min(8, len(cells) - 1)]) for cells in rows
        ):
            return "conllu"
        return "conll2008" if is_number(first[8]) and first[6] == first[2] else "semeval2016"
    # The tenth column is a head in 2009 and a relation in 2008.
    is_2009 = (
        len(first) >= 12
        and all(
            (is_number(cells[9]) or cells[9] == EMPTY) and {*cells[12:13]} <= {"Y", EMPTY}
            for cells in rows
            if len(cells) >= 12
        )
        and all(len(cells) >= 12 for cells in rows[:-1])
    )
    return "conll2009" if is_2009 else "conll2008"
