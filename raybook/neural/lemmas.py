"""A network's lemmas: by the word's tag and its longest known ending, or else as an exception.

They are counted, not learned. So they need little data, and no rule applies to a word that lacks
the ending which it cuts off. Where the rule makes no real word, a lexicon picks another candidate.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from operator import getitem

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Ints
from raybook.corpus.batch import Batch
from raybook.parsers.census import Census
from raybook.steps.analysis import Analysis
from raybook.steps.base import Arrays, Step, numbers_in
from raybook.steps.lemmatiser import shared_start

_LONGEST_ENDING, _LONGEST_CUT, _SHORTEST_STEM = 8, 5, 2
_SHORTEST_LEMMA = 3  # that a rule may make: not `fl` of `fled`
_REMEMBERED = 1 << 17  # words
_LARGEST_LEXICON = 40_000

_Word = tuple[int, str]  # a tag's number, and a form or its ending
_Change = tuple[int, str, str]
_Votes = Mapping[_Word, Counter[str]]  # for what an ending becomes


@dataclass(frozen=True, kw_only=True)
class EndingLemmatiser(Step):
    requires = ("tag",)
    assigns = ("lemma",)

    cased: tuple[int, ...]  # the tags whose words keep their capitals
    endings: tuple[_Change, ...]  # a tag, an ending, and what it becomes
    exceptions: tuple[_Change, ...] = ()  # a tag, a form, and its lemma
    alternatives: tuple[_Change, ...] = ()  # like `endings`, to try in this order
    lexicon: str = ""  # real words, with spaces between
    # Tags that are easily mistaken for each other, such as those of verbs, and their lemmas.
    word_classes: tuple[tuple[tuple[int, ...], str], ...] = ()

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        batch = analysis.batch
        if batch["lemmas"].null_count:
            analysis.fill("lemmas", self._lemmas(analysis.encoded_tokens, analysis.tags))
        analysis.words.set_lemmas(analysis.columns.get("lemmas", batch["lemmas"]).flatten())

    def lemma_of(self, tag: int, form: str) -> str:
        return self._chooser.lemma_of(tag, form)

    def _lemmas(self, tokens: pa.DictionaryArray, tags: Ints) -> pa.Array:
        """Python sees each distinct pair of a tag and a form once."""
        count = max(len(tokens.dictionary), 1)
        words = pa.array(
            tags.astype(np.int64) * count + tokens.indices.to_numpy()
        ).dictionary_encode()
        word_tags, places = np.divmod(words.dictionary.to_numpy(), count)
        forms = tokens.dictionary.take(places).to_pylist()
        if sum(map(len, list(self._remembered.values()))) > _REMEMBERED:
            self._remembered.clear()
        by_tag = [
            self._remembered.setdefault(tag, _Lemmas(partial(self.lemma_of, tag)))
            for tag in range(word_tags.max(initial=0) + 1)
        ]
        by_form = map(by_tag.__getitem__, word_tags.tolist())
        return pa.array(list(map(getitem, by_form, forms)), pa.string()).take(words.indices)

    @cached_property
    def _chooser(self) -> "_Chooser":
        return _Chooser(self)

    @cached_property
    def _remembered(self) -> dict[int, "_Lemmas"]:
        """By tag."""
        return {}


class _Lemmas(dict[str, str]):
    """By form. They are chosen when first asked for."""

    def __init__(self, choose: Callable[[str], str]) -> None:
        self._choose = choose

    def __missing__(self, form: str) -> str:
        lemma = self[form] = self._choose(form)
        return lemma


class _Chooser:
    def __init__(self, step: EndingLemmatiser) -> None:
        self._cased, self._lexicon = step.cased, frozenset(step.lexicon.split())
        self._endings = {(tag, old): new for tag, old, new in step.endings}
        self._exceptions = {(tag, form): lemma for tag, form, lemma in step.exceptions}
        self._alternatives = defaultdict[int, list[tuple[str, str]]](list)
        for tag, old, new in step.alternatives:
            self._alternatives[tag].append((old, new))
        self._classes: dict[int, tuple[tuple[int, ...], frozenset[str]]] = {}
        for tags, lemmas in step.word_classes:
            self._classes |= dict.fromkeys(tags, (tags, frozenset(lemmas.split())))

    def lemma_of(self, tag: int, form: str) -> str:
        word = form if tag in self._cased else form.lower()
        if known := self._exceptions.get((tag, form)) or self._exceptions.get((tag, word)):
            return known
        by_rule = _by_ending(self._endings, tag, word)
        by_rule = by_rule if len(by_rule) >= _SHORTEST_LEMMA else word
        if tag in self._classes:
            related, lemmas = self._classes[tag]
            candidates = chain(
                [by_rule],
                (self._exceptions.get((other, word), "") for other in related),
                *(self._candidates(other, word) for other in (tag, *related)),
                [word],
            )
            if lemma := next((it for it in candidates if it in lemmas), None):
                return lemma
        if by_rule == word or by_rule in self._lexicon:
            return by_rule
        real = (it for it in self._candidates(tag, word) if it in self._lexicon)
        return next((it for it in real if len(it) >= _SHORTEST_LEMMA), by_rule)

    def _candidates(self, tag: int, word: str) -> Iterator[str]:
        """The word with each change that fits it, and without a doubled last letter: nod(d)."""
        for old, new in self._alternatives.get(tag, ()):
            if word.endswith(old) and len(word) > len(old):
                yield (lemma := word.removesuffix(old) + new)
                if not new and lemma[-2:] == 2 * lemma[-1]:
                    yield lemma[:-1]


def count_lemmas(bank: Batch, tags: tuple[str, ...], census: Census) -> EndingLemmatiser:
    """Each distinct word counts once, since new words are like the rare ones."""
    lemmas = commonest_lemmas(bank, tags)
    keeps = Counter[int]()
    for (tag, form), lemma in lemmas.items():
        if form != form.lower():
            keeps[tag] += 1 if lemma != lemma.lower() else -1
    regular = EndingLemmatiser(
        name="lemmatiser",
        cased=tuple(sorted(tag for tag, balance in keeps.items() if balance > 0)),
        endings=_endings(_votes(lemmas)),
        alternatives=_alternatives(lemmas),
        lexicon=" ".join(real_words(census)),
    )
    return with_exceptions(regular, lemmas)


def with_exceptions(regular: EndingLemmatiser, lemmas: Mapping[_Word, str]) -> EndingLemmatiser:
    """A lemmatiser that had no exceptions, with those that give each of these words its lemma."""
    exceptions = dict[_Word, str]()
    # Words in lower case go first, since their exceptions hold for the other cases too.
    for (tag, form), lemma in sorted(lemmas.items(), key=lambda it: it[0][1] != it[0][1].lower()):
        inherited = None if tag in regular.cased else exceptions.get((tag, form.lower()))
        if lemma != (inherited or regular.lemma_of(tag, form)):
            exceptions[tag, form] = lemma
    listed = tuple((*word, lemma) for word, lemma in sorted(exceptions.items()))
    return replace(regular, exceptions=listed)


def real_words(census: Census) -> list[str]:
    """The commonest words in lower case. One that occurs once may be a typing error."""
    order = np.argsort(-census.counts, kind="stable")[: (census.counts > 1).sum()]
    words = [it for it in census.words.take(order).to_pylist() if it.isalpha() and it.islower()]
    return sorted(words[:_LARGEST_LEXICON])


def commonest_lemmas(bank: Batch, tags: tuple[str, ...]) -> dict[_Word, str]:
    numbers = np.maximum(numbers_in(tags, bank.by_token("pos")), 0)
    words = pa.table(
        {"tag": numbers, "form": bank.flat("tokens"), "lemma": bank.by_token("lemmas")}
    )
    counted = words.drop_null().group_by(words.column_names).aggregate([([], "count_all")])
    rows = counted.sort_by([(name, "ascending") for name in ("count_all", "form", "tag", "lemma")])
    return {(it["tag"], it["form"]): it["lemma"] for it in rows.to_pylist() if it["lemma"]}


def _votes(lemmas: Mapping[_Word, str]) -> _Votes:
    votes = defaultdict[_Word, Counter[str]](Counter)
    for tag, form, lemma in sorted({(t, f.lower(), it.lower()) for (t, f), it in lemmas.items()}):
        shared = shared_start(form, lemma)
        if len(form) - shared <= _LONGEST_CUT and shared >= _SHORTEST_STEM:
            # An ending must hold all that is cut, and both letters of a pair: bbed, not bed.
            last = shared - (form[shared : shared + 1] == form[shared - 1])
            for start in range(_starts(form).start, min(last + 1, len(form))):
                votes[tag, form[start:]][lemma[start:]] += 1
    return dict(votes)


def _endings(votes: _Votes) -> tuple[_Change, ...]:
    """What each ending mostly becomes, unless a shorter one says the same."""
    endings = dict[_Word, str]()
    for tag, old in sorted(votes, key=lambda word: (len(word[1]), word)):
        counts, stem = votes[tag, old], "_" * _SHORTEST_STEM
        [(new, most)] = counts.most_common(1)
        # One word alone is an exception, and no rule.
        if most > max(counts[_by_ending(endings, tag, stem + old)[len(stem) :]], 1):
            endings[tag, old] = new
    return tuple((*word, new) for word, new in endings.items())


def _alternatives(lemmas: Mapping[_Word, str]) -> tuple[_Change, ...]:
    """Each least change of an ending that two words of a tag show, the commonest first."""
    counts = Counter[_Change]()
    for tag, form, lemma in sorted({(t, f.lower(), it.lower()) for (t, f), it in lemmas.items()}):
        shared = shared_start(form, lemma)
        if 0 < len(form) - shared <= _LONGEST_CUT and shared >= _SHORTEST_STEM:
            counts[tag, form[shared:], lemma[shared:]] += 1
    return tuple(change for change, count in counts.most_common() if count > 1)


def _by_ending(endings: Mapping[_Word, str], tag: int, word: str) -> str:
    for start in _starts(word):
        if (new := endings.get((tag, word[start:]))) is not None:
            return word[:start] + new
    return word


def _starts(word: str) -> range:
    """Where its endings start, the longest first."""
    return range(max(len(word) - _LONGEST_ENDING, 1), len(word))
