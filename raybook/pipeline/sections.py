"""Putting parsed sections back among their input: one numbering of entities, and kept columns."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS, QUOTATIONS
from raybook.formats.tables.batching import decoded_sizes
from raybook.text.documents import with_kept_columns
from raybook.text.token_lists import lists

KEPT_BYTES_AT_A_TIME = 16 << 20

_REFERRING = (MENTIONS, QUOTATIONS)


class EntityNumbers:
    """The document stage counts from 0 in each section. Later sections go on from the earlier."""

    def __init__(self) -> None:
        self._row, self._taken = -1, 0

    def continued(self, sentences: Batch, rows: Array) -> Batch:
        """`rows` are the input rows. Only a section of a single row can have a sequel."""
        if not len(rows) or rows[0] != rows[-1]:
            return sentences
        if rows[0] == self._row:
            shifted = {name: _shifted(sentences, name, self._taken) for name in _REFERRING}
            sentences = sentences.replace(**shifted)
        else:
            self._row, self._taken = rows[0], 0
        for name in _REFERRING:
            highest = pc.max(sentences.flat(name).field("entity")).as_py()
            self._taken = max(self._taken, 0 if highest is None else highest + 1)
        return sentences


def _shifted(sentences: Batch, column: str, shift: int) -> pa.Array:
    spans = sentences.flat(column)
    fields = dict(zip(spans.type.names, spans.flatten(), strict=True))
    fields["entity"] = pc.add(fields["entity"], pa.scalar(shift, pa.int32()))
    spans = pa.StructArray.from_arrays(fields.values(), fields=list(spans.type))
    return lists(sentences.offsets(column), spans, np.asarray(sentences[column].is_null()))


def with_kept_in_slices(sentences: Batch, given: Batch, rows: Array) -> Iterator[Batch]:
    """At least one batch. Each is sized by the copies of the kept columns that it will hold."""
    if not len(given.kept):
        yield sentences
        return
    sizes = np.sum([decoded_sizes(given[name]) for name in given.kept.names], axis=0)
    for start, stop in runs_by_size(sizes[rows], KEPT_BYTES_AT_A_TIME):
        yield with_kept_columns(sentences.slice(start, stop - start), given, rows[start:stop])
