"""JSON that is not a row on each line: an array, indented objects, or rows inside an object."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from typing import Any, NamedTuple

from raybook.corpus.validated import Validated
from raybook.formats.base.format import Format
from raybook.formats.base.names import value_of
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.documents.json_scanner import Scanner, TooLongError
from raybook.formats.streams.head import Head
from raybook.formats.tables.fields import has_content, read_fields
from raybook.formats.tables.records import Record

_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENTS = re.compile(r"\A(\s*(//|```).*)*+")  # or the fence that it was copied with
_ARRAY = re.compile(rf'\[\s*(\{{\s*["}}]|{_STRING}\s*[,\]]|\]$)')
_SCALAR_FIELDS = re.compile(rf"\{{(?:\s*{_STRING}\s*:\s*(?:{_STRING}|[-+.\w]+)\s*,)*+")
_ROWS_FIELD = re.compile(rf'\s*{_STRING}\s*:\s*(\[\s*\{{|\{{\s*"0")')


class Item(NamedTuple):
    line: int
    value: Any
    text: str


def read(source: Source) -> Iterator[Validated]:
    return read_fields(_records(source), source)


def _records(source: Source) -> Iterator[Record]:
    lines, column = source.lines, source.columns.text
    lines.require_encoding(source.head.lines)
    with lines.decoded() as decoded:
        for number, item in enumerate(_rows(Scanner(decoded, lines), column), 1):
            row = {column: item.value} if isinstance(item.value, str) else item.value
            flaw = lines.flaw_of(item.text)
            if not isinstance(row, dict):
                row, flaw = {}, f"expected an object or a text, not {item.text[:40]!r}"
            yield Record(number, len(item.text), row, flaw, f"on line {item.line}")


def _rows(scanner: Scanner, column: str) -> Iterator[Item]:
    while sign := scanner.peek():
        if sign == "[":
            yield from (_item(scanner) for _ in scanner.items("[", "]"))
        elif sign == "{":
            yield from _object_rows(scanner, column)
        elif sign in "/`":
            scanner.skip_line()
        else:
            raise scanner.error("expected an array or an object")
        scanner.take(",")


def _item(scanner: Scanner) -> Item:
    scanner.peek()
    return Item(scanner.line, *scanner.value())


def _object_rows(scanner: Scanner, column: str) -> Iterator[Item]:
    """An object is a row, or a table's columns, or has rows in arrays or under their ids."""
    with suppress(TooLongError):
        value, _ = scanner.value(advance=False)
        if has_content(value, column) or _is_split(value):
            yield from _transposed(_item(scanner), column)
            return
    line, has_rows = scanner.line, False
    others: Row = {}
    for _ in scanner.items("{", "}"):
        name = str(scanner.value()[0])
        scanner.expect(":")
        is_array = scanner.peek() == "["
        holds_rows = False
        for _ in scanner.items("[", "]") if is_array else [None]:
            item = _item(scanner)
            if holds_rows := holds_rows or has_content(item.value, column):
                has_rows = True
                yield item if is_array else item._replace(value={"id": name} | item.value)
            elif not has_rows and isinstance(item.value, dict) and is_array:
                others |= dict.fromkeys(item.value)
        if not has_rows:
            others.setdefault(name)
    if not has_rows:
        yield Item(line, others, "")  # whose fields the error can list


def _is_split(table: Row) -> bool:
    """Whether it is the names of a table's columns, and then a list of values for each row."""
    names, rows = table.get("columns"), table.get("data")
    return type(names) is type(rows) is list and all(type(row) is list for row in rows)


def _transposed(item: Item, column: str) -> Iterator[Item]:
    """The rows of a table that was saved a column at a time, as pandas does unless told."""
    table = item.value
    if not has_content(table, column):
        names = map(str, table["columns"])
        table = dict(zip(names, map(list, zip_longest(*table["data"])), strict=False))
    texts = value_of(table, column)
    if not isinstance(texts, list | dict) or not all(
        type(values) is type(texts) and len(values) == len(texts) for values in table.values()
    ):
        yield item._replace(value=table)
        return
    if isinstance(texts, dict):
        table = {name: [values.get(key) for key in texts] for name, values in table.items()}
    for values in zip(*table.values(), strict=True):
        row = dict(zip(table, values, strict=True))
        yield Item(item.line, row, str(value_of(row, column)))


def _is_json(head: Head) -> bool:
    """Whether it is JSON, and yet not JSON Lines."""
    text = _COMMENTS.sub("", head.text, 1).strip()
    if not text.startswith(("[", "{")):
        return False
    first, _, rest = text.partition("\n")
    try:
        value, end = json.JSONDecoder().raw_decode(text)
    except json.JSONDecodeError as error:
        value, end = None, error.pos
    except (ValueError, RecursionError):
        value, end = None, 0
    if text.startswith("["):
        is_a_list_a_line = bool(rest and value and end <= len(first) and type(value[0]) is not dict)
        return not is_a_list_a_line and (head.extension == ".json" or bool(_ARRAY.match(text)))
    if rest:  # Is the first value longer than a line? After a line that was cut short, it is not.
        spanned = text.count("\n", 0, end)
        return first.strip() == "{" or spanned > (value is None)
    if head.extension in (".jsonl", ".ndjson"):
        return False
    if value is None:  # The line is longer than the head.
        fields = _SCALAR_FIELDS.match(text)
        has_text = fields and f'"{head.text_column}"' in fields[0]
        return bool(fields and not has_text and _ROWS_FIELD.match(text, fields.end()))
    return "tokens" not in value and not isinstance(value_of(value, head.text_column), str)


JSON = Format("json", "JSON", read=read, recognises=_is_json, has_columns=True)
