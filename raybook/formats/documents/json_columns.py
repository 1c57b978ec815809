"""A table that was saved as JSON a column at a time, and is too large to decode at once."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple

from raybook.formats.base.names import first_step
from raybook.formats.base.rows import Row
from raybook.formats.streams.views import window


class _Column(NamedTuple):
    start: int
    stop: int
    length: int


class SpooledColumns:
    """The arrays and objects of a JSON object, in a temporary file with a line for each item."""

    def __init__(self, spool: BinaryIO) -> None:
        self._spool = spool
        self._columns: dict[str, _Column] = {}

    def add(self, name: str, key: str | None, value: Any) -> None:
        """Append to the column that was begun last. The items of an array have no key."""
        start = self._spool.tell()
        stop = start + self._spool.write(json.dumps([key, value]).encode() + b"\n")
        start, _, length = self._columns.get(name, (start, stop, 0))
        self._columns[name] = _Column(start, stop, length + 1)

    def rows(self, text_column: str) -> Iterable[Row] | None:
        """None if the columns are no table of texts. Raises ValueError where they do not align."""
        if first_step(tuple(self._columns), text_column):
            return self._zipped()
        if self._columns.keys() >= {"columns", "data"}:  # pandas' `split`
            names = [str(name) for _, name in self._items("columns")]
            rows = (values if type(values) is list else () for _, values in self._items("data"))
            return (dict(zip(names, values, strict=False)) for values in rows)
        return None

    def _zipped(self) -> Iterator[Row]:
        if len({column.length for column in self._columns.values()}) > 1:
            raise ValueError("its columns differ in length")
        for items in zip(*map(self._items, self._columns), strict=True):
            keys, values = zip(*items, strict=True)
            if len(set(keys)) > 1:
                raise ValueError("its columns differ in the order of their rows")
            yield dict(zip(self._columns, values, strict=True))

    def _items(self, name: str) -> Iterator[tuple[str | None, Any]]:
        start, stop, _ = self._columns[name]
        return map(json.loads, window(self._spool, start, stop))
