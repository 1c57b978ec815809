"""The text that a row repeats: its sentence, or its piece of one that was parsed in pieces."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.corpus.strings import buffers_of
from raybook.extraction.anchors import Anchored
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.lexicon import PUNCTUATION
from raybook.extraction.events.event_rows import EventRows

_PIECE_TOKENS = 200  # for a long stretch in which the graph shows no end of a piece


class Excerpts(NamedTuple):
    """For each row, bytes of the batch's texts, and their offset in the sentence in characters."""

    first_bytes: Array
    end_bytes: Array
    origins: Array


def excerpts(batch: Batch, anchored: Anchored, trees: ClauseTrees, found: EventRows) -> Excerpts:
    """A row that has phrases in several pieces gets them all."""
    rows, phrases = found
    sentences, (bounds, _) = rows["sentence"].copy(), buffers_of(anchored.texts)
    result = Excerpts(bounds[sentences], bounds[sentences + 1], np.zeros(len(rows), np.int32))
    is_split = np.array(pc.equal(batch["status"], pa.scalar("split")).fill_null(False))
    if not is_split.any():
        return result
    first = np.where(rows["predicate"] > 0, rows["predicate"], rows["word"])
    last = first.copy()
    np.minimum.at(first, phrases["row"], phrases["first"])
    np.maximum.at(last, phrases["row"], phrases["last"])
    offsets = batch.offsets()
    for sentence in np.flatnonzero(is_split).tolist():
        own = slice(*np.searchsorted(sentences, [sentence, sentence + 1]))
        cuts = _cuts(batch.slice(sentence, 1), trees.sentence(sentence))
        anchors = anchored.anchors[offsets[sentence] : offsets[sentence + 1]]
        opening = anchors[cuts[np.searchsorted(cuts, first[own]) - 1]]
        closing = anchors[cuts[np.searchsorted(cuts, last[own])] - 1]
        result.first_bytes[own], result.origins[own] = opening["first_byte"], opening["start"]
        result.end_bytes[own] = closing["end_byte"]
    return result


def _cuts(sentence: Batch, words: Array) -> Array:
    """The token at which each piece starts, and the end of the last.

    A graph does not store its pieces. But each has its own top, and no arc leaves it.
    """
    arcs, length = sentence.arcs(), len(words) - 2
    opened = np.bincount(np.minimum(arcs.heads, arcs.dependents) + 1, minlength=length + 1)
    closed = np.bincount(np.maximum(arcs.heads, arcs.dependents) + 1, minlength=length + 1)
    is_free = np.cumsum(opened - closed) == 0
    follows_punctuation = words["tag"][:-1] & PUNCTUATION != 0
    merits = is_free * (1 + follows_punctuation)
    cuts = [0]
    for top, next_top in pairwise(np.unique(sentence.tops().words)):
        between = merits[top + 1 : next_top + 1]
        if between.any():
            cuts.append(top + 1 + between.argmax())
    for start, stop in pairwise([*cuts, length]):
        if stop - start > 2 * _PIECE_TOKENS:
            cuts += range(start + _PIECE_TOKENS, stop, _PIECE_TOKENS)
    return np.array([*sorted(cuts), length])
