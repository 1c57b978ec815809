"""Plain text: a document on each line, where a hard-wrapped sentence counts as one line."""

import re
from collections.abc import Iterable, Iterator

from raybook.corpus.validated import Validated
from raybook.formats.base.lines import TOO_LONG
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.documents.records import Record, lots, validate_records

NAME = "text"

_SENTENCE_END = re.compile(r"[.!?…。！？][\"'”’»)\]]*$")
_TITLE = re.compile(r"\b(Mr|Mrs|Ms|Dr|Prof|St)\.$")
_LIST_ITEM = re.compile(r"\s*([-*•#>]+|\d+[.)])\s")
_WRAP_WIDTHS = range(40, 133)
_RAGGEDNESS = 10  # how much shorter than it had to be a wrapped line may fall
_MOST_JOINED_LINES = 1000
_LONG_SHARE = 0.05  # a text with more lines beyond any wrap width was not wrapped


def read(source: Source) -> Iterator[Validated]:
    return _validated(_unwrapped(_lines(source)), source)


def read_lines(source: Source) -> Iterator[Validated]:
    """Every line on its own, however it ends."""
    return _validated(_lines(source), source)


def _validated(records: Iterator[Record], source: Source) -> Iterator[Validated]:
    return (validate_records(lot, source.id_prefix) for lot in lots(records))


def _lines(source: Source) -> Iterator[Record]:
    for number, line in source.lines.within_limit():
        if line is None:
            yield Record(number, 0, {"text": ""}, TOO_LONG)
        elif line.strip():
            yield Record(number, len(line), {"text": line})


def _unwrapped(lines: Iterator[Record]) -> Iterator[Record]:
    run: list[Record] = []
    for lot in lots(lines):
        long_lines = sum(line.size >= _WRAP_WIDTHS.stop for line in lot)
        most = _MOST_JOINED_LINES if long_lines <= _LONG_SHARE * len(lot) else 1
        for line in lot:
            if run and (len(run) >= most or not _continues(run[-1], line)):
                yield _joined(run)
                run = []
            run.append(line)
    if run:
        yield _joined(run)


def _continues(before: Record, after: Record) -> bool:
    if after.line != before.line + 1 or before.flaw or after.flaw:
        return False
    first, second = before.row["text"].rstrip(), after.row["text"].strip()
    if max(len(first), len(second)) >= _WRAP_WIDTHS.stop or _LIST_ITEM.match(second):
        return False
    if _SENTENCE_END.search(first):
        # The full stop may end an abbreviation. In text without capitals, nothing shows that.
        return bool(_TITLE.search(first)) or (second[0].islower() and not first.islower())
    # Otherwise, a line was wrapped if the next word would have made it longer than its successor.
    width = len(first) + 1 + len(second.split()[0])
    return second[0].islower() or (width in _WRAP_WIDTHS and width + _RAGGEDNESS > len(second))


def _joined(run: list[Record]) -> Record:
    text = " ".join(line.row["text"] for line in run)
    return run[0]._replace(size=len(text), row={"text": text})


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    for row in rows:
        yield losses.cell(row["text"] or " ".join(row["tokens"])) + "\n"
