"""A batch of graphs to a table of events."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.extraction.anchors import anchor
from raybook.extraction.columns import Columns
from raybook.extraction.rows import find_rows
from raybook.extraction.schema import event_schema
from raybook.extraction.score import scores
from raybook.extraction.words import words_of

# A job records it. Raise it whenever equal graphs come to give other rows, as a test demands.
RULES_VERSION = 1

_TOKENS_AT_A_TIME = 100_000
# Each row repeats its sentence, so the rows of one long sentence can be far larger than it.
_BYTES_AT_A_TIME = 16 << 20


def extract_events(batch: Batch) -> Iterator[pa.RecordBatch]:
    """The events of parsed sentences, in their order, as one or more batches."""
    kept = batch.kept.names
    schema = event_schema(map(batch.rows.schema.field, kept))
    for start, stop in _runs(np.diff(batch.offsets()), _TOKENS_AT_A_TIME):
        part = batch.slice(start, stop - start)
        anchored = anchor(part)
        words = words_of(part, anchored.anchors)
        found = find_rows(words)
        score = scores(words, found)
        sentences = {"sentence_id": part["id"], "doc_id": part["doc_id"], "text": anchored.texts}
        sentences |= {name: part[name] for name in kept}
        sizes = _sizes(pa.record_batch(sentences))[found.rows["sentence"]]
        for first, last in _runs(sizes, _BYTES_AT_A_TIME):
            some = found.slice(first, last)
            columns = {
                name: values.take(some.rows["sentence"]) for name, values in sentences.items()
            }
            columns |= Columns(part, anchored, some).all() | {"score": score[first:last]}
            yield pa.record_batch([columns[name] for name in schema.names], schema=schema)


def _runs(sizes: Array, limit: int) -> list[tuple[int, int]]:
    """Cut items into at least one run, each of about `limit` in size."""
    cuts = np.flatnonzero(np.diff((np.cumsum(sizes, dtype=np.int64) - sizes) // limit)) + 1
    return list(zip([0, *cuts.tolist()], [*cuts.tolist(), len(sizes)], strict=True))


def _sizes(sentences: pa.RecordBatch) -> Array:
    """Each sentence's bytes: exactly for strings, and on average for other types."""
    sizes = np.zeros(len(sentences), np.int64)
    for column in sentences.columns:
        if pa.types.is_string(column.type):
            sizes += pc.binary_length(column).fill_null(0).to_numpy()
        else:
            sizes += column.nbytes // max(len(column), 1)
    return sizes
