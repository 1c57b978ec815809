"""The lemmatiser, which picks for each word a rule that turns it into its lemma.

A rule such as `l3:y` says: lower the case (`k` keeps it), cut 3 characters off, and add `y`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, Ints
from raybook.corpus.batch import Batch
from raybook.corpus.strings import buffers_of
from raybook.jit import kernel
from raybook.steps.analysis import Analysis, Gold
from raybook.steps.base import Arrays
from raybook.steps.word_classifier import WordClassifier

_EVERYTHING = 9999


class _Rules(NamedTuple):
    lowers: Flags
    cuts: Ints
    bounds: Ints  # of the endings
    endings: Array


@dataclass(frozen=True, kw_only=True)
class Lemmatiser(WordClassifier):
    assigns = ("lemma",)

    def answers(self, gold: Gold) -> pa.Array:
        return lemma_rules(gold.batch)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        set_lemmas(analysis, self.names, lambda: self.predict(analysis, arrays))


def set_lemmas(analysis: Analysis, names: tuple[str, ...], choose: Callable[[], Ints]) -> None:
    """If lemmas are missing, `choose` gives each word's rule as a place in `names`."""
    batch = analysis.batch
    if batch["lemmas"].null_count:
        chosen, tokens, rules = choose(), batch.flat("tokens"), _compiled(names)
        stems = pc.if_else(rules.lowers[chosen], pc.utf8_lower(tokens), tokens)
        buffers = map(pa.py_buffer, _rewrite(*buffers_of(stems), chosen, rules))
        analysis.fill("lemmas", pa.StringArray.from_buffers(len(tokens), *buffers))
    analysis.words.set_lemmas(analysis.columns.get("lemmas", batch["lemmas"]).flatten())


@cache
def _compiled(names: tuple[str, ...]) -> _Rules:
    edits, endings = zip(*(rule.split(":", 1) for rule in names), strict=True)
    lowers = np.array([edit[0] == "l" for edit in edits])
    cuts = np.array([int(edit[1:]) for edit in edits], np.int32)
    return _Rules(lowers, cuts, *buffers_of(pa.array(endings, pa.string())))


def lemma_rules(batch: Batch) -> pa.Array:
    """Each word's rule; null where it has no lemma."""
    tokens, lemmas = batch.flat("tokens").to_pylist(), batch.by_token("lemmas").to_pylist()
    return pa.array(map(_rule, tokens, lemmas), pa.string(), size=len(tokens))


@lru_cache(maxsize=1 << 17)
def _rule(token: str, lemma: str | None) -> str | None:
    if lemma is None:
        return None
    lowered, kept = (shared_start(stem, lemma) for stem in (token.lower(), token))
    case, stem, shared = ("l", token.lower(), lowered) if lowered >= kept else ("k", token, kept)
    return f"{case}{len(stem) - shared if shared else _EVERYTHING}:{lemma[shared:]}"


def shared_start(one: str, other: str) -> int:
    differing = (place for place, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


@kernel
def _rewrite(bounds: Ints, text: Array, chosen: Ints, rules: _Rules) -> tuple[Ints, Array]:
    room = bounds[-1] - bounds[0]
    for rule in chosen:
        room += rules.bounds[rule + 1] - rules.bounds[rule]
    offsets, lemmas, size = np.zeros(len(bounds), np.int32), np.empty(room, np.uint8), 0
    for word, rule in enumerate(chosen):
        start, stop, cut = bounds[word], bounds[word + 1], rules.cuts[rule]
        while cut > 0 and stop > start:
            stop -= 1
            cut -= text[stop] & 0xC0 != 0x80
        if stop == start and rules.bounds[rule] == rules.bounds[rule + 1]:
            stop = bounds[word + 1]  # No lemma is empty.
        for place in range(start, stop):
            lemmas[size] = text[place]
            size += 1
        for place in range(rules.bounds[rule], rules.bounds[rule + 1]):
            lemmas[size] = rules.endings[place]
            size += 1
        offsets[word + 1] = size
    return offsets, lemmas[:size]
