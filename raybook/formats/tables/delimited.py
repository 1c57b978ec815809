"""CSV and TSV, as spreadsheets and scripts save them."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from raybook.corpus.validated import Validated
from raybook.formats.base.columns import ColumnError, missing
from raybook.formats.base.format import Family, Format
from raybook.formats.base.names import first_step
from raybook.formats.base.source import Source
from raybook.formats.streams.head import Head
from raybook.formats.tables.cells import Dialect, RowSplitter, split_line
from raybook.formats.tables.fields import read_fields
from raybook.formats.tables.records import Record

_SEPARATORS = ",\t;|"
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)  # Excel's own first line
_LINES_ABOVE_HEADER = 30
_COLUMN_NAME = re.compile(r"(\S.{0,39})?")
_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]+)?")


class Header(NamedTuple):
    lines: int  # up to and with it; 0 where the table has none
    separator: str
    names: list[str]


def read_csv(source: Source) -> Iterator[Validated]:
    return _read(source, _SEPARATORS)


def read_tsv(source: Source) -> Iterator[Validated]:
    return _read(source, "\t" + _SEPARATORS)


def _read(source: Source, separators: str) -> Iterator[Validated]:
    head, lines = source.head, source.lines_with_flaws()
    if head.is_whole and not head.data.removeprefix(codecs.BOM_UTF8).strip():
        return
    header = _find_header(head, separators) or _numbered_columns(source, separators)
    _require_columns(header.names, source)
    *above, (_, written, _) = list(islice(lines, header.lines)) or [(0, "", None)]
    titles = [text for _, text, _ in above if text.strip(f" {separators}")]
    if skipped := sum(not _DECLARED.fullmatch(text) for text in titles):
        source.notice("Lines above a table's header are not read", skipped)
    rows = RowSplitter(lines, source.url, _dialect(header, written, head))
    yield from read_fields(_records(rows, header, source), source, _typed)


def _dialect(header: Header, written: str, head: Head) -> Dialect:
    quoted_for = None
    if header.separator == "\t" and '"' not in written:
        # Excel quotes a comma even between tabs.
        quoted_for = '"' if "," in re.sub('"[^"]*"', "", head.text) else '",'
    is_spaced = f"{header.separator} " in written
    return Dialect(header.separator, len(header.names), is_spaced, quoted_for)


def _find_header(head: Head, separators: str) -> Header | None:
    """The first line that names the text's column, under the separator that gives most columns."""
    if declared := _DECLARED.fullmatch(head.lines[0]):
        separators = declared[1].strip('"') or separators
    for count, line in enumerate(head.lines[:_LINES_ABOVE_HEADER], 1):
        splits = [Header(count, sign, split_line(line, sign)) for sign in separators]
        if found := [header for header in splits if _column(header.names, head.text_column)]:
            header = max(found, key=lambda header: len(header.names))
            return None if _is_data(header, head) else header
    return None


def _is_data(header: Header, head: Head) -> bool:
    """Whether the line is a row below the real header, with a cell that happens to say `text`."""
    above = [split_line(line, header.separator) for line in head.lines[: header.lines - 1]]
    is_below_table = any(
        1 < len(header.names) == len(cells) == sum(map(bool, cells)) for cells in above[-1:]
    )
    return bool(above) and (is_below_table or any(map(_NUMBER.fullmatch, header.names)))


def _column(names: list[str], wanted: str) -> str | None:
    step = first_step(tuple(dict.fromkeys(names)), wanted)
    return step[0] if step and step[1] is None and not wanted.isdigit() else None


def _numbered_columns(source: Source, separators: str) -> Header:
    """A table without a header has the columns 1, 2 and so on, if the user asks for one of them."""
    lines = [line for line in source.head.lines[:_LINES_ABOVE_HEADER] if line.strip()] or [""]
    separator = max(separators, key=lambda sign: min(len(split_line(line, sign)) for line in lines))
    cells, wanted = split_line(lines[0], separator), source.columns.text
    if wanted.isdigit():
        has_it = wanted in cells and not any(" " in cell.strip() for cell in cells)
        names = cells if has_it else [str(number + 1) for number in range(len(cells))]
        return Header(int(has_it), separator, names)
    shown = ", ".join(repr(cell[:40]) for cell in cells[:20])
    raise ColumnError(
        f"{source.url} has no header that names a `{wanted}` column. Its first row is: {shown}. "
        "Name the column that holds the text with --text-column; if there is no header, by its "
        "number, from 1."
    )


def _require_columns(names: list[str], source: Source) -> None:
    columns = source.columns
    for name in (columns.text, *columns.required):
        if name not in names and not _column(names, name):
            raise missing(source.url, "column", name, filter(None, names), name == columns.text)
    for name in (columns.text, columns.id, *columns.keep):
        if names.count(found := _column(names, name) or name) > 1:
            raise ColumnError(f"{source.url} has two columns named `{found}`. Rename one.")


def _records(rows: RowSplitter, header: Header, source: Source) -> Iterator[Record]:
    names, number = header.names, 0
    text = names.index(_column(names, source.columns.text) or source.columns.text)
    for line, cells, flaw in rows:
        if not flaw and not any(cell.strip() for cell in cells):
            continue
        if cells == names:
            source.notice("Rows that repeat a table's header are not read")
            continue
        number += 1
        if len(names) == 1 and len(cells) > 1:
            cells = [header.separator.join(cells)]
        values: dict[str, str | None] = dict.fromkeys(names)
        values |= {name: cell for name, cell in zip(names, cells, strict=False) if cell}
        flaw = flaw or _width_flaw(cells, header, text)
        yield Record(number, sum(map(len, cells)), values, flaw, f"on line {line}")


def _width_flaw(cells: list[str], header: Header, text: int) -> str | None:
    """Writers add and drop empty cells at the end of a row."""
    width = len(header.names)
    if len(cells) > text and not any(cell.strip() for cell in cells[width:]):
        return None
    return (
        f"the row has {len(cells)} cells where the table has {width}. Put quotation marks "
        f"around a cell that holds {header.separator!r} or a line break"
    )


def _typed(cell: str | None) -> Any:
    """A number where that loses nothing of the cell: not for `007`, `1.10` or `1,50`."""
    if cell and (found := _NUMBER.fullmatch(cell)):
        number = float(cell) if found[1] else int(cell)
        return number if str(number) == cell else cell
    return cell


def _is_table(head: Head) -> bool:
    """Prose has commas too, so a file that is not named as a table must begin with its header."""
    line = head.lines[0]
    if _DECLARED.fullmatch(line):
        return True
    if head.text_column.casefold() not in line.casefold():
        return False
    header = _find_header(head, _SEPARATORS)
    if not header or header.lines > 1 or len(header.names) < 2 or f"{header.separator} " in line:
        return False
    has_rows = len(head.lines) > 1 and header.separator in head.lines[1]
    return has_rows and all(map(_COLUMN_NAME.fullmatch, header.names))


CSV = Format(
    "csv",
    "CSV",
    (".csv",),
    Family.DELIMITED,
    read_csv,
    _is_table,
    shares_extensions=True,
    has_columns=True,
)
TSV = Format(
    "tsv",
    "TSV",
    (".tsv", ".tab"),
    Family.DELIMITED,
    read_tsv,
    shares_extensions=True,
    has_columns=True,
)
