"""The columns that describe words in the CoNLL family, where a file may have three for tags."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from raybook.corpus.notes import Notes
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, Row, filled, known
from raybook.formats.graphs.head_lists import is_head


@dataclass(frozen=True)
class WordColumns:
    """Where a format puts each of our columns. Places count from 0, and the first is the ID."""

    width: int
    places: Mapping[str, tuple[int, ...]]  # read from the first that is not empty, written to all
    graph: tuple[int, ...] = ()  # left to the format

    def read(self, columns: Sequence[Sequence[str]]) -> tuple[Row, Notes]:
        """Our columns, and as notes each of the file's that `write` would not give back."""
        row: Row = {}
        for name, places in self.places.items():
            row[name] = next(filter(None, (known(columns[place]) for place in places)), None)
        row["tokens"] = row["tokens"] or columns[1]
        if heads := row.get("tree_heads"):
            is_tree = all(is_head(head, len(heads)) for head in heads)
            row["tree_heads"] = [int(head) - 1 for head in heads] if is_tree else None
        if not row.get("tree_heads"):
            row["tree_labels"] = None
        others = {
            str(place): "\t".join(columns[place])
            for place, usual in enumerate(self._usual(row))
            if place and place not in self.graph and list(usual) != list(columns[place])
        }
        return row, {"columns": others} if others else {}

    def write(self, row: Row, notes: Notes, losses: Losses) -> list[Sequence[str]]:
        columns = self._usual(row)
        for place, joined in notes.get("columns", {}).items():
            if len(cells := joined.split("\t")) == len(row["tokens"]):
                columns[int(place)] = cells
        return [losses.cells(cells) for cells in columns]

    def _usual(self, row: Row) -> list[Sequence[str]]:
        length = len(row["tokens"])
        columns: list[Sequence[str]] = [[EMPTY] * length] * self.width
        columns[0] = [str(word + 1) for word in range(length)]
        for name, places in self.places.items():
            cells = filled(row, name)
            if name == "tree_heads" and row[name]:
                cells = [str(head + 1) for head in row[name]]
            for place in places:
                columns[place] = cells
        return columns
