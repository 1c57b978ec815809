"""Finding the rows that kill a worker, so that only they are rejected and not their whole shard.

A worker goes through the shard without writing output, and saves its position before each batch.
When it dies, the next worker takes that batch a row at a time. A row on which two workers in
succession die is fatal. Positions count a shard's valid rows, from 0.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace

from raybook.corpus.validated import Rejection, Validated
from raybook.storage import read_current, write_bytes

MAX_FATAL_ROWS = 20  # in one shard. With more, the machine is the likelier cause.
_MAX_UNEXPLAINED_CRASHES = 3
_REASON = (
    "it kills the worker that parses it, perhaps for lack of memory. Divide it into smaller rows; "
    "or, to try it on a larger machine, delete this shard's rejects file and run the job again"
)


@dataclass(frozen=True)
class Isolation:
    """What is known so far of the rows of a shard whose workers die."""

    fatal: frozenset[int] = frozenset()
    single_rows: tuple[range, ...] = ()  # batches that are to be parsed a row at a time
    start: int = 0  # The rows before it need no more testing.
    suspect: int | None = None  # the row on which the last worker died
    unexplained_crashes: int = 0
    position_file: str = ""

    @property
    def is_hopeless(self) -> bool:
        too_many_rows = len(self.fatal) > MAX_FATAL_ROWS
        return too_many_rows or self.unexplained_crashes > _MAX_UNEXPLAINED_CRASHES

    def divided(
        self, rows: Iterator[tuple[str, Validated]]
    ) -> Iterator[tuple[range, tuple[str, Validated]]]:
        """The batches with their positions, cut into rows where needed, and fatal rows rejected."""
        start = 0
        for url, validated in rows:
            batch = validated.batch
            positions = range(start, start + len(batch))
            start = positions.stop
            if positions not in self.single_rows:
                yield positions, (url, validated)
                continue
            no_rows = batch.slice(0, 0)
            yield range(0), (url, validated._replace(batch=no_rows))
            for offset, position in enumerate(positions):
                row = batch.slice(offset, 1)
                if position in self.fatal:
                    rejection = Rejection(None, row["id"][0].as_py(), _REASON)
                    yield range(0), (url, Validated(no_rows, [rejection]))
                else:
                    yield range(position, position + 1), (url, Validated(row))

    def save_position(self, positions: range) -> None:
        write_bytes(self.position_file, json.dumps([positions.start, positions.stop]).encode())

    def after_crash(self) -> "Isolation":
        """What the position that the dead worker had saved adds to this."""
        saved = read_current(self.position_file)
        if saved is None:  # It died while reading, or was killed from outside.
            return replace(self, unexplained_crashes=self.unexplained_crashes + 1)
        positions = range(*json.loads(saved))
        first = positions.start
        if first == self.suspect:
            return replace(self, fatal=self.fatal | {first}, start=first + 1, suspect=None)
        is_known = any(first in batch for batch in self.single_rows)
        return replace(
            self,
            single_rows=self.single_rows if is_known else (*self.single_rows, positions),
            start=first,
            suspect=first if len(positions) == 1 else None,
        )
