"""A table of events to one file, or to standard output."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.schema import PREFIX
from raybook.errors import UsageError
from raybook.formats.base.kept import python_rows, python_values
from raybook.formats.base.rows import Row
from raybook.formats.graphs.readable import visible
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.formats.output.targets import is_single_file
from raybook.formats.output.writing import opened
from raybook.formats.registry import extension_of
from raybook.formats.tables.parquet import write_tables
from raybook.storage import redacted

FORMATS = ("parquet", "jsonl", "csv", "tsv", "readable")
_EXTENSIONS = {"pq": "parquet", "ndjson": "jsonl", "json": "jsonl", "txt": "readable"}

HEADINGS = ("Subject", "Predicate", "Object", "Others", "Asserted")

# A spreadsheet would run such a cell as a formula.
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r])"
_ITEM_SEPARATOR = " | "
# raybook's own lists. A user's stay JSON.
_JOINED = (
    "others",
    "tuple",
    "others_starts",
    "others_ends",
    "others_entities",
    "others_types",
    "examples",
)


def event_format(target: str, format: str | None, noun: str = "events") -> str | None:
    """The format of one file, or None for a folder of shards."""
    if format:
        if format.lower() not in FORMATS:
            raise UsageError(
                f"{noun.capitalize()} have no format {format!r}. Use one of: {', '.join(FORMATS)}."
            )
        return format.lower()
    if target == STANDARD_STREAM:
        return "readable" if sys.stdout.isatty() else "jsonl"
    if not _names_file(target):
        return None
    extension = extension_of(target).removeprefix(".")
    if (named := _EXTENSIONS.get(extension, extension)) not in FORMATS:
        raise UsageError(
            f"Cannot write {noun} to {redacted(target)}. "
            "Name a .parquet, .jsonl, .csv or .tsv file, a folder, or `-`."
        )
    return named


def _names_file(target: str) -> bool:
    try:
        return is_single_file(target)
    except UsageError:  # a file, though not one for graphs
        return True


def write_events(
    tables: Iterable[pa.RecordBatch],
    target: str,
    format: str | None,
    readable: Callable[[Row], dict[str, str]] | None = None,
    noun: str = "events",
) -> None:
    """Write one file, whole or not at all.

    For rows other than events, `readable` gives a row's cells by heading, and `noun` names them.
    """
    format = event_format(target, format, noun) or "parquet"
    tables = iter(tables)
    first = next(tables)  # Input that is wrong from its start fails before anything is created.
    tables = chain([first], tables)
    with opened(target) as file:
        if format == "parquet":
            write_tables(tables, file)
        elif format == "jsonl":
            file.writelines(map(_json_lines, tables))
        elif format == "readable":
            file.writelines(_readable(tables, readable or _cells, target == STANDARD_STREAM))
        else:
            if target != STANDARD_STREAM:
                file.write("\ufeff".encode())  # Without this mark Excel guesses a code page.
            header = pa.record_batch({name: [name] for name in first.schema.names})
            file.writelines(_delimited(table, format) for table in chain([header], tables))


def write_explanations(texts: Iterable[str], target: str) -> None:
    with opened(target) as file:
        for text in texts:
            file.write("\n".join(map(visible, text.split("\n"))).encode())


def summary(event: Row) -> tuple[str, ...]:
    """An event for people, as a cell under each of `HEADINGS`."""
    doubts = ["negated" if event["negated"] else None, event["modal"]]
    doubts.append(event["governor"] and f"under “{event['governor']}”")
    # Where a user keeps a column of this name, raybook's comes after it, with a prefix.
    factuality = [value for name, value in event.items() if name.endswith("factuality")][-1]
    reasons = ", ".join(dict.fromkeys(filter(None, [factuality, *doubts])))
    asserted = "yes" if event["asserted"] else f"no: {reasons}"
    others = "; ".join(f"{other['role']}: {other['text']}" for other in event["others"])
    cells = (event["subject"], event["predicate"], event["object"], others, asserted)
    return tuple(" ".join((cell or "").split()) for cell in cells)


def _cells(event: Row) -> dict[str, str]:
    return {
        "Sentence": event["sentence_id"] or "",
        **dict(zip(HEADINGS, summary(event), strict=True)),
    }


def _readable(
    tables: Iterable[pa.RecordBatch], cells_of: Callable[[Row], dict[str, str]], is_screen: bool
) -> Iterator[bytes]:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    console = Console(width=None if is_screen and sys.stdout.isatty() else 120, color_system=None)
    for events in filter(len, tables):
        rows = list(map(cells_of, python_rows(events)))
        columns = (Column(heading, overflow="fold") for heading in rows[0])
        table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for cells in rows:
            table.add_row(*(Text(visible(cell)) for cell in cells.values()))
        with console.capture() as captured:
            console.print(table)
        yield "".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()).encode()


def _json_lines(table: pa.RecordBatch) -> bytes:
    return "".join(f"{_json(row)}\n" for row in python_rows(table)).encode()


def _json(value: Any) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, default=str)
    except ValueError:  # A kept column holds NaN or infinity, which JSON lacks.
        return _json(json.loads(json.dumps(value, default=str), parse_constant=lambda _: None))


def _delimited(table: pa.RecordBatch, format: str) -> bytes:
    """CSV as in RFC 4180. TSV keeps a row to a line, so that `cut` and `grep` work on it."""
    delimiter, line_end = (",", "\r\n") if format == "csv" else ("\t", "\n")
    cells = []
    for name, column in zip(table.schema.names, table.columns, strict=True):
        text = _as_text(name, column).fill_null("")
        if not (pa.types.is_primitive(column.type) or pa.types.is_decimal(column.type)):
            text = _replaced(text, _FORMULA, lambda cells: _joined("'", cells))
            if format == "tsv":
                text = _replaced(text, "[\t\r\n]", _on_one_line)
            text = _replaced(text, f'["\r\n{delimiter}]', _quoted)
        cells.append(text)
    lines = pc.binary_join_element_wise(*cells, delimiter)
    return "".join(_joined(lines, line_end).to_pylist()).encode()


def _as_text(name: str, column: pa.Array) -> pa.Array:
    if pa.types.is_string(column.type):
        return column
    if name == "others":
        roles, texts = column.values.flatten()
        column = pa.ListArray.from_arrays(column.offsets, _joined(roles, ": ", texts))
    if (
        pa.types.is_list(column.type)
        and name.removeprefix(PREFIX) in _JOINED
        and _is_plain(column.type.value_type)
    ):
        items = column.values.cast(pa.string()).fill_null("")
        lists = pa.ListArray.from_arrays(column.offsets, items)
        return pc.if_else(column.is_valid(), pc.binary_join(lists, _ITEM_SEPARATOR), None)
    try:
        return column.cast(pa.string())
    except pa.ArrowException:  # a kept column of lists, structs or bytes
        return pa.array([v if v is None else _json(v) for v in python_values(column)], pa.string())


def _is_plain(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_integer(kind))


def _replaced(cells: pa.Array, pattern: str, change: Callable[[pa.Array], pa.Array]) -> pa.Array:
    found = pc.match_substring_regex(cells, pattern)
    return pc.replace_with_mask(cells, found, change(cells.filter(found)))


def _on_one_line(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, "[\t\r\n]", " ")


def _quoted(cells: pa.Array) -> pa.Array:
    return _joined('"', pc.replace_substring(cells, '"', '""'), '"')


def _joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
