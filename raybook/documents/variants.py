"""The names of a document that are spelt alike, as one variant: a document keeps to one sense."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, offsets_of, owners_of, ranges
from raybook.documents.categorical import flags
from raybook.documents.countries import country_named
from raybook.documents.spellings import Spelling, spelling_of
from raybook.documents.words import NONE

_PERSON, _PLACE = 1, 2


class Names(NamedTuple):
    """Arrays by name, in the text's order."""

    documents: Array
    written: pa.Array
    types: pa.Array
    scores: Array
    as_given: Array  # the evidence for a woman, if the first word is a given name
    by_pronouns: Array  # that evidence, if it is not


class _Form(NamedTuple):
    spelling: Spelling
    country: str | None
    key: str  # equal within a variant
    detail: int  # The form with most stands for its variant.
    words: tuple[str, ...]  # its first, its last, and any other by which it may be found


class Variants:
    """Arrays by variant, in the order of their first names."""

    def __init__(self, names: Names) -> None:
        # Sorted, so that a tie between two does not depend on the batch.
        self.types: list[str] = sorted(names.types.unique().drop_null().to_pylist())
        written = names.written.dictionary_encode()
        is_place = flags(pc.is_in(names.types, pa.array(["GPE", "LOC"])))
        sorts = _PERSON * flags(pc.equal(names.types, "PERSON")) + _PLACE * is_place
        distinct, forms = np.unique(written.indices.to_numpy() * 3 + sorts, return_inverse=True)
        strings = written.dictionary.take(distinct // 3).to_pylist()
        self._forms = list(map(_form, strings, (distinct % 3).tolist()))
        keys = _numbered([it.key for it in self._forms])[forms]
        _, firsts, owners = np.unique(
            names.documents << 32 | keys, return_index=True, return_inverse=True
        )
        self.firsts = np.sort(firsts)
        self.of_names = np.searchsorted(self.firsts, firsts)[owners]
        self.documents, self.counts = names.documents[self.firsts], np.bincount(self.of_names)

        details = np.array([it.detail for it in self._forms], np.int64)[forms]
        best = np.zeros(len(firsts), np.int64)
        np.maximum.at(best, self.of_names, details << 32 | np.arange(len(forms))[::-1])
        self._best = forms[len(forms) - 1 - (best & 0xFFFFFFFF)]
        # By type, the sum of its scores. The last column is that of the names without one.
        self.votes = np.zeros((len(firsts), len(self.types) + 1))
        columns = (
            pc.index_in(names.types, pa.array(self.types, pa.string())).fill_null(NONE).to_numpy()
        )
        np.add.at(self.votes, (self.of_names, columns), (names.scores + 1e-6) * (columns != NONE))

    def __len__(self) -> int:
        return len(self.firsts)

    def spellings(self) -> list[Spelling]:
        return [self._forms[it].spelling for it in self._best.tolist()]

    def countries(self) -> list[str | None]:
        return [self._forms[it].country for it in self._best.tolist()]

    def have_namesakes(self) -> Flags:
        """Whether its first or last word stands in another of its document, or the reverse."""
        offsets = offsets_of(np.array([len(it.words) for it in self._forms]))
        words = _numbered([word for it in self._forms for word in it.words])
        own_offsets, positions = ranges(offsets[self._best], offsets[self._best + 1])
        owners = owners_of(own_offsets)
        is_edge = np.arange(len(owners)) - own_offsets[owners] < 2
        keys = self.documents[owners] << 32 | words[positions]
        groups = np.unique(keys, return_inverse=True)[1]
        is_shared = (np.bincount(groups) > 1) & (np.bincount(groups, is_edge) > 0)
        return np.bincount(owners, is_shared[groups], len(self)) > 0


@lru_cache(1 << 16)
def _form(written: str, sort: int) -> _Form:
    it = spelling_of(written, sort == _PERSON)
    may_be_country = sort == _PLACE or (sort != _PERSON and "." in it.text)
    country = country_named(it.text) if may_be_country else None
    key = country or " ".join((*it.words, f"\n{it.title}\n{it.suffix}" * (sort == _PERSON)))
    is_mixed = not (it.text.isupper() or it.text.islower())
    detail = bool(it.suffix) << 21 | is_mixed << 20 | min(len(it.text), 0xFFFFF)
    words = dict.fromkeys((it.words[0], it.words[-1], *it.words, *sorted(it.acronyms)))
    return _Form(it, country, key, detail, tuple(words))


def _numbered(strings: list[str]) -> Array:
    return pa.array(strings, pa.string()).dictionary_encode().indices.to_numpy()
