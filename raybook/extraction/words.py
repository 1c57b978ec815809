"""A batch of DM graphs as flat arrays of numbers, and one sentence of them as the rules read it."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, Ints
from raybook.corpus.batch import Arcs, Batch, Tops
from raybook.extraction.labels import add_arc, arc_kinds
from raybook.extraction.rules.lexicon import CATEGORIES, FORMS, ING, LEMMAS, PUNCTUATION, Classes
from raybook.extraction.rules.sentence import Sentence, words
from raybook.jit import routine

_ING = r"[aeiouy].*ing$"  # "bring" and "sing" have no vowel before their ending
_PUNCTUATION = r"^([^\pL\pN\p{Sc}%&#]*|-[lr][rsc]b-)$"


class Words(NamedTuple):
    """For each token, its classes in the lexicon. For each arc, its kind."""

    offsets: Ints
    forms: Array
    lemmas: Array
    tags: Array
    frames: Array
    is_glued: Flags
    arcs: Arcs
    kinds: Array
    tops: Tops


def words_of(batch: Batch, anchors: Array) -> Words:
    forms = pc.ascii_lower(batch.flat("tokens"))
    lemmas = pc.coalesce(pc.ascii_lower(batch.by_token("lemmas")), forms)
    is_ing = _matches(forms, _ING, among=pc.ends_with(forms, "ing"))
    is_punctuation = _matches(forms, _PUNCTUATION, among=pc.invert(pc.ascii_is_alnum(forms)))
    tags = _classes(batch.by_token("pos"), CATEGORIES) | is_ing * ING | is_punctuation * PUNCTUATION
    is_glued = np.zeros(len(forms), np.bool_)
    is_glued[1:] = anchors["start"][1:] == anchors["end"][:-1]
    frames = pc.dictionary_encode(batch.by_token("frames"))
    return Words(
        batch.offsets(),
        _classes(forms, FORMS),
        _classes(lemmas, LEMMAS),
        tags,
        _picked(list(map(_frame_category, frames.dictionary.to_pylist())), frames.indices),
        is_glued,
        batch.arcs(),
        arc_kinds(batch),
        batch.tops(),
    )


def _classes(strings: pa.Array, classes: Classes) -> Array:
    return _picked(list(classes.values()), pc.index_in(strings, pa.array(classes, pa.string())))


def _picked(numbers: list[int], indices: pa.Array) -> Array:
    """0 for a null index."""
    return np.array([*numbers, 0], np.int64).take(indices.fill_null(-1).to_numpy())


def _matches(strings: pa.Array, pattern: str, among: pa.Array) -> Flags:
    found = among.to_numpy(zero_copy_only=False, writable=True)
    found[found] = pc.match_substring_regex(strings.filter(among), pattern)
    return found


@cache
def _frame_category(frame: str) -> int:
    """A frame such as `v_up:e-i-p` is a type, a sense and a signature."""
    name, _, signature = frame.partition(":")
    kind = name.partition("_")[0]
    return CATEGORIES.get(kind, 0) | CATEGORIES.get(f"{kind}:{signature}", 0)


@routine
def load_sentence(batch: Words, sentence: int, s: Sentence, cells: Array) -> None:
    for word in range(len(s)):
        for field in range(cells.shape[1]):
            cells[word, field] = 0
    for word in words(s):
        w, token = s[word], batch.offsets[sentence] + word - 1
        w.form, w.lemma, w.tag = batch.forms[token], batch.lemmas[token], batch.tags[token]
        w.frame, w.is_glued = batch.frames[token], batch.is_glued[token] and word > 1
    arcs, tops = batch.arcs, batch.tops
    for arc in range(arcs.offsets[sentence], arcs.offsets[sentence + 1]):
        add_arc(s, cells, arcs.heads[arc] + 1, arcs.dependents[arc] + 1, batch.kinds[arc])
    for top in tops.words[tops.offsets[sentence] : tops.offsets[sentence + 1]]:
        s[top + 1].is_top = s[top + 1].in_graph = True
