"""What phrases refer to, read off the stored columns of their own sentences."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS, QUOTATIONS
from raybook.documents.categorical import flags
from raybook.documents.mentions import PRONOUNS
from raybook.documents.terms import Terms
from raybook.documents.words import NONE, Words, pick, take

_OTHER_PRONOUNS = """
    this that these those who whom whose which what one ones some all both each either neither any
    none other others another such something anything nothing everything someone somebody anyone
    anybody everyone everybody nobody many much most few several more here there 'em thee thou ye"""


class PhraseEntities:
    """Phrases are given by their heads, first tokens and last tokens, counted through the batch."""

    def __init__(self, batch: Batch, plain: pa.Array | None = None) -> None:
        self._words = words = Words(batch, plain)
        self._terms, self._mentions = Terms(words), batch.flat(MENTIONS)
        self._is_noun = flags(pc.equal(self._mentions.field("kind"), "noun"))
        starts, ends = words.spans(MENTIONS)
        # A noun's span has its modifiers too, and they refer to other things.
        self._mention_at = words.covering(np.where(self._is_noun, ends - 1, starts), ends)
        self._starts, self._ends = starts, ends

    def of(
        self, heads: Array, firsts: Array, lasts: Array, describes: Flags | None = None
    ) -> tuple[pa.Array, pa.Array]:
        """Each phrase's entity and type. One that `describes` its subject keeps its own term."""
        words, heads = self._words, self._terms.counted(heads, lasts)
        mentions = self._mention_at[heads]
        if describes is not None:
            mentions[describes & pick(self._is_noun, mentions)] = NONE
        types = take(self._mentions.field("type"), mentions)
        entities = _called(self._mentions, mentions)
        is_open = flags(entities.is_null())
        is_value = is_open & flags(types.is_valid())
        if is_value.any():
            spans = self._starts[mentions[is_value]], self._ends[mentions[is_value]]
            entities = pc.replace_with_mask(entities, is_value, words.texts(*spans))
        is_pronoun = words.forms.among(f"{PRONOUNS} {_OTHER_PRONOUNS}") & ~words.is_proper
        is_pronoun |= words.tags.among("prp prp$ wp pron") | ~words.forms.shape_matches(r"[\pL\pN]")
        is_term = is_open & ~is_value & ~is_pronoun[heads]
        terms = self._terms.of(heads[is_term], firsts[is_term], lasts[is_term])
        return pc.replace_with_mask(entities, is_term, terms), types

    def speakers(self, tokens: Array) -> pa.Array:
        """Of the quotations that some tokens lie in."""
        quotations = self._words.covering(*self._words.spans(QUOTATIONS))[tokens]
        return _called(self._words.batch.flat(QUOTATIONS), quotations)


def _called(items: pa.StructArray, numbers: Array) -> pa.Array:
    return take(pc.coalesce(items.field("name"), items.field("term")), numbers)
