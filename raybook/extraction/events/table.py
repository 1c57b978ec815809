"""A batch of graphs to a table of events."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, runs_by_size
from raybook.corpus.batch import Batch
from raybook.extraction.anchors import Anchored, anchor
from raybook.extraction.clauses.analysis import ClauseTrees, clause_trees
from raybook.extraction.clauses.graphs import encode_graphs
from raybook.extraction.events.columns import EventColumns
from raybook.extraction.events.event_rows import EventRows, find_rows
from raybook.extraction.events.schema import event_schema
from raybook.extraction.events.score import scores

# A job records it. Raise it whenever equal graphs come to give other rows, as a test demands.
RULES_VERSION = 1

_TOKENS_AT_A_TIME = 50_000
# Each row repeats its sentence, so the rows of one long sentence can be far larger than it.
_BYTES_AT_A_TIME = 16 << 20


class Extraction(NamedTuple):
    """Some sentences, their clause trees, and the rows that the rules have found in them."""

    batch: Batch
    anchored: Anchored
    trees: ClauseTrees
    found: EventRows

    def tables(self) -> Iterator[pa.RecordBatch]:
        """The rows as one or more batches of the table of events."""
        batch, anchored, trees, found = self
        schema, score = event_schema(batch.kept), scores(trees, found)
        sentences = {"sentence_id": batch["id"], "doc_id": batch["doc_id"], "text": anchored.texts}
        sentences |= {name: batch[name] for name in batch.kept.names}
        sizes = _sizes(pa.record_batch(sentences))[found.rows["sentence"]]
        for first, last in runs_by_size(sizes, _BYTES_AT_A_TIME):
            some = found.slice(first, last)
            columns = {
                name: values.take(some.rows["sentence"]) for name, values in sentences.items()
            }
            columns |= EventColumns(batch, anchored, trees, some).all()
            columns["score"] = score[first:last]
            yield pa.record_batch([columns[name] for name in schema.names], schema=schema)


def extract_events(batch: Batch) -> Iterator[pa.RecordBatch]:
    """The events of parsed sentences, in their order, as one or more batches."""
    for extraction in extractions(batch):
        yield from extraction.tables()


def extractions(batch: Batch) -> Iterator[Extraction]:
    """Run the rules over a batch, in one or more slices."""
    for start, stop in runs_by_size(np.diff(batch.offsets()), _TOKENS_AT_A_TIME):
        part = batch.slice(start, stop - start)
        anchored = anchor(part)
        trees = clause_trees(encode_graphs(part, anchored.anchors))
        yield Extraction(part, anchored, trees, find_rows(trees))


def _sizes(sentences: pa.RecordBatch) -> Array:
    """Each sentence's bytes: exactly for strings, and on average for other types."""
    sizes = np.zeros(len(sentences), np.int64)
    for column in sentences.columns:
        if pa.types.is_string(column.type):
            sizes += pc.binary_length(column).fill_null(0).to_numpy()
        else:
            sizes += column.nbytes // max(len(column), 1)
    return sizes
