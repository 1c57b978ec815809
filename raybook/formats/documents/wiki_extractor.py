"""What WikiExtractor writes: each article between a `<doc id=... >` line and a `</doc>` line."""

import re
from collections.abc import Iterator

from raybook.corpus.validated import Validated
from raybook.formats.base.format import Family, Format
from raybook.formats.base.source import Source
from raybook.formats.documents.whole_files import MAX_DOCUMENT_BYTES, TOO_LARGE
from raybook.formats.streams.lines import Line
from raybook.formats.tables.fields import read_fields
from raybook.formats.tables.records import Record

_OPENING = re.compile(r'\s*<doc\s+(\w+=".*")\s*>\s*', re.IGNORECASE)
_CLOSING = re.compile(r"\s*</doc>\s*", re.IGNORECASE)
# It is not XML: a title may hold quotation marks.
_ATTRIBUTE = re.compile(r'(?<!\w)(\w+)="(.*?)"(?=\s+\w+="|$)')
_LONGEST_OPENING = 4096


def read(source: Source) -> Iterator[Validated]:
    return read_fields(_articles(source.lines_with_flaws()), source)


def _articles(lines: Iterator[Line]) -> Iterator[Record]:
    article, count = None, 0
    for number, line, flaw in lines:
        opening = _opening(line)
        if article and (opening or _CLOSING.fullmatch(line)):
            yield article.record(is_closed=not opening)
            article = None
            if not opening:
                continue
        if not article and (flaw or line.strip()):
            count += 1
            article = _Article(count, number, opening)
        if article:
            article.add("" if opening else line, flaw and f"on line {number}, {flaw}")
    if article:
        yield article.record(is_closed=False)


def _opening(line: str) -> str | None:
    found = len(line) <= _LONGEST_OPENING and _OPENING.fullmatch(line)
    return found[1] if found else None


class _Article:
    def __init__(self, number: int, line: int, opening: str | None) -> None:
        self._number, self._place = number, f"in the article from line {line}"
        self._fields = dict(_ATTRIBUTE.findall(opening or ""))
        self._flaw = None if opening else "there is no <doc> line before the text"
        self._lines: list[str] = []
        self._size = 0

    def add(self, line: str, flaw: str | None) -> None:
        self._size += len(line) + 1
        self._flaw = self._flaw or flaw or (TOO_LARGE if self._size > MAX_DOCUMENT_BYTES else None)
        if not self._flaw:
            self._lines.append(line)

    def record(self, is_closed: bool) -> Record:
        flaw = self._flaw or (None if is_closed else "there is no </doc>. Is the file cut short?")
        text = "\n".join(self._lines[1:])
        return Record(self._number, len(text), self._fields | {"text": text}, flaw, self._place)


WIKI_EXTRACTOR = Format(
    "wikiextractor",
    "WikiExtractor's output",
    family=Family.NAMELESS,
    read=read,
    recognises=lambda head: bool(_opening(head.first_line)),
    has_columns=True,
)
