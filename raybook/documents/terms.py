"""Bare terms: a noun in the singular, with the words that classify it and no others."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, owners_of, ranges
from raybook.documents.categorical import Categorical
from raybook.documents.lexicon import CLASSIFYING, look_up
from raybook.documents.words import Words

_MOST_WORDS = 8  # on either side of the head
_RELATIONAL_ENDINGS = ("al", "ic", "ar", "ary", "ory", "ian", "ine", "oid", "ous")
# They are seldom predicates, and so look like the adjectives that classify.
_DETERMINING = """
    other same own such certain various several many few more most much less least only whole
    entire main major minor former latter previous next last first second third recent current
    new old additional further numerous multiple single particular specific actual total overall
    initial final original typical usual potential possible very little mere sole extra"""
# In "dozens of workers" the head says only how many.
_QUANTITIES = """
    all any both bunch couple dozen each either few half hundred lot majority many million billion
    most much neither none number one pair plenty several some thousand % percent"""
_SYMBOL = r"\p{Lu}.*\p{Lu}|\p{Ll}\p{Lu}|\pL.*\d|\d.*\pL|^\p{Lu}$"


class Terms:
    def __init__(self, words: Words) -> None:
        self._words, forms = words, words.forms
        is_hyphen = forms.among("- / – +") & words.is_glued
        is_hyphen &= words.following(words.is_glued & forms.shape_matches(r"^[\pL\pN]"))
        # Tokens are cut at hyphens and slashes, and terms are not.
        self._continues: Flags = is_hyphen | words.previous(is_hyphen)

    def of(self, heads: Array, firsts: Array, lasts: Array) -> pa.Array:
        """The term of each phrase, given by its head, its first token and its last."""
        starts = self._extended(heads, -1, firsts, self._is_classifier)
        # A number or a letter after a noun tells its kind: "hepatitis B", "interleukin 6".
        ends = self._extended(heads, 1, lasts, self._is_label) + 1
        ends = self._with_complement(ends, lasts)
        offsets, tokens = ranges(starts, ends)
        is_head = (tokens == heads[owners_of(offsets)]) & ~self._is_joined[tokens]
        return self._words.joined(self._spellings(tokens, is_head), tokens, offsets)

    def counted(self, heads: Array, lasts: Array) -> Array:
        """The noun that is meant, where the head is a quantity, as in "dozens of workers"."""
        words, heads = self._words, heads.copy()
        precedes_of = words.following(words.forms.among("of"))
        chosen = np.flatnonzero(precedes_of[heads] & (heads + 2 <= lasts))
        lemmas = Categorical(words.lemmas_of(heads[chosen]), "lemmas")
        chosen = chosen[lemmas.among(_QUANTITIES) | words.tags.among("cd num")[heads[chosen]]]
        is_nominal = words.is_noun | words.tags.among("prp pron")
        nouns = np.append(np.flatnonzero(is_nominal & ~words.following(words.is_noun)), len(words))
        found = nouns[np.searchsorted(nouns, heads[chosen] + 2)]
        heads[chosen] = np.where(found <= lasts[chosen], found, heads[chosen])
        return heads

    def _extended(self, edges: Array, step: int, limits: Array, belongs: Flags) -> Array:
        edges, going = edges.copy(), np.arange(len(edges))
        for _ in range(_MOST_WORDS):
            going = going[(edges[going] - limits[going]) * step < 0]
            own, beside = edges[going], edges[going] + step
            is_noun = self._words.is_noun[own] | (step < 0) & (belongs[own] | self._is_label[own])
            going = going[self._continues[np.maximum(own, beside)] | belongs[beside] & is_noun]
            if not len(going):
                break
            edges[going] += step
        return edges

    def _with_complement(self, ends: Array, lasts: Array) -> Array:
        """ "Of" and a noun without a determiner classify too: "loss of appetite"."""
        words, ends = self._words, ends.copy()
        chosen = np.flatnonzero(ends < lasts)
        chosen = chosen[words.forms.among("of")[ends[chosen]] & words.is_noun[ends[chosen] - 1]]
        reached = ends[chosen]
        for _ in range(_MOST_WORDS):
            beside = np.minimum(reached + 1, lasts[chosen])
            belongs = self._is_classifier[beside] | words.is_noun[beside] | self._continues[beside]
            reached = np.where(belongs, beside, reached)
        is_noun = (words.is_noun | self._continues)[reached]
        ends[chosen[is_noun]] = reached[is_noun] + 1
        return ends

    @cached_property
    def _is_joined(self) -> Flags:
        """To the token after it."""
        return self._words.following(self._continues)

    @cached_property
    def _is_classifier(self) -> Flags:
        words, forms = self._words, self._words.forms
        known = look_up("adjective", forms.hashes)
        is_relational = np.where(
            known, known == CLASSIFYING, forms.computed("relational", _has_relational_ending) > 0
        )
        is_national = forms.shape_matches(r"^\p{Lu}\p{Ll}") & ~words.is_first & (known == 0)
        is_adjective = words.tags.among("jj adj") & (is_relational | is_national)
        is_adjective &= ~words.previous(words.tags.among("rb rbr rbs adv"))
        is_code = self._continues & words.tags.among("cd num")  # "IL-6 receptor"
        return (words.is_noun | is_adjective | is_code) & ~forms.among(_DETERMINING)

    @cached_property
    def _is_label(self) -> Flags:
        return self._words.forms.shape_matches(r"^([B-HJ-Z]\d*|I+|[IV]V?I+|IV|\d|[α-ω])$") | (
            self._words.forms.shape_matches("^A$") & ~self._words.following(self._words.is_noun)
        )

    def _spellings(self, tokens: Array, is_head: Flags) -> pa.Array:
        words = self._words
        forms, lemmas = words.forms.strings.take(tokens), words.lemmas_of(tokens)
        is_symbol = words.forms.shape_matches(_SYMBOL)
        has_small = np.bincount(words.sentences, words.forms.shape_matches(r"\p{Ll}")) > 0
        keeps_case = (is_symbol & has_small[words.sentences] | words.is_proper)[tokens]
        is_inflected = is_head & ~words.is_proper[tokens] & ~words.tags.among("nn")[tokens]
        is_inflected &= ~pc.starts_with(lemmas, "_").to_numpy(zero_copy_only=False)
        plain = pc.utf8_lower(pc.if_else(is_inflected, lemmas, forms))
        spellings = pc.if_else(keeps_case, forms, plain)
        is_plural = keeps_case & words.forms.shape_matches(r"\p{Lu}s$")[tokens]  # "NSAIDs"
        singular = pc.utf8_slice_codeunits(forms.filter(is_plural), 0, -1)
        spellings = pc.replace_with_mask(spellings, is_plural, singular)
        is_unusual = pc.invert(pc.string_is_ascii(spellings))
        normalised = pc.utf8_normalize(spellings.filter(is_unusual), "NFKC")
        return pc.replace_with_mask(spellings, is_unusual, normalised)


def _has_relational_ending(word: str) -> bool:
    return word[2:].lower().endswith(_RELATIONAL_ENDINGS)
