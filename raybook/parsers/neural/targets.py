"""Training sentences as the arrays that the network's losses are computed from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raybook.algorithms.colouring import colour
from raybook.algorithms.links import Links, first_words, span_keys
from raybook.corpus.arrays import Array, owners_of
from raybook.corpus.batch import Batch
from raybook.learning.classifier import UNKNOWN
from raybook.parsers.neural.spec import NetworkSpec
from raybook.parsers.neural.vocabulary import UNSEEN
from raybook.steps.analysis import Gold
from raybook.steps.base import numbers_in
from raybook.steps.lemmatiser import lemma_rules


class Targets(NamedTuple):
    """Sentences padded to one length. Only `pieces` and `lengths` are the network's input."""

    pieces: Array  # by sentence, word and piece
    lengths: Array
    classes: Array  # by sentence, word and kind; UNKNOWN where there is nothing to learn
    tops: Array  # by sentence and word
    arcs: Array  # rows of sentences, heads and dependents
    labels: Array
    pages: Array  # by arc and page


def minibatches(step: NetworkSpec, bank: Batch, rng: np.random.Generator) -> list[Targets]:
    """Sentences of about one length go together, so that little is padding."""
    lengths = np.diff(bank.offsets())
    order = np.argsort(lengths + 2 * rng.random(len(bank)))
    count = max(round(lengths.sum() / step.batch_words), 1)
    ends = np.cumsum(lengths[order])
    cuts = np.flatnonzero(np.diff((ends - 1) * count // ends[-1])) + 1
    batches = list(_targets(step, bank.take(order), cuts))
    return [batches[place] for place in rng.permutation(len(batches))]


def _targets(step: NetworkSpec, bank: Batch, cuts: Array) -> Iterator[Targets]:
    gold, offsets = Gold(bank), bank.offsets()
    pieces = step.vocabulary.rows(bank.flat("tokens"))
    answers = (bank.by_token("pos"), bank.by_token("frames"), lemma_rules(bank))
    kinds = (step.tags, step.frames, step.lemma_rules)
    classes = np.stack(list(map(numbers_in, kinds, answers)), axis=1)
    tops = np.zeros(offsets[-1], np.float32)
    tops[first_words(gold.lengths, gold.tops.offsets) + gold.tops.words] = 1
    arcs = np.stack([owners_of(gold.arcs.offsets), gold.arcs.heads, gold.arcs.dependents])
    labels, pages = numbers_in(step.labels, gold.labels), _pages(gold)
    for sentences in np.split(np.arange(len(bank)), cuts):
        start, stop, lengths = sentences[0], sentences[-1] + 1, gold.lengths[sentences]
        words, own = slice(*offsets[[start, stop]]), slice(*gold.arcs.offsets[[start, stop]])
        yield Targets(
            pieces=_padded(pieces[words], lengths, UNSEEN),
            lengths=lengths.astype(np.int64),
            classes=_padded(classes[words], lengths, UNKNOWN).astype(np.int64),
            tops=_padded(tops[words], lengths, 0),
            arcs=arcs[:, own] - np.array([[start], [0], [0]]),
            labels=labels[own].astype(np.int64),
            pages=pages[own],
        )


def _pages(gold: Gold) -> Array:
    """Whether each arc is on each page. A loop has no link, and is on neither."""
    heads, dependents = gold.arcs.heads, gold.arcs.dependents
    left, right = np.minimum(heads, dependents), np.maximum(heads, dependents)
    spans = span_keys(Links(gold.lengths, gold.arcs.offsets, left, right, np.zeros_like(left)))
    pages, proper = np.zeros((len(heads), 2), np.float32), heads != dependents
    pages[proper] = colour(gold.links).T[np.searchsorted(span_keys(gold.links), spans[proper])]
    return pages


def _padded(by_word: Array, lengths: Array, padding: int) -> Array:
    is_word = np.arange(lengths.max()) < lengths[:, None]
    padded = np.full(is_word.shape + by_word.shape[1:], padding, by_word.dtype)
    padded[is_word] = by_word
    return padded
