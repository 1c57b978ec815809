"""The file of `--names`: a table of aliases, names and optional types, however it was saved."""

import csv
import re
from collections.abc import Iterator

from raybook.errors import InputError, UsageError
from raybook.formats.streams.head import HEAD_BYTES, Head
from raybook.formats.streams.lines import Lines
from raybook.formats.streams.views import peek
from raybook.formats.tables.cells import split_line
from raybook.storage import Url, open_file, redacted

MAX_ALIASES, MAX_CHARACTERS = 2_000_000, 300

_SEPARATORS = "\t,;|"
_COLUMNS = ("alias", "name", "type")
_HEADINGS = {"aliases": "alias", "names": "name", "types": "type"}
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)  # Excel's own first line
_LINES_ABOVE_HEADER = 30
_LAYOUT = "The columns are alias, name and, if you like, type"

Row = tuple[str, str, str | None]


def read_aliases(url: Url, encoding: str | None = None) -> list[Row]:
    """Each alias with its name and type. A row without an alias only lists its name."""
    source, names, types = redacted(url), dict[str, tuple[str, int]](), dict[str, tuple[str, int]]()
    for line, alias, name, kind in _rows(_lines(url, encoding), source):
        for known, key, value in ((names, alias, name), (types, name, kind)):
            earlier, its_line = known.setdefault(key, (value, line)) if value else (value, line)
            if earlier != value:
                raise InputError(
                    f"{source}, line {line}: {key!r} is given as {value!r}, but on line "
                    f"{its_line} as {earlier!r}. Keep one of the two."
                )
        if len(names) > MAX_ALIASES:
            raise InputError(f"{source} has more than {MAX_ALIASES:,} aliases. Use fewer.")
    if not names:
        raise InputError(f"{source} holds no aliases. {_LAYOUT}.")
    for alias, (name, line) in names.items():
        if (further := names.get(name, (name, line)))[0] != name:
            raise InputError(
                f"{source}, line {line}: {alias!r} stands for {name!r}, which line {further[1]} "
                f"makes an alias of {further[0]!r}. Give both the same name."
            )
    return [(alias, name, types.get(name, (None,))[0]) for alias, (name, _) in names.items()]


def _lines(url: Url, encoding: str | None) -> list[str]:
    try:
        with open_file(url) as file:
            start, stream = peek(file, HEAD_BYTES)
            if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
                raise InputError(f"{redacted(url)} is a workbook. Save it as CSV.")
            lines = Lines(redacted(url), stream, Head(start, ".csv", encoding, "alias").encoding)
            return [text for _, text in lines]
    except (FileNotFoundError, IsADirectoryError) as error:
        raise UsageError(f"--names: no file is at {redacted(url)}. Check the path.") from error


def _rows(lines: list[str], source: str) -> Iterator[tuple[int, str, str, str]]:
    skipped, separator, columns = _layout(lines)
    reader = csv.reader(
        (f"{it}\n" for it in lines[skipped:]),
        delimiter=separator,
        skipinitialspace=True,
        strict=separator != "\t",
    )
    try:
        for cells in reader:
            line, cells = skipped + reader.line_num, [" ".join(cell.split()) for cell in cells]
            if not any(cells) or list(map(_heading, cells)) == columns:
                continue
            row = dict(zip(columns, cells, strict=False))
            alias, name, kind = (row.get(column, "") for column in _COLUMNS)
            if any(cells[len(columns) :]):
                flaw = f"there are {len(cells)} cells. Quote one that holds {separator!r}"
            elif not name:
                flaw = f"{alias or kind!r} has no name. {_LAYOUT}"
            elif max(len(alias), len(name)) > MAX_CHARACTERS:
                flaw = f"a cell has over {MAX_CHARACTERS} characters. Look for an open quote"
            else:
                yield line, alias or name, name, kind
                continue
            raise InputError(f"{source}, line {line}: {flaw}.")
    except csv.Error as error:
        line = skipped + reader.line_num
        raise InputError(f"{source}, line {line}: {error}. Check its quotation marks.") from None


def _layout(lines: list[str]) -> tuple[int, str, list[str]]:
    """How many lines come before the rows, the separator, and the columns in their order."""
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    separators = declared[1] if declared else _SEPARATORS
    for count, line in enumerate(lines[:_LINES_ABOVE_HEADER], 1):
        for separator in separators:
            headings = list(map(_heading, split_line(line, separator)))
            # Any two make a header, so that one without `name` is not read as an alias.
            if len(set(headings) & set(_COLUMNS)) > 1:
                return count, separator, headings
    sample = [line for line in lines[bool(declared) : 100] if line.strip()]
    separator = max(
        separators, key=lambda sign: sum(len(split_line(it, sign)) > 1 for it in sample)
    )
    return bool(declared), separator, list(_COLUMNS)


def _heading(cell: str) -> str:
    plain = cell.strip().lower()
    return _HEADINGS.get(plain, plain)
