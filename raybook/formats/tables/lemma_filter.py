"""Predicate pushdown: stored graphs without the lemmas of a search stay in the reader."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.corpus.schema import IS_ENGLISH, MENTIONS, STRINGS
from raybook.formats.base.columns import RequiredLemmas, plain_type


def may_have_lemmas(lemmas: pa.Array, required: RequiredLemmas) -> Flags:
    """Which sentences have one lemma of each set, in any case, or have yet to get theirs."""
    encoded = lemmas.flatten().dictionary_encode()
    folded = pc.replace_substring(pc.utf8_lower(encoded.dictionary.cast(pa.string())), "’", "'")
    codes, offsets = encoded.indices.fill_null(0).to_numpy(), offsets_of(_lengths(lemmas))
    has_all = np.ones(len(lemmas), np.bool_)
    for choices in required:
        is_choice = pc.is_in(folded, pa.array([it.replace("’", "'") for it in choices]))
        tokens = np.flatnonzero(np.asarray(is_choice).take(codes)) if len(folded) else codes[:0]
        sentences = np.searchsorted(offsets, tokens, side="right") - 1
        has_all &= np.bincount(sentences, minlength=len(lemmas)) > 0
    return has_all | np.asarray(lemmas.is_null())


def graphs_without_lemmas(rows: pa.RecordBatch, required: RequiredLemmas) -> Flags:
    """Which unvalidated rows can be left out. One that does not look like a graph is never."""
    names, none = rows.schema.names, np.zeros(len(rows), np.bool_)
    if not required or not {"tokens", "lemmas", "arcs"}.issubset(names):
        return none
    if plain_type(rows["lemmas"].type) != STRINGS or rows["arcs"].null_count == len(rows):
        return none
    try:
        may_match = may_have_lemmas(rows["lemmas"], required)
    except pa.ArrowInvalid:  # Not UTF-8: validation finds the row.
        return none
    lengths = _lengths(rows["tokens"])
    is_aligned = (lengths > 0) & (lengths == _lengths(rows["lemmas"]))
    return is_aligned & np.asarray(rows["arcs"].is_valid()) & ~may_match


def graph_counts(rows: pa.RecordBatch, chosen: Flags | slice = slice(None)) -> Counter[str]:
    """What a job's report counts of some rows that came with their graphs."""
    columns = {
        name: rows[name] if name in rows.schema.names else pa.nulls(len(rows))
        for name in ("tokens", "arcs", MENTIONS, IS_ENGLISH)
    }
    amounts = {
        "sentences": np.ones(len(rows), np.int64),
        "given_graphs": np.ones(len(rows), np.int64),
        "tokens": _lengths(columns["tokens"]),
        "arcs": _lengths(columns["arcs"]),
        "without_entities": np.asarray(columns[MENTIONS].is_null()),
        "non_english": ~np.asarray(columns[IS_ENGLISH].cast(pa.bool_()).fill_null(True)),
    }
    return Counter({name: int(values[chosen].sum()) for name, values in amounts.items()})


def _lengths(lists: pa.Array) -> Array:
    if lists.null_count == len(lists):
        return np.zeros(len(lists), np.int32)
    return np.asarray(pc.list_value_length(lists).fill_null(0))
