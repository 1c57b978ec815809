"""The tokens of a batch, numbered through, with what the steps ask of them."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, offsets_of, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.documents.categorical import Categorical
from raybook.text.normalisation import plain_tokens

NONE = -1  # in place of the number of a token, a mention or an entity


class Words:
    def __init__(self, batch: Batch, plain: pa.Array | None = None) -> None:
        """`plain` has the tokens in their plain spellings, if those are known already."""
        self._plain = plain
        self.batch, self.offsets = batch, batch.offsets()
        self.sentences = owners_of(self.offsets)

    def __len__(self) -> int:
        return len(self.sentences)

    @cached_property
    def forms(self) -> Categorical:
        plain = plain_tokens(self.batch) if self._plain is None else self._plain
        return Categorical(plain, "forms")

    @cached_property
    def lemmas(self) -> Categorical:
        return Categorical(pc.coalesce(self.batch.by_token("lemmas"), self.forms.strings), "lemmas")

    def lemmas_of(self, tokens: Array) -> pa.Array:
        """Those of a few tokens, without the cost of `lemmas`."""
        given = self.batch.by_token("lemmas").take(tokens)
        return pc.coalesce(given, self.forms.strings.take(tokens)) if given.null_count else given

    @cached_property
    def tags(self) -> Categorical:
        return Categorical(self.batch.by_token("pos"), "tags")

    @cached_property
    def is_noun(self) -> Flags:
        return self.tags.among("nn nns nnp nnps noun propn")

    @cached_property
    def is_proper(self) -> Flags:
        return self.tags.among("nnp nnps propn")

    @cached_property
    def is_first(self) -> Flags:
        """In its sentence."""
        return np.diff(self.sentences, prepend=-1) > 0

    @cached_property
    def is_glued(self) -> Flags:
        """With no space before it. Without offsets, no token is."""
        starts = self.batch.by_token("starts").fill_null(-1).to_numpy()
        ends = self.batch.by_token("ends").fill_null(-2).to_numpy()
        return (starts == np.roll(ends, 1)) & ~self.is_first

    @cached_property
    def _has_previous(self) -> Flags:
        return ~self.is_first

    def previous(self, values: Array) -> Array:
        """For each token, the value of the one before it in its sentence; or else zero."""
        return np.concatenate([values[-1:], values[:-1]]) * self._has_previous

    def following(self, values: Array) -> Array:
        return np.concatenate([values[1:] * self._has_previous[1:], np.zeros_like(values[:1])])

    def spans(self, column: str) -> tuple[Array, Array]:
        """The starts and ends of a column of spans, as numbers of tokens in the batch."""
        offsets, starts, ends = self.batch.spans(column)
        shifts = self.offsets[owners_of(offsets)].astype(np.intp)
        return starts + shifts, ends + shifts

    def covering(self, starts: Array, ends: Array) -> Array:
        """For each token, the last of some spans that holds it, or NONE."""
        offsets, tokens = ranges(starts, ends)
        spans = np.full(len(self), NONE)
        spans[tokens] = owners_of(offsets)
        return spans

    def texts(self, starts: Array, ends: Array) -> pa.Array:
        """Spans as they were written, with plain spaces."""
        offsets, tokens = ranges(starts, ends)
        return self.joined(self.forms.strings.take(tokens), tokens, offsets)

    def joined(self, strings: pa.Array, tokens: Array, offsets: Array) -> pa.Array:
        """Runs of strings, which stand for some tokens, with a space where those had one."""
        is_spaced = ~self.is_glued[tokens]
        is_spaced[offsets[:-1][np.diff(offsets) > 0]] = False
        spaced = pc.binary_join_element_wise(pc.if_else(is_spaced, " ", ""), strings, "")
        return pc.binary_join(pa.ListArray.from_arrays(offsets, spaced), "")

    def span_column(
        self, column: str, starts: Array, ends: Array, fields: dict[str, pa.Array], missing: Flags
    ) -> pa.Array:
        """Sorted spans, each within a sentence, as the values of a column."""
        kind, sentences = self.batch[column].type.value_type, self.sentences[starts]
        shifts = self.offsets[sentences]
        fields = fields | {"start": pa.array(starts - shifts), "end": pa.array(ends - shifts)}
        arrays = [fields.get(it.name, pa.nulls(len(starts))).cast(it.type) for it in kind]
        offsets = offsets_of(np.bincount(sentences, minlength=len(self.batch)))
        items = pa.StructArray.from_arrays(arrays, fields=list(kind))
        return pa.ListArray.from_arrays(offsets, items, mask=pa.array(missing))


def pick(values: Array, numbers: Array, otherwise: int = 0) -> Array:
    """`values[numbers]`, where a number may be NONE."""
    return np.concatenate([values, np.array([otherwise], values.dtype)])[numbers]


def take(values: pa.Array, numbers: Array) -> pa.Array:
    """Like `pick`, with a null for NONE."""
    return values.take(pa.array(numbers, mask=numbers == NONE))
