"""The work of `raybook show`: from a corpus, and perhaps its gold graphs, to a document."""

import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePosixPath

from raybook.corpus.batch import Batch
from raybook.drawing.documents import html_document, svg_document
from raybook.drawing.event_table import event_cells
from raybook.drawing.figure import draw
from raybook.errors import InputError, UsageError
from raybook.evaluation.alignment import aligned
from raybook.formats.base.rows import Row
from raybook.formats.input.reading import STANDARD_STREAM, read_sentences
from raybook.storage import write_bytes


def show(
    source: str,
    target: str,
    gold: str | None,
    *,
    skip: int,
    limit: int,
    format: str | None = None,
    encoding: str | None = None,
) -> list[str]:
    """Draw `limit` sentences after the first `skip`. Returns remarks on what was left out."""
    suffix = ".html" if target == STANDARD_STREAM else PurePosixPath(target).suffix.lower()
    if suffix not in (".html", ".htm", ".svg"):
        raise UsageError(f"Cannot draw to {target}: OUTPUT must end in .html or .svg, or be -.")
    if source == gold == STANDARD_STREAM:
        raise UsageError("Only one of INPUT and --gold can be standard input.")

    batches = read_sentences(source, format=format, encoding=encoding)
    pairs: Iterator[tuple[Batch | None, Batch]] = ((None, batch) for batch in batches)
    if gold is not None:
        pairs = aligned(read_sentences(gold, encoding=encoding), batches)
    rows = _rows(pairs, skip)
    figures = []
    for number, (sentence, gold_row) in enumerate(islice(rows, min(limit, sys.maxsize)), skip + 1):
        row = _row(sentence, 0)
        if gold_row and gold_row["arcs"] is None:
            raise InputError(f"Sentence {number:,} of {gold} has no graph, so it cannot be gold.")
        figure = draw(row, gold_row)
        events = event_cells(sentence) if figure.height and row["arcs"] else ()
        figures.append((row["id"] or str(number), figure._replace(events=events)))
    if not figures:
        after = f" after the first {skip:,}. Lower --skip" if skip else ""
        raise InputError(f"{_name(source)} holds no sentences{after}.")

    more, last = next(rows, None) is not None, skip + len(figures)
    extent = f"Sentences {skip + 1:,} to {last:,}" if more or skip else ""
    title = _name(source) + (f" against {_name(gold)}" if gold else "")
    note = f"{extent}; more follow" if more else extent
    text = svg_document(figures, note) if suffix == ".svg" else html_document(figures, title, note)
    if target == STANDARD_STREAM:
        sys.stdout.buffer.write(text.encode())
    else:
        write_bytes(target, text.encode())

    remarks = [f"Sentence {name!r} is {f.remark}." for name, f in figures if not f.height]
    if more:
        remarks.append(f"{extent} are drawn. For more, raise --max-sentences or use --skip {last}.")
    return remarks


def _rows(
    pairs: Iterator[tuple[Batch | None, Batch]], skip: int
) -> Iterator[tuple[Batch, Row | None]]:
    for gold, batch in pairs:
        for index in range(skip, len(batch)):
            yield batch.slice(index, 1), None if gold is None else _row(gold, index)
        skip = max(skip - len(batch), 0)


def _row(batch: Batch, index: int) -> Row:
    return batch.rows.slice(index, 1).to_pylist()[0]


def _name(source: str) -> str:
    """Only the last part of a path, since pages get passed on."""
    if source == STANDARD_STREAM:
        return "standard input"
    return PurePosixPath(source.partition("?")[0] if "://" in source else source).name or source
