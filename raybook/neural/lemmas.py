"""A network's lemmas: by the word's tag and its longest known ending, or else as an exception.

They are counted, not learned. So they need little data, and no rule applies to a word that lacks
the ending which it cuts off.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.parsers.census import Census
from raybook.steps.analysis import Analysis
from raybook.steps.base import Arrays, Step, numbers_in
from raybook.steps.lemmatiser import shared_start

_LONGEST_ENDING, _LONGEST_CUT, _SHORTEST_STEM = 8, 5, 2
_SHORTEST_LEMMA = 3  # that a rule may make: not `fl` of `fled`
_REMEMBERED = 1 << 17  # words

_Word = tuple[int, str]  # a tag's number, and a form or its ending
_Votes = Mapping[_Word, Counter[str]]  # for what an ending becomes


@dataclass(frozen=True, kw_only=True)
class EndingLemmatiser(Step):
    requires = ("tag",)
    assigns = ("lemma",)

    cased: tuple[int, ...]  # the tags whose words keep their capitals
    endings: tuple[tuple[int, str, str], ...]  # a tag, an ending, and what it becomes
    exceptions: tuple[tuple[int, str, str], ...] = ()  # a tag, a form, and its lemma

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        batch = analysis.batch
        if batch["lemmas"].null_count:
            distinct = batch.flat("tokens").dictionary_encode()
            forms = distinct.dictionary.to_pylist()
            keys = analysis.tags.astype(np.int64) * len(forms) + distinct.indices.to_numpy()
            words = pa.array(keys).dictionary_encode()
            tags, places = np.divmod(words.dictionary.to_numpy(), max(len(forms), 1))
            lemmas = map(self.lemma_of, tags.tolist(), map(forms.__getitem__, places.tolist()))
            analysis.fill("lemmas", pa.array(list(lemmas), pa.string()).take(words.indices))
        analysis.words.set_lemmas(analysis.columns.get("lemmas", batch["lemmas"]).flatten())

    @cached_property
    def lemma_of(self) -> Callable[[int, str], str]:
        endings = {(tag, old): new for tag, old, new in self.endings}
        exceptions = {(tag, form): lemma for tag, form, lemma in self.exceptions}

        @lru_cache(_REMEMBERED)
        def lemma_of(tag: int, form: str) -> str:
            word = form if tag in self.cased else form.lower()
            known = exceptions.get((tag, form)) or exceptions.get((tag, word))
            lemma = _by_ending(endings, tag, word)
            return known or (lemma if len(lemma) >= _SHORTEST_LEMMA else word)

        return lemma_of


def count_lemmas(bank: Batch, tags: tuple[str, ...], census: Census) -> EndingLemmatiser:
    """Each distinct word counts once, since new words are like the rare ones."""
    lemmas = _commonest_lemmas(bank, tags)
    keeps = Counter[int]()
    for (tag, form), lemma in lemmas.items():
        if form != form.lower():
            keeps[tag] += 1 if lemma != lemma.lower() else -1
    cased = tuple(sorted(tag for tag, balance in keeps.items() if balance > 0))
    votes = _votes(lemmas)
    regular = EndingLemmatiser(name="lemmatiser", cased=cased, endings=_endings(votes))
    exceptions = {it: lemma for it, lemma in _mended(regular, votes, census) if it not in lemmas}
    # Words in lower case go first, since their exceptions hold for the other cases too.
    for (tag, form), lemma in sorted(lemmas.items(), key=lambda it: it[0][1] != it[0][1].lower()):
        inherited = None if tag in cased else exceptions.get((tag, form.lower()))
        if lemma != (inherited or regular.lemma_of(tag, form)):
            exceptions[tag, form] = lemma
    listed = tuple((*word, lemma) for word, lemma in sorted(exceptions.items()))
    return replace(regular, exceptions=listed)


def _commonest_lemmas(bank: Batch, tags: tuple[str, ...]) -> dict[_Word, str]:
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


def _endings(votes: _Votes) -> tuple[tuple[int, str, str], ...]:
    """What each ending mostly becomes, unless a shorter one says the same."""
    endings = dict[_Word, str]()
    for tag, old in sorted(votes, key=lambda word: (len(word[1]), word)):
        counts, stem = votes[tag, old], "_" * _SHORTEST_STEM
        [(new, most)] = counts.most_common(1)
        # One word alone is an exception, and no rule.
        if most > max(counts[_by_ending(endings, tag, stem + old)[len(stem) :]], 1):
            endings[tag, old] = new
    return tuple((*word, new) for word, new in endings.items())


def _mended(
    regular: EndingLemmatiser, votes: _Votes, census: Census
) -> Iterator[tuple[_Word, str]]:
    """Where the rule makes no word of the bank, as `provok`, the likeliest change that does."""
    forms = [word for word in census.words.to_pylist() if word.islower()]
    known = set(census.words.filter(census.counts > 1).to_pylist())
    for tag in {tag for tag, _, _ in regular.endings} - set(regular.cased):
        for form in forms:
            if (lemma := regular.lemma_of(tag, form)) == form or lemma in known:
                continue
            others = (
                form[:start] + new
                for start in _starts(form)
                for new, count in votes.get((tag, form[start:]), Counter()).most_common()
                if count > 1
            )
            if word := next((it for it in others if it in known and it != form), None):
                yield (tag, form), word


def _by_ending(endings: Mapping[_Word, str], tag: int, word: str) -> str:
    for start in _starts(word):
        if (new := endings.get((tag, word[start:]))) is not None:
            return word[:start] + new
    return word


def _starts(word: str) -> range:
    """Where its endings start, the longest first."""
    return range(max(len(word) - _LONGEST_ENDING, 1), len(word))
