"""A sentence as the rules see it, and the tree that they build over it.

Words count from 1. A blank word stands at 0 and another after the last, so 0 means "no word"
wherever a word is expected, and a rule may look at any word's neighbours without a check.
"""

from typing import Any

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.rules.lexicon import NOUN, NUMBER, PUNCTUATION
from raybook.jit import i64, inline, routine

Sentence = Array
Record = Any


def numbers(first: int, stop: int) -> list[int]:
    """Constants for the rules. numba would compile a routine anew for each plain int."""
    return list(map(i64, range(first, stop)))


# Where the word's arc of each kind leads.
ARC_FIELDS = (
    *("arg1", "arg2", "arg3", "arg4"),
    *("conjunct", "determines", "compound", "possesses", "apposed_to", "locates"),
    *("subordinate_to", "joins", "negates", "modifies"),
)
_NUMBERS = (
    *ARC_FIELDS,
    *("form", "lemma", "tag", "frame"),  # the classes of each, from the lexicon
    "coordination",  # the class of the arc to `conjunct`
    # The rules fill in the rest.
    "category",
    *("head", "relation", "first_child", "last_child"),
    *("joined_by", "conjunctions"),  # the class of the arc from the previous conjunct; of all
    "auxiliaries",  # the classes of their forms, together
    "opener",  # the first of them
    *("copula", "modal", "negator", "particle", "subject", "determiner"),
    "marker",  # the preposition before an argument, where that has no node
    "stranded",  # one that is left after a verb: "the aunt whom she relies on"
    "antecedent",  # of a relative clause
)
_FLAGS = (
    *("in_graph", "is_top", "is_argument", "is_shared"),  # the last: an argument of several
    "is_glued",  # no space before it
    *("is_operator", "is_clause", "is_passive", "is_conjoined", "shares_scope"),
)
WORD = np.dtype(
    [(name, np.int64) for name in _NUMBERS] + [(name, np.bool_) for name in _FLAGS], align=True
)

# How a word hangs from its head. A root has 0.
(
    ARGUMENT,  # a noun phrase under a predicate, a preposition or a noun
    COMPLEMENT,  # a clause or an adjective in the same place
    ADJUNCT,
    RELATIVE,
    APPOSITION,
    CONJUNCT,  # under the first conjunct
    AUXILIARY,
    MARKER,  # a word that the graph leaves out, such as the "by" of a passive
    PART,  # of a name, a compound or a fixed expression
) = numbers(1, 10)

# No rule looks further along the sentence, or further up the tree, so time stays linear.
REACH = i64(100)


@inline
def words(s: Sentence) -> range:
    return range(1, len(s) - 1)


@inline
def after(s: Sentence, word: int, reach: int) -> range:
    return range(word + 1, min(word + reach + 1, len(s) - 1))


@inline
def before(word: int, reach: int) -> range:
    """Nearest first."""
    return range(word - 1, max(word - reach - 1, 0), -1)


@inline
def among_children(s: Sentence, word: int) -> range:
    """A stretch of words that holds all the children of this one, but for its conjuncts."""
    return range(s[word].first_child, s[word].last_child + 1)


@inline
def is_nominal(s: Sentence, word: int) -> bool:
    return s[word].category & (NOUN | NUMBER) != 0


@inline
def is_punctuation(s: Sentence, word: int) -> bool:
    return s[word].tag & PUNCTUATION != 0


@inline
def is_bare(s: Sentence, word: int, forms: int) -> bool:
    """Whether a word has one of these forms and no arc, as DM leaves words without meaning."""
    return s[word].form & forms != 0 and not s[word].in_graph


@routine
def bare_between(s: Sentence, left: int, right: int, forms: int) -> int:
    for word in after(s, left, min(right - left - 1, REACH)):
        if is_bare(s, word, forms):
            return word
    return 0


@routine
def attach(s: Sentence, word: int, head: int, relation: int) -> bool:
    """Hang a word from a head, unless it has one or that would close a circle."""
    if not word or not head or s[word].head:
        return False
    top = root(s, head)
    if top == word or s[top].head:
        return False
    s[word].head, s[word].relation = head, relation
    if relation != CONJUNCT:
        s[head].first_child = min(s[head].first_child or word, word)
        s[head].last_child = max(s[head].last_child, word)
    return True


@routine
def root(s: Sentence, word: int) -> int:
    for _ in range(REACH):
        if not s[word].head:
            break
        word = s[word].head
    return word


@routine
def branch(s: Sentence, head: int, word: int) -> int:
    """The child of `head` that `word` is or lies under, if any."""
    for _ in range(REACH):
        if not word or s[word].head == head:
            return word
        word = s[word].head
    return 0


@routine
def clause_above(s: Sentence, word: int) -> int:
    for _ in range(REACH):
        word = s[word].head
        if not word or s[word].is_clause:
            return word
    return 0


@inline
def first_conjunct(s: Sentence, word: int) -> int:
    return s[word].head if s[word].relation == CONJUNCT else word
