"""What the reader of a text format is given, and how its sentences become batches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from raybook.corpus.batch import Batch
from raybook.corpus.validated import Validated
from raybook.formats.base.columns import Columns
from raybook.formats.base.lines import Lines
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row

_BATCH_TOKENS = 50_000


@dataclass(frozen=True)
class Source:
    lines: Lines
    columns: Columns
    id_prefix: str  # goes before the number of a row that has no id
    losses: Losses = field(default_factory=Losses)


Reader = Callable[[Source], Iterator[Validated]]


def batched(read: Callable[[Source], Iterator[Row]]) -> Reader:
    """The reader of a format whose sentences are either valid or an error."""

    def validate(source: Source) -> Iterator[Validated]:
        for rows in _lots(read(source), source.id_prefix):
            batch = Batch.from_rows(rows)
            yield Validated(batch if source.columns.gold else batch.without_gold())

    return validate


def _lots(rows: Iterator[Row], id_prefix: str) -> Iterator[list[Row]]:
    pending, tokens = [], 0
    for number, row in enumerate(rows, 1):
        row["id"] = row.get("id") or f"{id_prefix}{number}"
        pending.append(row)
        tokens += len(row["tokens"] or row["text"])
        if tokens >= _BATCH_TOKENS:
            yield pending
            pending, tokens = [], 0
    if pending:
        yield pending
