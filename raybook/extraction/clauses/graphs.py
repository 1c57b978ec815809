"""A batch of DM graphs as flat arrays of numbers, and one sentence of them as the rules read it."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, Ints
from raybook.corpus.batch import Arcs, Batch, Tops
from raybook.extraction.clauses.labels import add_arc, arc_kinds
from raybook.extraction.clauses.lexicon import (
    CAPITALISED,
    CATEGORIES,
    FORMS,
    ING,
    LEMMAS,
    PUNCTUATION,
)
from raybook.extraction.clauses.names import mark_names
from raybook.extraction.clauses.tree import words
from raybook.jit import i64, routine

_ING = r"[aeiouy].*ing$"  # "bring" and "sing" have no vowel before their ending
_PUNCTUATION = r"^([^\pL\pN\p{Sc}%&#]*|-[lr][rsc]b-)$"


class EncodedGraphs(NamedTuple):
    """For each token, its classes in the lexicon. For each arc, its kind."""

    offsets: Ints
    forms: Array
    lemmas: Array
    tags: Array
    frames: Array
    no_space_before: Flags
    arcs: Arcs
    kinds: Array
    tops: Tops


def lower_lemmas(batch: Batch, plain: pa.Array) -> pa.DictionaryArray:
    """Each token's lemma in lower case. A lexicon need only be asked about the distinct ones."""
    lemmas = pc.dictionary_encode(pc.coalesce(batch.by_token("lemmas"), plain))
    return pa.DictionaryArray.from_arrays(lemmas.indices, pc.ascii_lower(lemmas.dictionary))


def encode_graphs(
    batch: Batch, plain: pa.Array, anchors: Array, lemmas: pa.DictionaryArray
) -> EncodedGraphs:
    """`plain` has the tokens in their plain spellings."""
    tokens = pc.dictionary_encode(plain)
    forms, form_numbers = pc.ascii_lower(tokens.dictionary), tokens.indices.to_numpy()
    is_ing = _matches(forms, _ING, among=pc.ends_with(forms, "ing"))
    is_punctuation = _matches(forms, _PUNCTUATION, among=pc.invert(pc.ascii_is_alnum(forms)))
    spelt = np.where(is_ing, i64(ING), 0) | np.where(is_punctuation, i64(PUNCTUATION), 0)
    spelt |= np.where(
        pc.utf8_is_upper(pc.utf8_slice_codeunits(tokens.dictionary, 0, 1)), i64(CAPITALISED), 0
    )
    form_classes = look_up(forms, FORMS)[form_numbers]
    tags = look_up(batch.by_token("pos"), CATEGORIES) | spelt[form_numbers]
    mark_names(batch, form_classes, tags)
    no_space_before = np.zeros(len(tokens), np.bool_)
    no_space_before[1:] = anchors["start"][1:] == anchors["end"][:-1]
    frames = pc.dictionary_encode(batch.by_token("frames"))
    return EncodedGraphs(
        batch.offsets(),
        form_classes,
        look_up(lemmas.dictionary, LEMMAS)[lemmas.indices.to_numpy()],
        tags,
        _take_or_zero(list(map(_frame_category, frames.dictionary.to_pylist())), frames.indices),
        no_space_before,
        batch.arcs(),
        arc_kinds(batch),
        batch.tops(),
    )


def look_up(strings: pa.Array, table: Mapping[str, int]) -> Array:
    """Each string's number in a table, or 0."""
    return _take_or_zero(list(table.values()), pc.index_in(strings, pa.array(table, pa.string())))


def _take_or_zero(numbers: list[int], indices: pa.Array) -> Array:
    """The number at each index, or 0 where the index is null."""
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
def load_sentence(batch: EncodedGraphs, sentence: int, s: Array, cells: Array) -> None:
    """Fill in the nodes of blank words, and start the clause tree from their arcs."""
    for word in words(s):
        w, token = s[word], batch.offsets[sentence] + word - 1
        w.form, w.lemma, w.tag = batch.forms[token], batch.lemmas[token], batch.tags[token]
        w.frame, w.no_space_before = batch.frames[token], batch.no_space_before[token] and word > 1
    arcs, tops = batch.arcs, batch.tops
    for arc in range(arcs.offsets[sentence], arcs.offsets[sentence + 1]):
        add_arc(s, cells, arcs.heads[arc] + 1, arcs.dependents[arc] + 1, batch.kinds[arc])
    for top in tops.words[tops.offsets[sentence] : tops.offsets[sentence + 1]]:
        s[top + 1].is_top = s[top + 1].in_graph = True
    for word in words(s):
        w = s[word]
        w.arg1, w.arg2, w.arg3 = w.arg1_arc, w.arg2_arc, w.arg3_arc
        w.conjunct, w.locates, w.subordinate_to = w.conjunct_arc, w.locates_arc, w.subordinate_arc
