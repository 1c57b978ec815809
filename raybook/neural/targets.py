"""Training sentences as the arrays that the network's losses are computed from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.algorithms.colouring import colour
from raybook.algorithms.links import Links, first_words, span_keys
from raybook.corpus.arrays import Array, owners_of
from raybook.corpus.batch import Batch
from raybook.learning.classifier import UNKNOWN
from raybook.neural.encoders.base import padded
from raybook.neural.heads.registry import WORD_HEADS
from raybook.neural.spec import NetworkSpec
from raybook.steps.analysis import Gold
from raybook.steps.base import numbers_in


class Targets(NamedTuple):
    """The answers for sentences that are padded to one length."""

    has_graph: Array  # by sentence; one without teaches only tags and lemmas
    classes: Array  # by sentence, word and head; UNKNOWN where there is nothing to learn
    tops: Array  # by sentence and word
    arcs: Array  # rows of sentences, heads and dependents
    labels: Array
    pages: Array  # by arc and page


class Minibatch(NamedTuple):
    tokens: pa.Array
    lengths: Array
    targets: Targets


def minibatches(spec: NetworkSpec, bank: Batch, rng: np.random.Generator) -> list[Minibatch]:
    """Sentences of about one length go together, so that little is padding."""
    lengths = np.diff(bank.offsets())
    costs = spec.encoder.costs(bank.flat("tokens"), bank.offsets())
    order = np.argsort(costs + 2 * rng.random(len(bank)))
    count = max(round(lengths.sum() / spec.batch_words), 1)
    ends = np.cumsum(lengths[order])
    cuts = np.flatnonzero(np.diff((ends - 1) * count // ends[-1])) + 1
    batches = list(_targets(spec, bank.take(order), cuts))
    return [batches[place] for place in rng.permutation(len(batches))]


def _targets(spec: NetworkSpec, bank: Batch, cuts: Array) -> Iterator[Minibatch]:
    gold, offsets = Gold(bank), bank.offsets()
    tokens, has_graph = bank.flat("tokens"), np.array(bank["arcs"].is_valid())
    classes = np.empty((len(tokens), len(spec.heads)), np.int64)
    for place, (name, inventory) in enumerate(spec.heads.items()):
        classes[:, place] = numbers_in(inventory, WORD_HEADS[name].answers(bank))
    tops = np.zeros(offsets[-1], np.float32)
    tops[first_words(gold.lengths, gold.tops.offsets) + gold.tops.words] = 1
    arcs = np.stack([owners_of(gold.arcs.offsets), gold.arcs.heads, gold.arcs.dependents])
    labels, pages = numbers_in(spec.labels, gold.labels), _pages(gold)
    for sentences in np.split(np.arange(len(bank)), cuts):
        start, stop, lengths = sentences[0], sentences[-1] + 1, gold.lengths[sentences]
        words, own = slice(*offsets[[start, stop]]), slice(*gold.arcs.offsets[[start, stop]])
        targets = Targets(
            has_graph=has_graph[start:stop],
            classes=padded(classes[words], lengths, UNKNOWN),
            tops=padded(tops[words], lengths, 0),
            arcs=arcs[:, own] - np.array([[start], [0], [0]]),
            labels=labels[own].astype(np.int64),
            pages=pages[own],
        )
        yield Minibatch(tokens[words], lengths.astype(np.int64), targets)


def _pages(gold: Gold) -> Array:
    """Whether each arc is on each page. A loop has no link, and is on neither."""
    heads, dependents = gold.arcs.heads, gold.arcs.dependents
    left, right = np.minimum(heads, dependents), np.maximum(heads, dependents)
    spans = span_keys(Links(gold.lengths, gold.arcs.offsets, left, right, np.zeros_like(left)))
    pages, proper = np.zeros((len(heads), 2), np.float32), heads != dependents
    pages[proper] = colour(gold.links).T[np.searchsorted(span_keys(gold.links), spans[proper])]
    return pages
