"""A batch of sentences: Arrow columns on one side, flat arrays on the other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Ints
from raybook.corpus.schema import GOLD_COLUMNS, SCHEMA, kept_fields


class Arcs(NamedTuple):
    """The arcs of a batch. Heads and dependents count from the start of their sentence."""

    offsets: Ints
    heads: Ints
    dependents: Ints


class Tops(NamedTuple):
    """The top nodes of a batch, counted from the start of their sentence."""

    offsets: Ints
    words: Ints


class Spans(NamedTuple):
    """Runs of tokens, counted from the start of their sentence. Ends are exclusive."""

    offsets: Ints
    starts: Ints
    ends: Ints


@dataclass(frozen=True)
class Batch:
    """Valid sentences, a row each: the columns of `SCHEMA`, then any that the user keeps.

    Readers vouch for a batch: per-token lists are null or as long as `tokens`, they hold no
    nulls, and arcs, tops and spans lie inside their sentence. Kernels index without checking again.
    """

    rows: pa.RecordBatch

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]]) -> Self:
        """Build a batch from a dictionary for each sentence; missing columns become null."""
        return cls(pa.RecordBatch.from_pylist(list(rows), schema=SCHEMA))

    @classmethod
    def concatenate(cls, batches: Iterable["Batch"]) -> Self:
        parts = [batch.rows for batch in batches]
        return cls(pa.concat_batches(parts)) if parts else cls.from_rows([])

    def __len__(self) -> int:
        return int(self.rows.num_rows)

    def __getitem__(self, column: str) -> pa.Array:
        return self.rows.column(column)

    def slice(self, start: int, length: int) -> "Batch":
        return Batch(self.rows.slice(start, length))

    def take(self, sentences: Any) -> "Batch":
        return Batch(self.rows.take(sentences))

    def replace(self, **columns: pa.Array | None) -> "Batch":
        """A batch with other values in some columns; None clears a column."""
        changed = {
            name: pa.nulls(len(self), self[name].type) if values is None else values
            for name, values in columns.items()
            if values is not None or self[name].null_count < len(self)
        }
        if not changed:
            return self
        schema, arrays = self.rows.schema, self.rows.columns
        for name, values in changed.items():
            arrays[schema.get_field_index(name)] = values
        return Batch(pa.RecordBatch.from_arrays(arrays, schema=schema))

    @property
    def kept(self) -> pa.Schema:
        """The user's columns."""
        return kept_fields(self.rows.schema)

    def without_gold(self) -> "Batch":
        return self.replace(**dict.fromkeys(GOLD_COLUMNS))

    def offsets(self, column: str = "tokens") -> Ints:
        """Where each sentence starts in `flat(column)`, and where the last one ends."""
        lists, offsets = self[column], np.zeros(len(self) + 1, np.int32)
        if lists.null_count == len(lists):
            return offsets
        if lists.null_count:  # A null may span values, which `flat` leaves out.
            np.cumsum(lists.value_lengths().fill_null(0).to_numpy(), out=offsets[1:])
            return offsets
        own = lists.offsets.to_numpy()
        return np.subtract(own, own[0], out=offsets)

    def flat(self, column: str) -> pa.Array:
        """The values of a list column, one sentence after the other."""
        return self[column].flatten()

    def by_token(self, column: str) -> pa.Array:
        """Like `flat`, with a null for each token of a sentence that lacks the column."""
        if not self[column].null_count:
            return self.flat(column)
        present = np.repeat(np.array(self[column].is_valid()), np.diff(self.offsets()))
        return self.flat(column).take(pa.array(np.cumsum(present) - 1, mask=~present))

    def arcs(self) -> Arcs:
        arcs = self.flat("arcs")
        heads, dependents = (_ints(arcs.field(end)) for end in ("head", "dependent"))
        return Arcs(self.offsets("arcs"), heads, dependents)

    def spans(self, column: str) -> Spans:
        starts, ends = (_ints(self.flat(column).field(end)) for end in ("start", "end"))
        return Spans(self.offsets(column), starts, ends)

    def labels(self) -> pa.Array:
        """The label of each of `arcs()`."""
        return self.flat("arcs").field("label")

    def tops(self) -> Tops:
        return Tops(self.offsets("tops"), _ints(self.flat("tops")))


def _ints(values: pa.Array) -> Ints:
    # A copy, because numba compiles a kernel again for Arrow's read-only memory.
    return np.array(values.to_numpy(zero_copy_only=False), np.int32)
