"""Tokens that the parser never sees: spaces, as spaCy makes them, and those that were emptied."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Flags, offsets_after, offsets_of, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import SPAN_COLUMNS, TOKEN_COLUMNS
from raybook.text.characters import BLANKS
from raybook.text.token_lists import heads_within, lists, renumbered

_UNKNOWN = "_"


def _blank_tokens(sentences: Batch) -> Flags:
    return np.asarray(pc.binary_length(pc.utf8_ltrim(sentences.flat("tokens"), BLANKS))) == 0


def have_blanks(sentences: Batch) -> Flags:
    return np.diff(offsets_after(sentences.offsets(), _blank_tokens(sentences))) > 0


class WithoutBlanks:
    """`batch` has the sentences less their blank tokens. One that has no other keeps its first."""

    def __init__(self, sentences: Batch) -> None:
        self._sentences = sentences
        self._offsets = offsets = sentences.offsets()
        self._is_blank = _blank_tokens(sentences)
        self._kept = ~self._is_blank
        self._kept[offsets[:-1][np.diff(offsets_after(offsets, self._kept)) == 0]] = True
        self._kept_offsets = offsets_after(offsets, self._kept)

        columns = {}
        for name in ("tokens", *TOKEN_COLUMNS):
            missing = np.asarray(sentences[name].is_null())
            chosen = self._kept & ~missing[owners_of(offsets)]
            values, bounds = sentences.by_token(name).filter(chosen), offsets_after(offsets, chosen)
            if name == "tree_heads":
                heads, firsts = np.asarray(values), offsets[:-1][owners_of(bounds)]
                ranks = offsets_of(self._kept)
                inside = np.where(self._kept[firsts + heads], ranks[firsts + heads], -1)
                inside = np.where(heads < 0, -1, inside - ranks[firsts])
                values = pa.array(heads_within(inside, heads < 0, bounds))
            columns[name] = lists(bounds, values, missing)
        self.batch = sentences.without_gold().replace(**columns)

    def restore(self, parsed: Batch) -> Batch:
        """The sentences, with what the parser made of `batch`. What they came with is kept."""
        given = self._sentences.without_gold()
        columns = {name: self._widened(parsed, name) for name in TOKEN_COLUMNS}
        columns = {name: pc.coalesce(given[name], values) for name, values in columns.items()}
        for name in SPAN_COLUMNS:
            missing = np.asarray(parsed[name].is_null())
            columns[name] = lists(parsed.offsets(name), self._renumbered(parsed, name), missing)
        arcs, tops = (self._renumbered(parsed, name) for name in ("arcs", "tops"))
        top_offsets = parsed.offsets("tops")
        is_word = ~self._is_blank[self._offsets[owners_of(top_offsets)] + np.asarray(tops)]
        return given.replace(
            arcs=pa.ListArray.from_arrays(parsed.offsets("arcs"), arcs),
            tops=pa.ListArray.from_arrays(
                offsets_after(top_offsets, is_word), tops.filter(is_word)
            ),
            status=parsed["status"],
            **columns,
        )

    def _renumbered(self, parsed: Batch, name: str) -> pa.Array:
        rows, places = owners_of(parsed.offsets(name)), np.flatnonzero(self._kept)
        return renumbered(
            parsed.flat(name),
            lambda words: places[self._kept_offsets[rows] + words] - self._offsets[rows],
        )

    def _widened(self, parsed: Batch, name: str) -> pa.Array:
        """A blank is its own lemma, has no tag, and hangs from its sentence's first word."""
        rows, missing = owners_of(self._offsets), np.asarray(parsed[name].is_null())
        present = ~missing[rows]
        values = self._renumbered(parsed, name) if name == "tree_heads" else parsed.flat(name)
        kept = self._kept[present]
        values = values.take(pa.array(np.cumsum(kept) - 1, mask=~kept))
        if name == "lemmas":
            filler = self._sentences.flat("tokens").filter(present)
        elif pa.types.is_string(values.type):
            filler = pa.scalar(_UNKNOWN)
        else:
            first_words = np.flatnonzero(self._kept)[self._kept_offsets[:-1]] - self._offsets[:-1]
            filler = pa.array(first_words[rows[present]], pa.int32())
        return lists(offsets_after(self._offsets, present), pc.coalesce(values, filler), missing)
