"""What became of some input rows: valid sentences, rejected rows, and rows with nothing in them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from raybook.corpus.batch import Batch
from raybook.errors import InputError


class Rejection(NamedTuple):
    """A row that cannot be parsed. `row` counts from 0 in its file, where that is known."""

    row: int | None
    id: str | None
    reason: str

    def describe(self, source: str) -> str:
        row = "" if self.row is None else f", row {self.row}"
        return f"{source}{row} (id {self.id}): {self.reason}"


class Validated(NamedTuple):
    batch: Batch
    rejections: Sequence[Rejection] = ()
    empty_rows: int = 0
    filtered_out: Mapping[str, int] = {}  # the counts of graphs that lack a search's lemmas

    def strictly(self, source: str) -> Batch:
        """The batch, for callers with no place to put rejected rows."""
        if self.rejections:
            raise InputError(f"{self.rejections[0].describe(source)}. Mend or remove the row.")
        return self.batch
