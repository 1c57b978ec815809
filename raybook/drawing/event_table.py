"""A sentence's events as a table under its drawing."""

from collections.abc import Sequence
from itertools import accumulate

from raybook.corpus.batch import Batch
from raybook.drawing.lettering import escaped, shortened, width
from raybook.errors import InputError
from raybook.formats.output.events import HEADINGS, summary

Cells = Sequence[Sequence[str]]

_MAX_ROWS = 40
_SIZE, _LINE_HEIGHT, _GAP = 13, 20, 20


def event_cells(sentence: Batch) -> Cells:
    """Nothing for a graph that is not DM, which is still worth drawing."""
    from raybook.extraction.events.table import extract_events

    try:
        tables = list(extract_events(sentence))
    except InputError:
        return ()
    cells = [summary(event) for event in tables[0].slice(0, _MAX_ROWS).to_pylist()]
    if more := sum(map(len, tables)) - len(cells):
        cells.append((f"and {more:,} more", *[""] * (len(HEADINGS) - 1)))
    return cells


def html_table(events: Cells) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in HEADINGS)
    rows = ("".join(f"<td>{escaped(shortened(cell, 300))}</td>" for cell in row) for row in events)
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return f'\n<div class="events"><table>\n<tr>{head}</tr>\n{body}</table></div>'


def svg_table(events: Cells) -> tuple[str, float, int]:
    """The elements, their width and their height."""
    rows = [HEADINGS, *([shortened(cell, 60) for cell in row] for row in events)]
    widths = (max(width(cell, _SIZE) for cell in column) for column in zip(*rows, strict=True))
    starts = [0, *accumulate(round(across) + _GAP for across in widths)]
    elements = (
        f'<text class="note{" event" * (line > 0)}" x="{x}" y="{12 + line * _LINE_HEIGHT}">'
        f"{escaped(cell)}</text>"
        for line, row in enumerate(rows)
        for cell, x in zip(row, starts, strict=False)
        if cell
    )
    return "\n".join(elements), starts[-1] - _GAP, len(rows) * _LINE_HEIGHT
