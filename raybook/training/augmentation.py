"""Sentences as people also type them: in other letter cases, with other quotes, with no stop."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Flags, offsets_of, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import SPAN_COLUMNS, TOKEN_COLUMNS

_STOPS = pa.array([".", "?", "!"])
_SMALL_WORDS = pa.array(
    "a an and as at but by for from in n't n’t nor of on or the to with".split()  # noqa: SIM905
)


def _capitalised(words: pa.Array) -> pa.Array:
    first, rest = pc.utf8_slice_codeunits(words, 0, 1), pc.utf8_slice_codeunits(words, 1)
    return pc.binary_join_element_wise(pc.utf8_upper(first), rest, "")


def _headline(words: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(words, _SMALL_WORDS), words, _capitalised(words))


# Each way to recase, and its share. Title Case comes in three styles.
_CASES: dict[Callable[[pa.Array], pa.Array], float] = {
    pc.utf8_lower: 0.36,
    pc.utf8_upper: 0.28,
    _capitalised: 0.14,
    _headline: 0.14,
    pc.utf8_title: 0.08,
}


def augmented(bank: Batch, share: float, rng: np.random.Generator) -> Batch:
    """About `share` of the sentences are recased, as many lose their stop, as many requoted."""
    recased, stopless, requoted = rng.random((3, len(bank))) < share
    # Who types a headline or ignores case mostly leaves out the stop as well.
    stopless |= recased & (rng.random(len(bank)) < 0.4)
    cases = (1 + rng.choice(len(_CASES), len(bank), p=list(_CASES.values()))) * recased
    return _without_stops(_requoted(_recased(bank, cases), requoted), stopless)


def _recased(bank: Batch, cases: np.ndarray) -> Batch:
    def recase(column: str) -> pa.Array:
        words = bank.flat(column)
        choices = [words, *(change(words) for change in _CASES)]
        return pc.choose(cases[owners_of(bank.offsets(column))], *choices)

    # A name's lemma is spelt as the name is. The others stay in lower case.
    lemmas = bank.flat("lemmas")
    lemmas = pc.if_else(pc.equal(lemmas, pc.utf8_lower(lemmas)), lemmas, recase("lemmas"))
    return _with(_with(bank, "tokens", recase("tokens")), "lemmas", lemmas)


def _requoted(bank: Batch, chosen: Flags) -> Batch:
    """Encoders see no difference between straight and curly quotes, so doubles become singles."""
    tokens = bank.flat("tokens")
    singles = pc.replace_substring_regex(tokens, "^(“|”|\"|``|'')$", "'")
    return _with(bank, "tokens", pc.if_else(chosen[owners_of(bank.offsets())], singles, tokens))


def _without_stops(bank: Batch, chosen: Flags) -> Batch:
    offsets, arcs, tops = bank.offsets(), bank.arcs(), bank.tops()
    lasts = np.diff(offsets) - 1
    is_stop = np.array(pc.is_in(bank.flat("tokens").take(offsets[1:] - 1), _STOPS))
    chosen = chosen & is_stop & (lasts > 0)
    parents = np.array(bank.flat("tree_heads"))
    for bounds, words in (
        (arcs.offsets, arcs.heads),
        (arcs.offsets, arcs.dependents),
        tops,
        (bank.offsets("tree_heads"), parents),
        *((spans.offsets, spans.ends - 1) for spans in map(bank.spans, SPAN_COLUMNS)),
    ):
        sentences = owners_of(bounds)
        chosen[sentences[words == lasts[sentences]]] = False  # This stop is part of the answer.
    for column in ("tokens", *TOKEN_COLUMNS):
        bounds, kept = bank.offsets(column), np.ones(len(bank.flat(column)), np.bool_)
        shortened = chosen & (np.diff(bounds) > 0)
        kept[bounds[1:][shortened] - 1] = False
        bank = _with(bank, column, bank.flat(column).filter(kept), np.diff(bounds) - shortened)
    return bank


def _with(bank: Batch, column: str, values: pa.Array, lengths: np.ndarray | None = None) -> Batch:
    offsets = bank.offsets(column) if lengths is None else offsets_of(lengths)
    lists = pa.ListArray.from_arrays(offsets, values, mask=bank[column].is_null())
    return bank.replace(**{column: lists})
