"""The numbers that the rules found, as Arrow columns of strings and offsets."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.corpus.batch import Batch
from raybook.extraction.anchors import Anchored
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    ADVERB,
    BE,
    IRREGULAR_VERBS,
    MODAL_NAMES,
    NOUN,
    VERB,
)
from raybook.extraction.events.doubts import FACTUALITIES, factuality_numbers
from raybook.extraction.events.event_rows import EventRows
from raybook.extraction.events.nouns import base_forms, verbs_of_nouns
from raybook.extraction.events.schema import OTHER
from raybook.extraction.events.slots import (
    AFTER_RELATION,
    IN_RELATION,
    NOWHERE,
    OBJECT,
    ROLES,
    SUBJECT,
    Construction,
)
from raybook.extraction.records import BitSet
from raybook.jit import i64

_VERBLESS = (
    Construction.COPULA,
    Construction.APPOSITION,
    Construction.TITLE,
    Construction.POSSESSIVE,
)


class EventColumns:
    def __init__(
        self,
        batch: Batch,
        plain: pa.Array,
        anchored: Anchored,
        trees: ClauseTrees,
        found: EventRows,
        origins: Array,
    ) -> None:
        """Offsets count from each row's origin in its sentence."""
        self._forms, self._lemmas = plain, batch.by_token("lemmas")
        self._anchored, self._trees, self._origins = anchored, trees, origins
        self._rows, self._phrases = rows, phrases = found
        self._owners = phrases["row"]
        # What turns a word's number in its sentence into its token's number in the batch.
        self._shifts = batch.offsets()[rows["sentence"]] - 1
        shifts = self._shifts[self._owners]
        first, last, self._heads = (shifts + phrases[end] for end in ("first", "last", "head"))
        self._texts = anchored.slices(first, last)
        self._starts, self._ends = (
            anchored.anchors["start"][first] - origins[self._owners],
            anchored.anchors["end"][last] - origins[self._owners],
        )
        first, last = (shifts + phrases[end] for end in ("marker_first", "marker_last"))
        self._markers = self._slices(first, last, phrases["marker_first"] > 0)

    def all(self) -> dict[str, pa.Array]:
        modals = pc.replace_substring(self._form(self._rows["modal"]), "’", "'")
        return {
            **self._predicate(),
            **self._argument("subject", SUBJECT),
            **self._argument("object", OBJECT),
            **self._others(),
            "negated": pa.array(self._rows["negated"]),
            "modal": pc.coalesce(_translate(modals, MODAL_NAMES), modals),
            "governor": self._governor(),
            "asserted": pa.array(self._rows["doubts"] == 0),
            "factuality": pa.array(FACTUALITIES).take(factuality_numbers(self._rows["doubts"])),
            "construction": pa.array([it.published for it in Construction]).take(
                self._rows["construction"]
            ),
            "tuple": self._tuple(),
        }

    def _predicate(self) -> dict[str, pa.Array]:
        rows, shifts = self._rows, self._shifts
        is_prefixed = rows["prefix"] < rows["predicate"]
        prefixes = self._slices(
            shifts + rows["prefix"], shifts + rows["predicate"] - 1, is_prefixed
        )
        verbs = self._verb(rows["word"])
        is_noun = pa.array(rows["construction"] == Construction.NOUN)
        verbs = pc.replace_with_mask(verbs, is_noun, verbs_of_nouns(verbs.filter(is_noun)))
        verbs = _joined(pc.utf8_lower(prefixes), verbs, "")
        implied = pc.if_else(rows["construction"] == Construction.POSSESSIVE, "have", "be")
        anchors, is_implied = (
            self._anchored.anchors[shifts + rows["predicate"]],
            rows["predicate"] == 0,
        )
        return {
            "predicate": pc.if_else(np.isin(rows["construction"], _VERBLESS), implied, verbs),
            "predicate_start": pa.array(anchors["start"] - self._origins, mask=is_implied),
            "predicate_end": pa.array(anchors["end"] - self._origins, mask=is_implied),
        }

    def _governor(self) -> pa.Array:
        """Each row's governor: a verb as in `predicate`, or a conjunction as it is written."""
        governors = self._rows["governor"]
        is_content = self._has(governors, "category", VERB | NOUN) | self._field(
            governors, "is_clause"
        )
        first, last = (self._shifts + self._rows[f"governor_{end}"] for end in ("first", "last"))
        conjunctions = self._slices(first, last, ~is_content & (governors > 0))
        verbs = pc.if_else(self._has(governors, "form", BE), "be", self._verb(governors))
        return pc.coalesce(pc.utf8_lower(conjunctions), verbs)

    def _verb(self, words: Array) -> pa.Array:
        """Each word's lemma, followed by its particle."""
        forms, lemmas = self._form(words), pc.utf8_lower(self._lemma(self._tokens(words)))
        # A verb that was tagged as a comparative has lost what looked like an ending: "lower".
        is_mistagged = self._has(words, "tag", ADJECTIVE | ADVERB) & self._has(
            words, "category", VERB
        )
        lemmas = pc.if_else(pc.and_(is_mistagged, pc.ends_with(forms, "er")), forms, lemmas)
        # One that was tagged as a noun or an adjective has kept its ending: "accused".
        is_inflected = pc.and_(pc.equal(forms, lemmas), ~self._has(words, "tag", VERB))
        is_inflected = np.array(is_inflected.fill_null(False)) & ~self._has(words, "category", NOUN)
        if is_inflected.any():
            verbs = base_forms(forms.filter(is_inflected))
            lemmas = pc.replace_with_mask(lemmas, is_inflected, verbs)
        lemmas = pc.coalesce(_translate(forms, IRREGULAR_VERBS), lemmas)
        phrasal = pc.binary_join_element_wise(
            lemmas, self._form(self._field(words, "particle")), " "
        )
        return pc.coalesce(phrasal, lemmas)

    def _argument(self, name: str, role: int) -> dict[str, pa.Array]:
        chosen = np.flatnonzero(self._phrases["role"] == role)
        by_row = np.full(len(self._rows), -1)
        by_row[self._owners[chosen]] = chosen
        phrases = pa.array(by_row, mask=by_row < 0)
        heads = pa.array(self._heads).take(phrases)
        return {
            name: self._texts.take(phrases),
            f"{name}_lemma": self._lemma(heads),
            f"{name}_start": pa.array(self._starts).take(phrases),
            f"{name}_end": pa.array(self._ends).take(phrases),
        }

    def _others(self) -> dict[str, pa.Array]:
        chosen = np.flatnonzero(self._phrases["role"] > OBJECT)
        names = pa.array(ROLES).take(self._phrases["role"][chosen])
        roles = pc.coalesce(pc.utf8_lower(self._markers.take(chosen)), names)
        columns = {
            "others": pa.StructArray.from_arrays([roles, self._texts.take(chosen)], type=OTHER),
            "others_starts": self._starts[chosen],
            "others_ends": self._ends[chosen],
        }
        return {name: self._lists(self._owners[chosen], items) for name, items in columns.items()}

    def _tuple(self) -> pa.Array:
        positions = self._phrases["position"]
        gives_marker = positions == AFTER_RELATION
        chosen = np.flatnonzero(gives_marker | (positions == IN_RELATION))
        words = pc.if_else(
            gives_marker[chosen], self._markers.take(chosen), self._texts.take(chosen)
        )
        relations = pc.binary_join(self._lists(self._owners[chosen], words), " ")
        implied = pc.if_else(self._rows["construction"] == Construction.POSSESSIVE, "has", "be")
        relations = pc.if_else(pc.equal(relations, ""), implied, relations)

        chosen = np.flatnonzero((positions != IN_RELATION) & (positions != NOWHERE))
        markers = self._markers.take(pa.array(chosen, mask=gives_marker[chosen]))
        items = pa.concat_arrays([relations, _joined(markers, self._texts.take(chosen), " ")])
        owners = np.concatenate([np.arange(len(self._rows)), self._owners[chosen]])
        positions = np.concatenate([np.full(len(self._rows), IN_RELATION), positions[chosen]])
        order = np.argsort(owners * NOWHERE + positions, kind="stable")
        return self._lists(owners, items.take(order))

    def _field(self, words: Array, name: str) -> Array:
        return self._trees.field(name, self._rows["sentence"], words)

    def _has(self, words: Array, name: str, classes: BitSet) -> Flags:
        return self._field(words, name) & i64(classes) != 0

    def _tokens(self, words: Array) -> pa.Array:
        return pa.array(self._shifts + words, mask=words == 0)

    def _form(self, words: Array) -> pa.Array:
        return pc.utf8_lower(self._forms.take(self._tokens(words)))

    def _lemma(self, tokens: pa.Array) -> pa.Array:
        """Each token's lemma, or the token if that is missing or like `_generic_vb_`."""
        lemmas = self._lemmas.take(tokens)
        is_unknown = pc.starts_with(lemmas, "_").fill_null(True)
        return pc.if_else(is_unknown, self._forms.take(tokens), lemmas)

    def _slices(self, first: Array, last: Array, is_present: Flags) -> pa.Array:
        texts = self._anchored.slices(first[is_present], last[is_present])
        return texts.take(pa.array(np.cumsum(is_present) - 1, mask=~is_present))

    def _lists(self, owners: Array, items: pa.Array) -> pa.Array:
        offsets = offsets_of(np.bincount(owners, minlength=len(self._rows)))
        return pa.ListArray.from_arrays(offsets, items)


def _translate(keys: pa.Array, table: dict[str, str]) -> pa.Array:
    return pa.array(table.values()).take(pc.index_in(keys, pa.array(table.keys())))


def _joined(optional: pa.Array, strings: pa.Array, separator: str) -> pa.Array:
    return pc.coalesce(pc.binary_join_element_wise(optional, strings, separator), strings)
