"""Predicting for each word, before any arc is chosen, what kind of predicate it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Hashes, offsets_of
from raybook.learning.strings import hash_names
from raybook.steps.analysis import Analysis, Gold
from raybook.steps.base import Arrays, named
from raybook.steps.word_classifier import WordClassifier


@dataclass(frozen=True, kw_only=True)
class _Supertagger(WordClassifier):
    @cached_property
    def hashes(self) -> Hashes:
        return hash_names(self.names)


class FramePredictor(_Supertagger):
    """The frame column of SDP 2015. It is written out, and is the attribute `frame`."""

    assigns = ("frame",)

    def answers(self, gold: Gold) -> pa.Array:
        return gold.batch.by_token("frames")

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        chosen = self.predict(analysis, arrays)
        analysis.words.set("frame", self.hashes[chosen])
        analysis.fill("frames", named(self.names, chosen))


class ValencyPredictor(_Supertagger):
    """The attribute `valency`: the labels and sides of a word's arcs, as any graph bank has."""

    assigns = ("valency",)

    def answers(self, gold: Gold) -> pa.Array:
        return valencies(gold)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        analysis.words.set("valency", self.hashes[self.predict(analysis, arrays)])


def valencies(gold: Gold) -> pa.Array:
    """Such as `<ARG1 >ARG2 /<*`: the outgoing arcs, the sides of incoming ones, `*` for a top."""
    first, count = first_words(gold.lengths, gold.arcs.offsets), int(gold.lengths.sum())
    heads, dependents = first + gold.arcs.heads, first + gold.arcs.dependents
    sides = pc.if_else(dependents < heads, "<", ">")
    arcs = pc.binary_join_element_wise(sides, gold.labels.dictionary_decode(), "")
    by_head = pa.ListArray.from_arrays(offsets_of(np.bincount(heads, minlength=count)), arcs)
    incoming = np.zeros(count, np.int32)
    np.bitwise_or.at(incoming, dependents, np.where(heads < dependents, 1, 2).astype(np.int32))
    incoming[first_words(gold.lengths, gold.tops.offsets) + gold.tops.words] |= 4
    marks = [f"/{sides}{top}" for top in ("", "*") for sides in ("", "<", ">", "<>")]
    governed = pa.array(marks).take(incoming)
    return pc.binary_join_element_wise(pc.binary_join(by_head, " "), governed, " ")
