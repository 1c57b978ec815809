"""Documents to a row for each sentence. Rows that have tokens already pass through in place."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Ints, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import TOKEN_COLUMNS
from raybook.corpus.validated import Rejection, Validated
from raybook.text.characters import NEWLINE
from raybook.text.lines import hard_breaks
from raybook.text.markup.prose import Prose
from raybook.text.markup.stripping import DEFAULT_MARKUP, strip_markup, without_hints
from raybook.text.repairs import Text, repair
from raybook.text.sentences import sentence_cuts
from raybook.text.stopwatch import Stopwatch
from raybook.text.tokens import tokenise

MAX_DOCUMENT_BYTES = 16 << 20
# Every sentence gets a copy of its document's other columns, which could grow as the square.
MAX_COPIED_BYTES = 512 << 20
_BYTES_AT_A_TIME = 1 << 19


def split_documents(
    batch: Batch, watch: Stopwatch | None = None, markup: str = DEFAULT_MARKUP
) -> Validated:
    """Split and tokenise the rows whose `tokens` are null."""
    if not batch["tokens"].null_count:
        return Validated(batch)
    watch = watch or Stopwatch()
    parts = [_split_part(part, watch, markup) for part in _parts(batch)]
    sentences = Batch.concatenate(part.batch for part in parts)
    watch.lap("tokenising")
    rejections = [rejection for part in parts for rejection in part.rejections]
    return Validated(sentences, rejections, sum(part.empty_rows for part in parts))


def _parts(batch: Batch) -> Iterator[Batch]:
    work = np.cumsum(_sizes(batch), dtype=np.int64) // _BYTES_AT_A_TIME
    for start, stop in pairwise([*np.flatnonzero(np.diff(work, prepend=-1)).tolist(), len(batch)]):
        yield batch.slice(start, stop - start)


def _sizes(batch: Batch) -> Array:
    return np.asarray(pc.binary_length(batch["text"]).fill_null(0))


def _split_part(batch: Batch, watch: Stopwatch, markup: str) -> Validated:
    is_raw, sizes = np.asarray(batch["tokens"].is_null()), _sizes(batch)
    reasons = {
        row: f"the document has {sizes[row]:,} bytes, and the limit is {MAX_DOCUMENT_BYTES:,}; "
        "divide it among several rows"
        for row in np.flatnonzero(is_raw & (sizes > MAX_DOCUMENT_BYTES)).tolist()
    }
    documents = np.flatnonzero(is_raw & (sizes > 0) & (sizes <= MAX_DOCUMENT_BYTES))
    texts = batch["text"].take(documents)
    proses, refusals = strip_markup(texts, batch["source_notes"].take(documents), markup)
    reasons |= {int(documents[number]): reason for number, reason in refusals.items()}
    watch.lap("markup")
    owners, columns = _sentences(texts, proses, watch)
    rows = documents[owners]
    counts = np.bincount(rows, minlength=len(batch))
    empty_rows = int((is_raw & (counts == 0)).sum()) - len(reasons)

    shared = batch.replace(**dict.fromkeys([*columns, *TOKEN_COLUMNS]))
    shared = shared.replace(source_notes=without_hints(shared["source_notes"]))
    if too_wide := _too_wide(shared, counts):
        reasons |= too_wide
        kept = ~np.isin(rows, list(too_wide))
        rows, columns = rows[kept], {name: values.filter(kept) for name, values in columns.items()}
    sentences = _named(shared.take(rows).replace(**columns))
    if not is_raw.all():
        tokenised = np.flatnonzero(~is_raw)
        order = np.argsort(np.concatenate([rows, tokenised]), kind="stable")
        sentences = Batch.concatenate([sentences, batch.take(tokenised)]).take(order)
    rejections = [
        Rejection(None, batch["id"][row].as_py(), reasons[row]) for row in sorted(reasons)
    ]
    watch.lap("tokenising")
    return Validated(sentences, rejections, empty_rows)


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


def _sentences(
    texts: pa.Array, proses: dict[int, Prose], watch: Stopwatch
) -> tuple[Array, dict[str, pa.Array]]:
    """The document of each sentence, and the columns that the text alone decides.

    Tokens are cut from the prose of the documents that have markup, and all else from their source.
    """
    source = shown = Text.of(texts)
    if proses:
        has_markup = np.isin(np.arange(len(texts)), list(proses))
        stripped = pa.array([prose.text for prose in proses.values()], pa.string())
        shown = Text.of(pc.replace_with_mask(texts, has_markup, stripped))
    breaks = hard_breaks(shown.outline, shown.bounds)
    after_letters = repair(shown)
    breaks = breaks[shown.outline[breaks] == NEWLINE]  # Others now lie inside a word.
    cuts = sentence_cuts(shown.outline, np.sort(np.append(shown.bounds, breaks)))
    cuts = np.sort(np.append(cuts, after_letters))
    watch.lap("splitting")

    offsets, starts, ends = tokenise(shown.outline, cuts)
    offsets = offsets[np.diff(offsets, prepend=-1) > 0]  # Blank stretches are no sentences.
    tokens = shown.cut(starts, ends)
    documents = np.searchsorted(shown.bounds, starts[offsets[:-1]], side="right") - 1
    if proses:
        _move_to_source(starts, ends, proses, shown.bounds, source.bounds)
    first, last = starts[offsets[:-1]], ends[offsets[1:] - 1]
    numbers = np.arange(len(first)) - np.searchsorted(documents, documents)
    origins = first[owners_of(offsets)]
    return documents, {
        "sentence_number": pa.array(numbers, pa.int32()),
        "doc_offset": pa.array(first - source.bounds[documents], pa.int64()),
        "text": source.cut(first, last),
        "tokens": pa.ListArray.from_arrays(offsets, tokens),
        "starts": pa.ListArray.from_arrays(offsets, starts - origins),
        "ends": pa.ListArray.from_arrays(offsets, ends - origins),
    }


def _move_to_source(
    starts: Ints, ends: Ints, proses: dict[int, Prose], shown_bounds: Ints, source_bounds: Ints
) -> None:
    firsts = np.searchsorted(starts, shown_bounds).astype(np.int32)
    owners = owners_of(firsts)
    starts -= shown_bounds[owners]
    ends -= shown_bounds[owners]
    for document, prose in proses.items():
        own = slice(firsts[document], firsts[document + 1])
        starts[own], ends[own] = prose.locate(starts[own], ends[own])
    starts += source_bounds[owners]
    ends += source_bounds[owners]
