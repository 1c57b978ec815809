"""What the steps of a parser know about a batch so far, and the answers they learn from."""

from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.algorithms.links import Links, arcs_of, first_words, links_of, select
from raybook.corpus.arrays import Array, Flags, Floats, Ints
from raybook.corpus.batch import Arcs, Batch, Tops
from raybook.corpus.schema import ARC
from raybook.features.words import WordAttributes

# The fields of an analysis that its result is made of.
RESULT = ("arcs", "labels", "pages", "scores", "tops")


class ScoredArcs(NamedTuple):
    """The arcs above a network's threshold, sorted. Ends count from the batch's start."""

    heads: Ints
    dependents: Ints
    labels: pa.DictionaryArray
    scores: Floats


class Analysis:
    """Each step reads what the ones before it have set. It never holds a gold answer."""

    states: list[Any]  # a network's word states in 8 bits: `QuantisedRows` for each few sentences
    candidates: Links
    link_scores: Floats | None = None  # by page and candidate, where a network has scored them
    scored_arcs: ScoredArcs
    arcs: Arcs  # sorted by head, then dependent
    pages: Array
    scores: Floats
    labels: pa.DictionaryArray
    tops: Tops
    tree: Arcs  # where a parser predicts one beside the graph

    def __init__(self, batch: Batch) -> None:
        self.batch = batch.without_gold()
        self.ballots: list[Batch] = []  # the results of an ensemble's members, until they vote
        self._start()

    def set_aside(self) -> None:
        """Keep the result as a ballot, and forget all else that steps have set."""
        self.ballots.append(self.result())
        for name in vars(self).keys() - {"batch", "ballots"}:
            delattr(self, name)
        self._start()

    def _start(self) -> None:
        self.counts: Counter[str] = Counter()
        self.words = WordAttributes(self.batch.flat("tokens"), self.batch.offsets())
        self.tags: Ints = np.zeros(len(self.words), np.int32)  # numbered as the tagger does
        self.columns: dict[str, pa.Array] = {}  # predicted, for the output

    @cached_property
    def encoded_tokens(self) -> pa.DictionaryArray:
        """The flat tokens, for the steps that treat each distinct one once."""
        return self.batch.flat("tokens").dictionary_encode()

    def fill(self, column: str, values: pa.Array) -> None:
        """Predict a value for each word, in the sentences that came without the column."""
        predicted = pa.ListArray.from_arrays(self.words.offsets, values.cast(pa.string()))
        given = self.batch[column]
        if given.null_count == len(given):
            self.columns[column] = predicted
        elif given.null_count:
            self.columns[column] = pc.coalesce(given, predicted)

    def keep(self, links: Links, pages: Flags, scores: Floats) -> None:
        """Make the links on either page the graph."""
        kept = pages[0] | pages[1]
        self.arcs, sources = arcs_of(select(links, kept))
        sources = np.flatnonzero(kept)[sources]
        self.pages = (~pages[0, sources]).astype(np.int8)
        self.scores = scores[self.pages, sources]

    def result(self) -> Batch:
        arcs = self.arcs
        fields = (
            arcs.heads,
            arcs.dependents,
            self.labels.dictionary_decode(),
            self.pages,
            self.scores,
        )
        values = pa.StructArray.from_arrays(fields, fields=list(ARC))
        return self.batch.replace(
            arcs=pa.ListArray.from_arrays(arcs.offsets, values),
            tops=pa.ListArray.from_arrays(*self.tops),
            **self.columns,
            status=pa.repeat("ok", len(self.batch)),
        )


class Gold:
    """The right answers for a batch, in the shapes that the steps predict."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.lengths: Ints = np.diff(batch.offsets())
        arcs = batch.arcs()
        heads = first_words(self.lengths, arcs.offsets) + arcs.heads
        order = np.lexsort((arcs.dependents, heads))
        self.arcs = Arcs(arcs.offsets, arcs.heads[order], arcs.dependents[order])
        self.labels: pa.DictionaryArray = batch.labels().take(order).dictionary_encode()
        self.tops = batch.tops()

    @cached_property
    def links(self) -> Links:
        return links_of(self.arcs, self.lengths)


class Example(NamedTuple):
    analysis: Analysis
    gold: Gold
