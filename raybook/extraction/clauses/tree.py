"""A sentence's words as the rules see them, and the clause tree that they build over them.

Words count from 1. A blank word stands at 0 and another after the last, so 0 means "no word"
wherever a word is expected, and a rule may look at any word's neighbours without a check.
"""

from dataclasses import dataclass
from typing import Final, Protocol

from raybook.extraction.clauses.lexicon import (
    NOUN,
    NUMBER,
    PUNCTUATION,
    Categories,
    Coordinations,
    Forms,
    Lemmas,
)
from raybook.extraction.records import constants, record_type
from raybook.jit import i64, inline, routine


@dataclass
class Node:
    """What the graph says of a word. The rules only read it."""

    # The word that its arc of each kind leads to. These come first, in the order of `ARC_FIELDS`.
    arg1_arc: Final[int]
    arg2_arc: Final[int]
    arg3_arc: Final[int]
    arg4: Final[int]
    conjunct_arc: Final[int]
    determines: Final[int]
    compound: Final[int]
    possesses: Final[int]
    apposed_to: Final[int]
    locates_arc: Final[int]
    subordinate_arc: Final[int]
    joins: Final[int]
    negates: Final[int]
    modifies: Final[int]

    form: Final[Forms]
    lemma: Final[Lemmas]
    tag: Final[Categories]
    frame: Final[Categories]
    in_graph: Final[bool]
    is_argument: Final[bool]
    is_shared: Final[bool]  # an argument of several words
    no_space_before: Final[bool]


class Word(Node):
    """A node, and what the rules conclude about it."""

    # These begin as the graph has them. Rules bypass operators in them, and repair them.
    arg1: int
    arg2: int
    arg3: int
    conjunct: int
    coordination: Coordinations  # of the link to `conjunct`
    locates: int
    subordinate_to: int
    is_top: bool

    category: Categories
    head: int
    relation: int
    attached_by: int  # a number in `analysis.ATTACHMENT_RULES`
    first_child: int
    last_child: int
    joined_by: Coordinations  # of the link from the previous conjunct
    conjunctions: Coordinations  # of all links, on the first conjunct
    auxiliaries: Forms
    first_auxiliary: int
    copula: int
    modal: int
    negator: int
    particle: int
    subject: int
    determiner: int
    marker: int  # the preposition before an argument, where that has no node
    stranded: int  # a preposition that is left after a verb: "the aunt whom she relies on"
    antecedent: int  # of a relative clause, or the noun that a compound's participle modifies
    incorporated: int  # the "drug" of "drug-induced", on the participle
    remnant: int  # the "oboe" of "Ines plays the cello, and Karl the oboe", on "Karl"
    # Of a noun that names an event. `events/nouns.py` finds them.
    noun_subject: int
    noun_object: int
    is_operator: bool
    is_clause: bool
    is_passive: bool
    is_conjoined: bool
    is_denied: bool  # by a phrase such as "at no time"
    shares_scope: bool  # lies under the previous conjunct's negator and modal


class Sentence(Protocol):
    """An array of `WORD`."""

    def __getitem__(self, word: int) -> Word: ...

    def __len__(self) -> int: ...


WORD = record_type(Word)
ARC_FIELDS = list(Node.__annotations__)[: list(Node.__annotations__).index("form")]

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
    REMNANT,  # what is left of a clause without its verb, under the verb that it shares
) = constants(1, 11)
RELATION_NAMES = (
    *("root", "argument", "complement", "adjunct", "relative"),
    *("apposition", "conjunct", "auxiliary", "marker", "part", "remnant"),
)

# No rule looks further along the sentence, or further up the tree, so time stays linear.
MAX_DISTANCE = i64(100)
MAX_NESTING = 4  # verbs in a chain such as "seems to want to try to leave"


@inline
def words(s: Sentence) -> range:
    return range(1, len(s) - 1)


@inline
def after(s: Sentence, word: int, window: int) -> range:
    return range(word + 1, min(word + window + 1, len(s) - 1))


@inline
def before(word: int, window: int) -> range:
    """The words before one, nearest first."""
    return range(word - 1, max(word - window - 1, 0), -1)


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
def is_arcless(s: Sentence, word: int, forms: Forms) -> bool:
    """Whether a word has one of these forms and no arc, as DM leaves words without meaning."""
    return s[word].form & forms != 0 and not s[word].in_graph


@routine
def arcless_between(s: Sentence, left: int, right: int, forms: Forms) -> int:
    for word in after(s, left, min(right - left - 1, MAX_DISTANCE)):
        if is_arcless(s, word, forms):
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
    for _ in range(MAX_DISTANCE):
        if not s[word].head:
            break
        word = s[word].head
    return word


@routine
def branch(s: Sentence, head: int, word: int) -> int:
    """The child of `head` that `word` is or lies under, if any."""
    for _ in range(MAX_DISTANCE):
        if not word or s[word].head == head:
            return word
        word = s[word].head
    return 0


@routine
def clause_above(s: Sentence, word: int) -> int:
    for _ in range(MAX_DISTANCE):
        word = s[word].head
        if not word or s[word].is_clause:
            return word
    return 0


@inline
def first_conjunct(s: Sentence, word: int) -> int:
    return s[word].head if s[word].relation == CONJUNCT else word


@routine
def governor(s: Sentence, clause: int) -> int:
    """The predicate, noun or conjunction that a clause is embedded under."""
    c = s[first_conjunct(s, clause)]
    return c.head if c.relation == COMPLEMENT and not is_punctuation(s, c.head) else 0


@routine
def adjunct_of(s: Sentence, clause: int, forms: Forms) -> int:
    """The first adjunct of a clause that has one of these forms."""
    for word in among_children(s, clause):
        w = s[word]
        is_adjunct = w.head == clause and w.relation in (ADJUNCT, MARKER)
        if is_adjunct and (w.form | s[w.joins].form) & forms:
            return word
    return 0
