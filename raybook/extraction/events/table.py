"""A batch of graphs to a table of events."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import IS_ENGLISH, QUOTATIONS
from raybook.corpus.strings import buffers_of, substrings
from raybook.documents.stage import annotate_each
from raybook.extraction.anchors import Anchored, anchor
from raybook.extraction.clauses.analysis import ClauseTrees, clause_trees
from raybook.extraction.clauses.graphs import encode_graphs, lower_lemmas
from raybook.extraction.events.classifier import TreeWords
from raybook.extraction.events.columns import EventColumns
from raybook.extraction.events.control import assign_controllers
from raybook.extraction.events.doubts import UNCLEAR, Rule
from raybook.extraction.events.entities import entity_columns
from raybook.extraction.events.event_rows import EventRows, find_rows
from raybook.extraction.events.evidence import weigh_evidence
from raybook.extraction.events.excerpts import excerpts
from raybook.extraction.events.factuality import judge_clauses, judge_words
from raybook.extraction.events.keys import keys
from raybook.extraction.events.nouns import assign_noun_roles
from raybook.extraction.events.schema import event_schema, in_order
from raybook.extraction.events.score import scores
from raybook.text.normalisation import plain_tokens

# A job records it. Raise it whenever equal graphs come to give other rows, as a test demands.
RULES_VERSION = 2

_TOKENS_AT_A_TIME = 50_000
# Each row repeats its sentence, so the rows of one long sentence can be far larger than it.
_BYTES_AT_A_TIME = 16 << 20


@dataclass
class Extraction:
    """Some sentences, their clause trees, and the rows that the rules have found in them."""

    batch: Batch
    plain: pa.Array  # the tokens in their plain spellings
    anchored: Anchored
    trees: ClauseTrees
    judgements: Array  # for each word of the trees

    @cached_property
    def found(self) -> EventRows:
        found = find_rows(self.trees, self.judgements)
        is_foreign = ~self.is_english[found.rows["sentence"]]
        found.rows["doubts"][is_foreign] = UNCLEAR
        found.rows["rule"][is_foreign] = Rule.is_english
        return found

    @property
    def is_english(self) -> Flags:
        """For each sentence. One of unknown language counts as English."""
        return np.array(self.batch[IS_ENGLISH].fill_null(True))

    def tables(self) -> Iterator[pa.RecordBatch]:
        """The rows as one or more batches of the table of events."""
        batch, plain, anchored = self.batch, self.plain, self.anchored
        trees, judgements, found = self.trees, self.judgements, self.found
        schema, kept = event_schema(batch.kept), batch.rows.select(batch.kept.names)
        texts, sentences = excerpts(batch, anchored, trees, found), found.rows["sentence"].copy()
        # These are small, or need all rows of a sentence.
        whole = keys(batch["id"], trees, found.rows) | {"score": scores(trees, found)}
        whole |= entity_columns(batch, plain, trees, judgements, found)
        sizes = _sizes(kept, len(batch))[sentences] + texts.end_bytes - texts.first_bytes
        for first, last in runs_by_size(sizes, _BYTES_AT_A_TIME):
            some, owners = found.slice(first, last), sentences[first:last]
            first_bytes, end_bytes, origins = (values[first:last] for values in texts)
            columns = {
                "sentence_id": batch["id"].take(owners),
                "doc_id": batch["doc_id"].take(owners),
                "text": substrings(buffers_of(anchored.texts)[1], first_bytes, end_bytes),
                "sentence_number": batch["sentence_number"].take(owners),
                "doc_offset": pc.add(batch["doc_offset"].take(owners), origins),
                **EventColumns(batch, plain, anchored, trees, some, origins).all(),
                **{name: values[first:last] for name, values in whole.items()},
            }
            arrays = in_order(columns, [column.take(owners) for column in kept.columns])
            yield pa.record_batch(arrays, schema=schema)


def extract_events(batch: Batch) -> Iterator[pa.RecordBatch]:
    """The events of parsed sentences, in their order, as one or more batches."""
    for extraction in extractions(batch):
        yield from extraction.tables()


def extractions(batch: Batch) -> Iterator[Extraction]:
    """Run the rules over a batch, in one or more slices."""
    for start, stop in runs_by_size(np.diff(batch.offsets()), _TOKENS_AT_A_TIME):
        part = batch.slice(start, stop - start)
        if part[QUOTATIONS].null_count:
            part = annotate_each(part)
        plain, anchored = plain_tokens(part), anchor(part)
        lemmas = lower_lemmas(part, plain)
        trees = clause_trees(encode_graphs(part, plain, anchored.anchors, lemmas))
        words = TreeWords(trees, lemmas)
        assign_controllers(words)
        assign_noun_roles(words)
        judgements = judge_clauses(part, trees, lemmas)
        weigh_evidence(words, judgements)
        judge_words(trees, judgements)
        yield Extraction(part, plain, anchored, trees, judgements)


def _sizes(kept: pa.RecordBatch, count: int) -> Array:
    """Each sentence's kept bytes: exactly for strings, and on average for other types."""
    sizes = np.zeros(count, np.int64)
    for column in kept.columns:
        if pa.types.is_string(column.type):
            sizes += pc.binary_length(column).fill_null(0).to_numpy()
        else:
            sizes += column.nbytes // max(len(column), 1)
    return sizes
