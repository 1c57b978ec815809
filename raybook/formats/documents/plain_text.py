"""Plain text: a document on each line, where a hard-wrapped sentence counts as one line."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from raybook.corpus.validated import Validated
from raybook.formats.base.format import Family, Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.documents.wrapping import Wrapping, continues, wrapping_of
from raybook.formats.streams.head import Head
from raybook.formats.streams.lines import Line
from raybook.formats.streams.ranges import byte_range, count_line_ends
from raybook.formats.tables.records import Record, read_records

_MOST_JOINED_LINES = 1000
_JOINED = (
    "Lines were joined to the next, as they seem to be parts of one sentence. "
    "If each line is a document, say --from lines."
)
_ONE_TEXT = (
    "Files look like the paragraphs of one text, but each paragraph is read as a document of its "
    "own. To resolve pronouns and quotations across them, say --from document."
)
_LONG_MARKDOWN = (
    "Long text files have Markdown code or tables, but are read a line at a time, so that those "
    "become words. If each file is one document, say --from markdown."
)
_FENCE_OR_TABLE = re.compile(r"^```\w*\n|^\|( ?:?-{3,}:? ?\|)+$", re.MULTILINE)
_DEPENDENT_START = re.compile(r"""\s*(?:["“‘]|(?:He|She|They|His|Her)\b)""")
_INNER_STOP = re.compile(r"""[a-z]{3}[.?!]["”’]? ["“‘]?[A-Z]""")
_FEWEST_PARAGRAPHS, _JUDGED_LINES = 8, 300
_DEPENDENT_SHARE = _LONG_SHARE = 0.25


def read(source: Source) -> Iterator[Validated]:
    if not source.part.number and _are_paragraphs(source.head.lines):
        source.notice(_ONE_TEXT)
    if not source.part.number and not source.head.is_whole and has_code_or_table(source.head):
        source.notice(_LONG_MARKDOWN)
    wrapping = wrapping_of(source.head.lines)
    if wrapping is Wrapping.NONE:
        return read_lines(source)
    return read_records(_unwrapped(source, is_doubtful=wrapping is Wrapping.UNCLEAR), source)


def has_code_or_table(head: Head) -> bool:
    return bool(_FENCE_OR_TABLE.search(head.text))


def _are_paragraphs(lines: list[str]) -> bool:
    """Whether lines lean on the ones before, as in a story, and are not a sentence each."""
    lines = [line for line in lines if line.strip()][:_JUDGED_LINES]
    starts = [after for before, after in pairwise(lines) if not continues(before, after)]
    dependent = sum(bool(_DEPENDENT_START.match(line)) for line in starts)
    if len(starts) < _FEWEST_PARAGRAPHS or dependent < _DEPENDENT_SHARE * len(starts):
        return False
    return sum(bool(_INNER_STOP.search(line)) for line in lines) >= _LONG_SHARE * len(starts)


def read_lines(source: Source) -> Iterator[Validated]:
    """Every line on its own, however it ends."""
    return read_records(_records(source.lines_with_flaws()), source)


def _records(lines: Iterable[Line]) -> Iterator[Record]:
    for number, line, flaw in lines:
        if flaw or line.strip():
            yield Record(number, len(line), {"text": line}, flaw)


def _unwrapped(source: Source, is_doubtful: bool) -> Iterator[Record]:
    def joined(run: list[Record]) -> Record:
        if len(run) == 1:
            return run[0]
        if is_doubtful:
            source.notice(_JOINED, len(run) - 1)
        text = " ".join(line.row["text"] for line in run)
        return run[0]._replace(size=len(text), row={"text": text})

    run: list[Record] = []
    for line, runs_on in _own_lines(source):
        if run and (not runs_on or len(run) >= _MOST_JOINED_LINES):
            yield joined(run)
            run = []
        run.append(line)
    if run:
        yield joined(run)


def _own_lines(source: Source) -> Iterator[tuple[Record, bool]]:
    """The lines of this part, each with whether it continues the one before.

    A part cannot know that of its first line. So it leaves that line, and those that continue
    it, to the part before, and reads on in the same way past its own end.
    """
    has_begun, last = True, math.inf
    if source.file and source.part.parts > 1:
        span = byte_range(source.file, source.part)
        if not span:
            return
        has_begun = span.start == 0
        if span.stop < source.file.seek(0, os.SEEK_END):
            last = source.part.lines_before + count_line_ends(source.file, span)
    before = None
    for line in _records(source.lines_with_flaws(to_the_end=True)):
        runs_on = before is not None and _continues(before, line)
        if before is not None and not runs_on:
            if before.number > last:
                return
            has_begun = True
        if has_begun:
            yield line, runs_on
        before = line


def _continues(before: Record, after: Record) -> bool:
    if after.number != before.number + 1 or before.flaw or after.flaw:
        return False
    return continues(before.row["text"], after.row["text"])


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    for row in rows:
        yield losses.cell(row["text"] or " ".join(row["tokens"])) + "\n"


TEXT = Format(
    "text",
    "plain text",
    (".txt", ".text"),
    Family.DOCUMENTS,
    read,
    shares_extensions=True,  # the CoNLL-2009 data is named so
    divides_by_lines=True,
    write=write,
    holds=("text",),
    needs_tokens=False,
)
LINES = replace(TEXT, name="lines", extensions=(), read=read_lines)
