"""What a model reads in place of the tokens of raw text. The output keeps the tokens themselves."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, offsets_of, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTION, MENTIONS
from raybook.text.asides import RULES, Sentence
from raybook.text.shapes import Shapes
from raybook.text.spellings import in_sentence_case, plain_spelling

_HEADLINE = re.compile(r"\n(?=(?:[^\nw]*+w){0,4}+[^\nw]*+\n)(?:[^\nTU]*+[TU]){3}")
# In the training part of the Broad Twitter Corpus, that share of the handles are people's.
_HANDLE = {"kind": "name", "type": "PERSON", "score": 0.58}
_VALUES_PER_SLICE = 300  # that `replace_with_mask` copies in the time that a slice costs


def plain_tokens(sentences: Batch) -> pa.Array:
    """The flat tokens in their plain spellings: `n't` for the `nt` of `didnt`, `fi` for `ﬁ`."""
    return Normalised(sentences, hides=False).plain_tokens


class Normalised:
    """`batch` has the sentences with plain spellings, and "" for each token that is an aside.

    Sentences without offsets did not come from raw text, and are left as they are.
    """

    def __init__(self, sentences: Batch, hides: bool = True, folds_case: bool = False) -> None:
        """`folds_case` is for models that have not learnt to read capitals and Title Case."""
        self._given = self.batch = sentences
        self.plain_tokens: pa.Array = sentences.flat("tokens")  # respelt, but none hidden
        self._asides = np.zeros(0, np.int64)  # the tokens that are hidden or stood in for
        has_offsets = np.asarray(pc.and_(*(sentences[it].is_valid() for it in ("starts", "ends"))))
        if not has_offsets.any():
            return
        chosen = sentences if has_offsets.all() else sentences.take(np.flatnonzero(has_offsets))
        changes = _Changes(chosen)
        changes.respell()
        respelt = dict(changes.tokens)
        if folds_case:
            changes.fold_case()
        asides = changes.hide_asides() if hides else []
        if not changes.tokens:
            return
        offsets = sentences.offsets()
        places = ranges(offsets[:-1][has_offsets], offsets[1:][has_offsets])[1]
        self._asides = places[np.array(asides, np.int64)]

        def changed(tokens: dict[int, str]) -> pa.Array:
            order = sorted(tokens)
            new = pa.array([tokens[token] for token in order], pa.string())
            return _replaced(sentences.flat("tokens"), places[order], new)

        tokens = changed(changes.tokens)
        if respelt:
            self.plain_tokens = tokens if respelt == changes.tokens else changed(respelt)
        self.batch = sentences.replace(tokens=pa.ListArray.from_arrays(offsets, tokens))

    @property
    def has_asides(self) -> bool:
        return len(self._asides) > 0

    def restore(self, parsed: Batch) -> Batch:
        """The parsed `batch` with the given tokens. An aside's predicted lemma is itself."""
        given = self._given
        if self.batch is given:
            return parsed
        parsed = parsed.replace(tokens=given["tokens"])
        parsed = _with_addressees(parsed, self._asides)
        if not self.has_asides or parsed["lemmas"].null_count:
            return parsed
        own = given.flat("tokens").take(self._asides)
        lemmas = _replaced(parsed.flat("lemmas"), self._asides, own)
        lemmas = pa.ListArray.from_arrays(given.offsets(), lemmas)
        return parsed.replace(lemmas=pc.coalesce(given["lemmas"], lemmas))


def _with_addressees(parsed: Batch, asides: Array) -> Batch:
    """A handle that the model did not see is a name all the same, if the model finds names."""
    if not len(asides) or parsed[MENTIONS].null_count:
        return parsed
    is_handle = pc.match_substring_regex(parsed.flat("tokens").take(asides), r"^@\w")
    handles, offsets = asides[np.asarray(is_handle)], parsed.offsets()
    sentences, spans = np.searchsorted(offsets, handles, "right") - 1, parsed.spans(MENTIONS)
    starts = handles - offsets[sentences]
    added = pa.array([_HANDLE | {"start": it, "end": it + 1} for it in starts.tolist()], MENTION)
    owners = np.append(sentences, owners_of(spans.offsets))
    order = np.lexsort((np.append(starts, spans.starts), owners))
    mentions = pa.concat_arrays([added, parsed.flat(MENTIONS)]).take(order)
    bounds = offsets_of(np.bincount(owners, minlength=len(parsed)))
    return parsed.replace(**{MENTIONS: pa.ListArray.from_arrays(bounds, mentions)})


class _Changes:
    """`tokens` has what the model reads, by the number in the batch of each token that differs."""

    def __init__(self, sentences: Batch) -> None:
        self.tokens: dict[int, str] = {}
        self._given, self._offsets = sentences.flat("tokens"), sentences.offsets()
        starts, ends = (np.asarray(sentences.flat(name)) for name in ("starts", "ends"))
        self._is_attached = np.append(False, starts[1:] == ends[:-1])
        self._is_attached[self._offsets[:-1]] = False
        self._shapes = Shapes.of(sentences, self._is_attached)

    def respell(self) -> None:
        suspects = np.flatnonzero(self._shapes.may_need_respelling)
        tokens = self._given.take(suspects).to_pylist() if len(suspects) else []
        for place, token in zip(suspects.tolist(), tokens, strict=True):
            if (plain := plain_spelling(token, bool(self._is_attached[place]))) != token:
                self.tokens[place] = plain

    def fold_case(self) -> None:
        for number in self._matching(_HEADLINE):
            tokens = self._tokens_of(number)
            self._record(number, tokens, in_sentence_case(tokens))

    def hide_asides(self) -> list[int]:
        """Returns the tokens that the rules have hidden or replaced, in order."""
        asides: set[int] = set()
        for sign, rule in RULES:
            for number in self._matching(sign):
                tokens = self._tokens_of(number)
                is_attached = self._is_attached[self._offsets[number] : self._offsets[number + 1]]
                sentence = Sentence(
                    [*tokens], self._shapes.of_sentence(number), is_attached.tolist()
                )
                rule(sentence)
                if any(token[:1].isalpha() for token in sentence.tokens):
                    asides.update(self._record(number, tokens, sentence.tokens))
        return sorted(asides)

    def _matching(self, pattern: re.Pattern[str]) -> list[int]:
        places = [found.start() for found in pattern.finditer(self._shapes.text)]
        if not places:
            return []
        return sorted({*(np.searchsorted(self._shapes.starts, places, side="right") - 1).tolist()})

    def _tokens_of(self, sentence: int) -> list[str]:
        start, stop = self._offsets[sentence : sentence + 2].tolist()
        given = self._given[start:stop].to_pylist()
        return [self.tokens.get(place, token) for place, token in enumerate(given, start)]

    def _record(self, sentence: int, old: list[str], new: list[str]) -> list[int]:
        first = int(self._offsets[sentence])
        changed = {first + n: token for n, token in enumerate(new) if token != old[n]}
        self.tokens.update(changed)
        return list(changed)


def _replaced(values: pa.Array, places: Array, replacements: pa.Array) -> pa.Array:
    """`places` must rise."""
    if len(places) * _VALUES_PER_SLICE < len(values):
        bounds = pairwise([-1, *places.tolist()])
        pieces = [
            piece
            for number, (previous, place) in enumerate(bounds)
            for piece in (values[previous + 1 : place], replacements[number : number + 1])
        ]
        return pa.concat_arrays([*pieces, values[places.max(initial=-1) + 1 :]])
    mask = np.zeros(len(values), np.bool_)
    mask[places] = True
    return pc.replace_with_mask(values, mask, replacements)
