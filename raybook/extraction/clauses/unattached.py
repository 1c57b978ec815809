"""Words that no arc has given a head: those that DM leaves out, and those that a parser lost."""

from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    APPROXIMATOR,
    BE,
    COMMA,
    COMPLEMENTISER,
    COORDINATOR,
    DO,
    EXPLETIVE,
    FINITE,
    GENITIVE,
    HAVE,
    LINKER,
    MODAL,
    MODIFIER,
    NO_FORM,
    NOT,
    NOUN,
    NUMBER,
    PREPOSITION,
    PRONOUN,
    RELATIVE_PRONOUN,
    SPELLING,
    THAT,
    TO,
    TRANSITIVE,
    WH,
    WHOSE,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    ARGUMENT,
    COMPLEMENT,
    MARKER,
    MAX_DISTANCE,
    PART,
    Sentence,
    after,
    attach,
    is_arcless,
    is_nominal,
    is_punctuation,
    root,
)
from raybook.jit import i64, routine

_PUNCTUATION_WINDOW = i64(4)  # from a word, over punctuation, to the next
_CLAUSE_OPENERS = RELATIVE_PRONOUN | WH | COMPLEMENTISER | COORDINATOR | EXPLETIVE
_MARKERS = _CLAUSE_OPENERS | PREPOSITION | BE | HAVE | DO | MODAL | NOT


@routine
def recover_arguments(s: Sentence, word: int) -> None:
    """Give a verb or a preposition that lacks an argument the unattached phrase beside it."""
    w = s[word]
    is_active = w.is_clause and not w.copula and not w.is_passive
    is_preposition = w.category & LINKER and w.form & PREPOSITION
    if not w.arg2 and (is_preposition or (is_active and w.frame & TRANSITIVE)):
        noun = _unattached_noun(s, word + 1)
        if noun > word and attach(s, noun, word, ARGUMENT):
            w.arg2 = noun
    if not w.arg2 and is_active and w.arg1 < word:
        clause = root(s, word + 1 + is_arcless(s, word + 1, THAT))
        is_unattached = clause > word and s[clause].is_clause and not s[clause].is_top
        if is_unattached and attach(s, clause, word, COMPLEMENT):
            w.arg2 = clause
    if (
        is_active
        and not w.arg1
        and (w.is_top or w.is_argument or w.tag & FINITE)
        and not w.auxiliaries & TO
    ):
        noun = _unattached_noun(s, (w.first_auxiliary or word) - 1)
        if noun < word and attach(s, noun, word, ARGUMENT):
            w.arg1 = noun


@routine
def _unattached_noun(s: Sentence, word: int) -> int:
    top = root(s, word)
    if not s[top].in_graph and (s[top].frame or s[top].tag) & NOUN:  # Its only arc was lost.
        s[top].category = s[top].frame or s[top].tag & ~SPELLING
    return (
        top
        if is_nominal(s, top) and not s[top].is_top and not s[top].form & (WH | EXPLETIVE | THAT)
        else 0
    )


@routine
def attach_unattached(s: Sentence, word: int) -> None:
    w = s[word]
    if (
        w.head
        or w.is_clause
        or w.is_top
        or is_punctuation(s, word)
        or is_arcless(s, word, GENITIVE)
    ):
        return
    is_noun = (w.category or w.frame or w.tag) & (NOUN | NUMBER) and not w.form & _MARKERS
    ends_noun = is_noun and is_nominal(s, word - 1) and not is_nominal(s, word + 1)  # "Rule 17"
    ends_phrase = s[word + 1].form & COMMA and not w.form & _MARKERS and not w.first_child
    if w.category & LINKER and w.arg2 > word:  # a phrase that modifies nothing
        previous = start_of(s, word) - 1
        attach(s, word, previous - is_punctuation(s, previous), ADJUNCT)
    elif ends_noun or ends_phrase:
        attach(s, word, word - 1, PART)
    elif not w.first_child or (w.last_child < word and is_nominal(s, word + 1)):
        _join_next_phrase(s, word)


@routine
def _join_next_phrase(s: Sentence, word: int) -> None:
    """Attach the "by" of "by the mill" to "mill", and the "that" of "that Ana left" to "left"."""
    w, head = s[word], 0
    for follower in after(s, word, _PUNCTUATION_WINDOW):
        if s[follower].in_graph or not is_punctuation(s, follower):
            head = follower
            break
    is_degree = w.frame & MODIFIER or (w.form & APPROXIMATOR and s[head].category & NUMBER)
    marks = NO_FORM if is_degree or w.form & WHOSE else w.form & _MARKERS
    for _ in range(MAX_DISTANCE):
        above = s[head].head
        stays_in_phrase = marks & PREPOSITION or not (marks or s[head].category & PRONOUN)
        if above < word or (s[above].is_clause and is_nominal(s, head) and stays_in_phrase):
            break
        head = above
    if attach(s, word, head, MARKER if marks else PART) and marks & PREPOSITION:
        s[head].marker = s[head].marker or word
