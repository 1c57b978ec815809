"""Documents to a row for each sentence. Rows that have tokens already pass through in place."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA, TOKEN_COLUMNS
from raybook.corpus.validated import Rejection, Validated
from raybook.text.markup.stripping import DEFAULT_MARKUP, strip_markup, without_hints
from raybook.text.segmentation import SENTENCE_COLUMNS, Segmentation
from raybook.text.stopwatch import Stopwatch

MAX_DOCUMENT_BYTES = 16 << 20
# A longer document is parsed a section at a time, so that memory does not grow with its graphs.
SECTION_CHARACTERS = 1 << 20
# Every sentence gets a copy of its document's other columns, which could grow as the square.
MAX_COPIED_BYTES = 512 << 20

_BYTES_AT_A_TIME = 1 << 19


class Section(NamedTuple):
    """The sentences of some whole documents, or of a stretch of a long one."""

    sentences: Batch  # without the kept columns
    rows: Array  # for each sentence, the input row that it comes from
    rejections: Sequence[Rejection] = ()
    empty_rows: int = 0


def split_documents(batch: Batch, markup: str = DEFAULT_MARKUP) -> Validated:
    """Split and tokenise the rows whose `tokens` are null."""
    parts = list(split_in_sections(batch, Stopwatch(), markup))
    return Validated(
        Batch.concatenate(with_kept_columns(part.sentences, batch, part.rows) for part in parts),
        [rejection for part in parts for rejection in part.rejections],
        sum(part.empty_rows for part in parts),
    )


def with_kept_columns(sentences: Batch, given: Batch, rows: Array) -> Batch:
    """The sentences with the user's columns of their `rows` in `given`."""
    result = sentences.rows
    for field in given.kept:
        result = result.append_column(field, given[field.name].take(rows))
    return Batch(result)


def split_in_sections(batch: Batch, watch: Stopwatch, markup: str) -> Iterator[Section]:
    """At least one section. Where a document is divided depends on nothing but the document."""
    if not batch["tokens"].null_count:
        yield Section(Batch(batch.rows.select(SCHEMA.names)), np.arange(len(batch)))
        return
    sizes = _sizes(batch)
    long = np.flatnonzero(sizes > SECTION_CHARACTERS).tolist()
    starts = {start for start, _ in runs_by_size(sizes, _BYTES_AT_A_TIME)}
    for start, stop in pairwise(sorted({*starts, *long, *(row + 1 for row in long), len(batch)})):
        for section in _split(batch.slice(start, stop - start), watch, markup):
            watch.lap("tokenising")
            yield section._replace(rows=section.rows + start)


def _sizes(batch: Batch) -> Array:
    return np.asarray(pc.binary_length(batch["text"]).fill_null(0))


def _split(batch: Batch, watch: Stopwatch, markup: str) -> Iterator[Section]:
    if batch["text"].nbytes > SECTION_CHARACTERS:
        pa.default_memory_pool().release_unused()  # Reading it left several times its size.
    is_raw, sizes = np.asarray(batch["tokens"].is_null()), _sizes(batch)
    reasons = {
        row: f"the document has {sizes[row]:,} bytes, and the limit is {MAX_DOCUMENT_BYTES:,}; "
        "divide it among several rows"
        for row in np.flatnonzero(is_raw & (sizes > MAX_DOCUMENT_BYTES)).tolist()
    }
    documents = np.flatnonzero(is_raw & (sizes > 0) & (sizes <= MAX_DOCUMENT_BYTES))
    texts = batch["text"] if len(documents) == len(batch) else batch["text"].take(documents)
    proses, refusals = strip_markup(texts, batch["source_notes"].take(documents), markup)
    reasons |= {int(documents[number]): reason for number, reason in refusals.items()}
    watch.lap("markup")
    segmentation = Segmentation(texts, proses, SECTION_CHARACTERS)
    watch.lap("splitting")

    owners = documents[segmentation.documents]
    counts = np.bincount(owners, minlength=len(batch))
    empty_rows = int((is_raw & (counts == 0)).sum()) - len(reasons)
    shared = batch.replace(**dict.fromkeys([*SENTENCE_COLUMNS, *TOKEN_COLUMNS]))
    shared = shared.replace(source_notes=without_hints(shared["source_notes"]))
    too_wide = _too_wide(shared, counts)
    rejections = [
        Rejection(None, batch["id"][row].as_py(), reason)
        for row, reason in sorted((reasons | too_wide).items())
    ]
    shared, tokenised = Batch(shared.rows.select(SCHEMA.names)), np.flatnonzero(~is_raw)
    runs = segmentation.runs(SECTION_CHARACTERS) if len(batch) == 1 else [(0, len(owners))]
    for start, stop in runs:
        rows, columns = owners[start:stop], segmentation.columns(start, stop)
        if too_wide:
            kept = ~np.isin(rows, list(too_wide))
            rows, columns = rows[kept], {name: it.filter(kept) for name, it in columns.items()}
        sentences = _named(shared.take(rows).replace(**columns))
        if len(tokenised):
            given = Batch(batch.rows.select(SCHEMA.names)).take(tokenised)
            rows = np.concatenate([rows, tokenised])
            order = np.argsort(rows, kind="stable")
            sentences, rows = Batch.concatenate([sentences, given]).take(order), rows[order]
        yield Section(sentences, rows, rejections, empty_rows)
        rejections, empty_rows = [], 0


def _too_wide(shared: Batch, counts: Array) -> dict[int, str]:
    suspects = np.flatnonzero(counts * shared.rows.get_total_buffer_size() > MAX_COPIED_BYTES)
    return {
        row: f"copying its other columns to its {counts[row]:,} sentences would take {size:,} "
        f"bytes, and the limit is {MAX_COPIED_BYTES:,}; keep fewer columns"
        for row in suspects.tolist()
        if (size := counts[row] * _own_bytes(shared.slice(row, 1))) > MAX_COPIED_BYTES
    }


def _own_bytes(row: Batch) -> int:
    return sum(column.nbytes for column in row.rows.columns if not column.null_count)


def _named(sentences: Batch) -> Batch:
    numbers = sentences["sentence_number"].cast(pa.string())
    return sentences.replace(
        id=pc.binary_join_element_wise(sentences["id"], numbers, "-"),
        doc_id=pc.coalesce(sentences["doc_id"], sentences["id"]),
    )
