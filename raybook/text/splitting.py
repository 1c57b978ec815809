"""Cutting long sentences into pieces that a parser can afford, and joining their graphs."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Ints, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import NODE_COLUMNS, SCHEMA, SPAN_COLUMNS, TOKEN_COLUMNS
from raybook.text.token_lists import heads_within, lists, renumbered

# Tokens after which to cut, from the worst place to the best.
_PUNCTUATION = (
    r"^[)\]}|/•·）」-]$",
    r"^[,，、،]$",
    r"^([:：–—…]+|--+|\.( ?\.)+)$",
    r"^([.;；。]|[?!？！]+)$",
)


class SplitSentences:
    """`batch` has a row for each piece of the sentences, with its share of each token column."""

    def __init__(self, sentences: Batch, max_tokens: int) -> None:
        self._sentences = sentences
        self._offsets = sentences.offsets()
        strengths = _strengths(sentences.flat("tokens"))
        self._cuts = np.fromiter(_cuts(strengths, self._offsets, max_tokens), np.int32)
        # The first piece of each sentence, each piece's sentence, and its first token in that.
        self._firsts = np.searchsorted(self._cuts, self._offsets).astype(np.int32)
        self._owners = owners_of(self._firsts)
        self._shifts = self._cuts[:-1] - self._offsets[self._owners]

        lengths, columns = np.diff(self._cuts), {}
        for name in ("tokens", *TOKEN_COLUMNS):
            missing = np.asarray(sentences[name].is_null())[self._owners]
            offsets = np.append(0, np.cumsum(lengths * ~missing))
            values = sentences.flat(name)
            if name == "tree_heads":
                heads = np.asarray(values)
                inside = heads - self._shifts[owners_of(offsets)]
                values = pa.array(heads_within(inside, heads < 0, offsets))
            columns[name] = lists(offsets, values, missing)
        blank = [pa.nulls(len(lengths), field.type) for field in SCHEMA]
        self.batch = Batch(pa.RecordBatch.from_arrays(blank, schema=SCHEMA)).replace(**columns)

    def join(self, parsed: Batch) -> Batch:
        """The sentences, with what the parser made of `batch`. What they came with is kept."""
        given = self._sentences.without_gold()
        columns = {}
        for name in (*TOKEN_COLUMNS, *NODE_COLUMNS, *SPAN_COLUMNS):
            offsets, values = parsed.offsets(name), parsed.flat(name)
            if name == "tree_heads" or name not in TOKEN_COLUMNS:
                values = renumbered(values, partial(np.add, self._shifts[owners_of(offsets)]))
            missing = np.asarray(parsed[name].is_null())[self._firsts[:-1]]
            columns[name] = lists(offsets[self._firsts], values, missing)
            if given[name].null_count < len(given):
                columns[name] = pc.coalesce(given[name], columns[name])
        return given.replace(status=pa.repeat("split", len(given)), **columns)


def _strengths(tokens: pa.Array) -> Array:
    encoded = tokens.dictionary_encode()
    strengths = np.zeros(len(encoded.dictionary), np.int8)
    for strength, pattern in enumerate(_PUNCTUATION, 1):
        strengths[np.asarray(pc.match_substring_regex(encoded.dictionary, pattern))] = strength
    return strengths[np.asarray(encoded.indices)]


def _cuts(strengths: Array, offsets: Ints, max_tokens: int) -> Iterator[int]:
    """Each piece ends at the strongest mark in its later half, or failing that anywhere in it."""
    for start, stop in pairwise(offsets.tolist()):
        yield start
        while stop - start > max_tokens:
            backwards = strengths[start : start + max_tokens][::-1]
            later = backwards[: (max_tokens + 1) // 2]
            if backwards.any():
                start += max_tokens - int((later if later.any() else backwards).argmax())
            else:
                start += min(max_tokens, (stop - start + 1) // 2)
            yield start
    yield int(offsets[-1])
