"""JSON that is not a row on each line: an array, indented objects, or rows inside an object."""

import json
import re
import tempfile
from collections.abc import Iterator
from itertools import repeat, zip_longest
from typing import Any, BinaryIO, NamedTuple, cast

from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.format import Format
from raybook.formats.base.names import value_of
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Source
from raybook.formats.documents.json_columns import SpooledColumns
from raybook.formats.documents.json_scanner import Scanner, TooLongError
from raybook.formats.streams.head import Head
from raybook.formats.tables.fields import has_content, read_fields
from raybook.formats.tables.records import Record

_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENTS = re.compile(r"\A(\s*(//|```).*)*+")  # or the fence that it was copied with
_ARRAY = re.compile(rf'\[\s*(\{{\s*["}}]|{_STRING}\s*[,\]]|\]$)')
_FIELD_NAME = re.compile(rf"\s*[{{,]\s*({_STRING})\s*:\s*")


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
        for number, item in enumerate(_rows(Scanner(decoded, lines), source), 1):
            row = {column: item.value} if isinstance(item.value, str) else item.value
            flaw = lines.flaw_of(item.text)
            if not isinstance(row, dict):
                row, flaw = {}, f"expected an object or a text, not {item.text[:40]!r}"
            yield Record(number, len(item.text), row, flaw, f"on line {item.line}")


def _rows(scanner: Scanner, source: Source) -> Iterator[Item]:
    while sign := scanner.peek():
        if sign == "[":
            yield from (_item(scanner) for _ in scanner.items("[", "]"))
        elif sign == "{":
            yield from _object_rows(scanner, source)
        elif sign in "/`":
            scanner.skip_line()
        else:
            raise scanner.error("expected an array or an object")
        scanner.take(",")


def _item(scanner: Scanner) -> Item:
    scanner.peek()
    return Item(scanner.line, *scanner.value())


def _object_rows(scanner: Scanner, source: Source) -> Iterator[Item]:
    """An object is a row, or a table's columns, or has rows in arrays or under their ids."""
    column = source.columns.text
    try:
        value, _ = scanner.value(advance=False)
    except TooLongError as error:
        yield from _large_object_rows(scanner, source, error)
        return
    if has_content(value, column) or _is_split(value):
        yield from _transposed(_item(scanner), column)
        return
    del value
    line, fields = scanner.line, _Fields(scanner, source)
    yield from fields.rows()
    if not fields.has_rows:
        yield Item(line, fields.others, "")  # whose fields the error can list


def _large_object_rows(scanner: Scanner, source: Source, too_long: InputError) -> Iterator[Item]:
    line, column = scanner.line, source.columns.text
    with tempfile.TemporaryFile() as spool:
        columns = SpooledColumns(cast(BinaryIO, spool))
        fields = _Fields(scanner, source, columns)
        yield from fields.rows()
        rows = None if fields.has_rows else columns.rows(column)
        if rows is None and has_content(fields.others, column):
            raise too_long  # It is a single row.
        if rows is None and not fields.has_rows:
            yield Item(line, fields.others, "")
        try:
            yield from (Item(line, row, str(value_of(row, column))) for row in rows or ())
        except ValueError as error:
            raise source.lines.error(line, f"the object is no table, as {error}.") from None


class _Fields:
    """Streams the fields of an object that is not itself a row."""

    def __init__(
        self, scanner: Scanner, source: Source, columns: SpooledColumns | None = None
    ) -> None:
        """`columns` gets what may yet turn out to be the columns of a table."""
        self._scanner, self._source, self._columns = scanner, source, columns
        self._column = source.columns.text
        self.has_rows = False
        self.others: Row = {}  # the names of the fields that hold no rows

    def rows(self) -> Iterator[Item]:
        scanner, under_ids, without_text = self._scanner, 0, 0
        for name in scanner.names():
            sign = scanner.peek()
            if sign == "[":
                yield from self._array_rows(name)
            elif item := self._object_or_scalar(name):
                self.has_rows, under_ids = True, under_ids + 1
                yield item._replace(value={"id": name} | item.value)
                continue
            without_text += sign == "{"
            if not self.has_rows or has_content({name: None}, self._column):
                self.others.setdefault(name)
        if under_ids and without_text:
            self._source.notice(
                "JSON objects without a text, beside rows, are not read", without_text
            )

    def _array_rows(self, name: str) -> Iterator[Item]:
        holds_rows, before = False, 0
        for _ in self._scanner.items("[", "]"):
            item = _item(self._scanner)
            if not holds_rows and has_content(item.value, self._column):
                holds_rows = self.has_rows = True
                yield from repeat(Item(item.line, {}, ""), before)  # to be rejected
            if holds_rows:
                yield item
                continue
            before += 1
            self._keep(name, None, item.value)
            if not self.has_rows and isinstance(item.value, dict):
                self.others |= dict.fromkeys(item.value)

    def _object_or_scalar(self, name: str) -> Item | None:
        """Read a field's value, and return it if it is a row."""
        scanner = self._scanner
        try:
            item = _item(scanner)
        except TooLongError:
            if scanner.peek() != "{":
                raise
            for key in scanner.names():
                if has_content({key: None}, self._column):
                    raise
                self._keep(name, key, scanner.value()[0])
            return None
        if has_content(item.value, self._column):
            return item
        for key, value in item.value.items() if isinstance(item.value, dict) else ():
            self._keep(name, key, value)
        return None

    def _keep(self, name: str, key: str | None, value: Any) -> None:
        if self._columns and not self.has_rows:
            self._columns.add(name, key, value)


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
    if value is None:  # The line is over the limit, or is cut short.
        return not _begins_as_row(text, head.text_column)
    return not _is_row(value, head.text_column)


def _is_row(fields: Row, column: str) -> bool:
    return "tokens" in fields or isinstance(value_of(fields, column), str)


def _begins_as_row(text: str, column: str) -> bool:
    """Whether an unfinished object has a text, or no array or object among its fields."""
    place, decoder, is_nested = 0, json.JSONDecoder(), False
    while field := _FIELD_NAME.match(text, place):
        is_nested = is_nested or text.startswith(("[", "{"), field.end())
        value: Any = "" if text.startswith('"', field.end()) else None
        try:
            value, place = decoder.raw_decode(text, field.end())
        except (ValueError, RecursionError):
            place = len(text)
        if _is_row({field[1][1:-1]: value}, column):
            return True
    return not is_nested


JSON = Format("json", "JSON", read=read, recognises=_is_json, has_columns=True)
