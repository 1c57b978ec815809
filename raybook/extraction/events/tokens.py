"""The rows and their phrases in terms of the batch's tokens."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.extraction.events.event_rows import EventRows


class PhraseTokens(NamedTuple):
    """For each phrase, in the order of the rows and then of the sentence."""

    rows: Array
    roles: Array  # SUBJECT, OBJECT, or a later one for `others`. A RELATION is in the tuple alone.
    heads: Array
    firsts: Array
    lasts: Array  # inclusive


class RowTokens(NamedTuple):
    """For each row. Tokens count from the start of the batch."""

    sentences: Array
    predicates: Array  # or, where "be" is implied, the appositive or the title
    sources: Array  # the head of who reports or claims the event, or -1
    phrases: PhraseTokens


def row_tokens(batch: Batch, found: EventRows) -> RowTokens:
    rows, phrases = found
    shifts = batch.offsets()[rows["sentence"]] - 1
    predicates = np.where(rows["predicate"] > 0, rows["predicate"], rows["word"])
    sources = np.where(rows["source"] > 0, shifts + rows["source"], -1)
    owners = phrases["row"].copy()
    ends = (shifts[owners] + phrases[end] for end in ("head", "first", "last"))
    phrase_tokens = PhraseTokens(owners, phrases["role"].copy(), *ends)
    return RowTokens(rows["sentence"].copy(), shifts + predicates, sources, phrase_tokens)
