"""The document stage: the steps that run once the sentences of whole documents are parsed.

A graph depends only on its sentence, and all that a step fills in only on its document.
"""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Flags, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import IS_ENGLISH
from raybook.documents.categorical import flags
from raybook.documents.documents import Documents
from raybook.documents.language import identify_language
from raybook.documents.who import resolve_references
from raybook.documents.words import Words

STEPS: tuple[Callable[[Documents], None], ...] = (
    identify_language,
    resolve_references,
)

_TOKENS_AT_A_TIME = 250_000  # A run of the steps costs some milliseconds, however small.


def annotate_each(batch: Batch) -> Batch:
    """Graphs that came without the stage's columns, each as a document of its own."""
    is_new = flags(batch[IS_ENGLISH].is_null())
    if not is_new.any():
        return batch
    new, old = np.flatnonzero(is_new), np.flatnonzero(~is_new)
    alone = np.ones(len(new), np.bool_)
    annotated = annotate(batch.take(new) if len(old) else batch, alone, alone)
    if not len(old):
        return annotated
    return Batch.concatenate([annotated, batch.take(old)]).take(np.argsort(np.append(new, old)))


def annotate(
    batch: Batch, opens_document: Flags, opens_paragraph: Flags, plain: pa.Array | None = None
) -> Batch:
    """`plain` has the tokens in their plain spellings, if those are known already."""
    if not len(batch):
        return batch
    bounds = np.append(np.flatnonzero(opens_document), len(batch))
    parts, offsets = [], batch.offsets()[bounds]
    for first, stop in runs_by_size(np.diff(offsets), _TOKENS_AT_A_TIME):
        rows = slice(bounds[first], bounds[stop])
        part = batch.slice(rows.start, rows.stop - rows.start)
        words = Words(part, None if plain is None else plain[offsets[first] : offsets[stop]])
        documents = Documents(words, opens_document[rows], opens_paragraph[rows])
        for step in STEPS:
            step(documents)
        parts.append(documents.batch)
    return parts[0] if len(parts) == 1 else Batch.concatenate(parts)
