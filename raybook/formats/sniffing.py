"""Telling a file's format from its first lines."""

import io
import re
from collections.abc import Sequence

from raybook.formats.base.lines import marked_encoding
from raybook.formats.base.rows import EMPTY, is_number
from raybook.formats.documents import json_lines, plain_text
from raybook.formats.graphs import conllu, mrp, sdp, semeval2016
from raybook.formats.graphs.conll_srl import CONLL_2008, CONLL_2009

_JSON_OBJECT = re.compile(r'\s*\{\s*"')
_MRP_KEY = re.compile(r'"(flavor|framework|nodes|targets)"\s*:')
_OWN_KEY = re.compile(r'"(text|tokens)"\s*:')
_TOKEN_ROW = re.compile(r"\s*[0-9]+([-.][0-9]+)?\t")
_DEPS = re.compile(r"[0-9.]+:")


def sniff(head: bytes, encoding: str | None) -> str:
    """The format of a text that begins with `head`. What is nothing else is plain text."""
    try:
        text = head.decode(marked_encoding(head, encoding), "replace").removeprefix("\ufeff")
    except UnicodeError:
        return plain_text.NAME  # whose reader names the line
    lines = [line.strip(" \t\n") for line in io.StringIO(text, newline=None)]
    comments = [line for line in lines if line.startswith("#")]
    content = [line for line in lines if line and not line.startswith("#")]
    if comments and sdp.HEADER.fullmatch(comments[0]):
        return sdp.NAME
    if content and _JSON_OBJECT.match(content[0]):
        is_mrp = _MRP_KEY.search(content[0]) and not _OWN_KEY.search(content[0])
        return mrp.NAME if is_mrp else json_lines.NAME
    if not content or not _TOKEN_ROW.match(content[0]):
        return plain_text.NAME
    # The last line may be cut short.
    return _tabular([line.split("\t") for line in content[:-1] or content], comments)


def _tabular(rows: Sequence[list[str]], comments: list[str]) -> str:
    first = rows[0]
    if len(first) < 4:
        return plain_text.NAME  # numbered sentences
    if len(first) == 4 or all({*cells[4:6]} <= {"+", "-"} for cells in rows[:3]):
        return sdp.NAME
    if len(first) == 10:
        if any(re.match(r"#\s*(sent_id|text)\s*=", comment) for comment in comments) or any(
            not is_number(cells[0]) or _DEPS.match(cells[min(8, len(cells) - 1)]) for cells in rows
        ):
            return conllu.NAME
        return CONLL_2008.name if is_number(first[8]) and first[6] == first[2] else semeval2016.NAME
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
    return CONLL_2009.name if is_2009 else CONLL_2008.name
