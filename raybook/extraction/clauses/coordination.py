"""Conjuncts: how they are joined, what they share, and which of them the sentence denies."""

from raybook.extraction.clauses.auxiliaries import is_finite
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    ALTERNATIVE,
    BE,
    BETWEEN,
    COMMA,
    CONTRAST,
    COORDINATOR,
    DENIAL,
    HAVE,
    HYPHEN,
    ING,
    LIST_COMMA,
    NEITHER,
    NO,
    NOR,
    NOT,
    NOUN,
    ONLY,
    OR,
    PRETERITE,
    RANGE,
    THIRD_PERSON,
    TRANSITIVE,
    VERB,
    VERSUS,
    Forms,
)
from raybook.extraction.clauses.tree import (
    CONJUNCT,
    MAX_DISTANCE,
    Sentence,
    after,
    arcless_between,
    attach,
    before,
    first_conjunct,
    is_arcless,
    is_nominal,
)
from raybook.jit import i64, routine

_CONJUNCT_WINDOW = i64(40)  # words from a verb back to its previous conjunct
_SHARED_OBJECT_WINDOW = 3  # words between verbs that share an object


@routine
def repair_coordination(s: Sentence, word: int) -> None:
    """Conjoin a verb after "and" that the graph has left unattached."""
    w = s[word]
    start = w.first_auxiliary or word
    is_unattached = w.is_clause and not (w.is_top or w.is_argument or w.is_conjoined)
    if is_unattached and is_arcless(s, start - 1, COORDINATOR):
        partner = _previous_conjunct(s, word, start)
        if partner:
            s[partner].conjunct = word
    if w.conjunct > word:
        s[w.conjunct].is_conjoined = True


@routine
def continue_list(s: Sentence, word: int) -> None:
    """Join an unattached list of nouns to the one that ends before it.

    A long list comes apart where its sentence is parsed in pieces.
    """
    w = s[word]
    if w.head or w.is_conjoined or not is_nominal(s, word):
        return
    comma = start_of(s, word) - 1
    comma -= bool(s[comma].form & COORDINATOR)
    if comma < 2 or not s[comma].lemma & LIST_COMMA:
        return
    last = s[comma - 1]
    if last.relation != CONJUNCT or last.conjunct or not is_nominal(s, comma - 1):
        return
    first = last.head
    if not (w.conjunct or w.is_top) or not attach(s, word, first, CONJUNCT):
        return
    last.conjunct, w.is_top = word, False
    while s[word].conjunct:
        word = s[word].conjunct
        s[word].head = first


@routine
def _previous_conjunct(s: Sentence, verb: int, start: int) -> int:
    """The nearest clause with the same subject, or the main one for a verb without any."""
    subject = s[verb].arg2 if s[verb].is_passive else s[verb].arg1
    for word in before(start, _CONJUNCT_WINDOW):
        w = s[word]
        fits = subject in (w.arg1, w.arg2) if subject else w.is_top
        if fits and w.is_clause and not w.conjunct and is_finite(s, word):
            return word
    return 0


@routine
def attach_conjunct(s: Sentence, word: int) -> None:
    w, first = s[word], first_conjunct(s, word)
    is_attached = s[w.conjunct].relation == CONJUNCT and s[w.conjunct].head == first
    if w.conjunct <= word or not (is_attached or attach(s, w.conjunct, first, CONJUNCT)):
        w.conjunct = 0
        return
    other = s[w.conjunct]
    if arcless_between(s, word, w.conjunct, NOR):  # The words are surer than the label.
        w.coordination |= NEITHER
    if is_arcless(s, (other.first_auxiliary or w.conjunct) - 1, OR):
        w.coordination |= ALTERNATIVE
    for between in after(s, word, min(w.conjunct - word - 1, _CONJUNCT_WINDOW)):
        if s[between].lemma & VERSUS:
            w.coordination = RANGE
    other.joined_by = w.coordination
    s[first].conjunctions |= w.coordination
    if w.is_clause and other.arg1 and not other.category & (VERB | NOUN) and not other.is_clause:
        other.copula = w.copula or (
            w.first_auxiliary if w.is_passive else 0
        )  # "is tall and strong"
        other.is_clause = other.copula > 0


@routine
def share_auxiliaries(s: Sentence, clause: int) -> None:
    """Give a bare conjunct the auxiliaries of the previous one: "was not bought or sold"."""
    c, other = s[clause], s[s[clause].conjunct]
    if not other.is_clause or other.first_auxiliary or _is_independent(s, clause, c.conjunct):
        return
    other.first_auxiliary, other.auxiliaries = c.first_auxiliary, c.auxiliaries
    if other.shares_scope or not s[c.modal].in_graph:
        other.modal = c.modal
    if other.shares_scope and not c.coordination & CONTRAST:
        other.negator = other.negator or c.negator


@routine
def _is_independent(s: Sentence, clause: int, conjunct: int) -> bool:
    c, other = s[clause], s[conjunct]
    if clause < other.arg1 < conjunct:  # It has a subject of its own.
        return True
    if not other.category & VERB or not 0 < other.arg1 < conjunct:
        return False
    if c.copula or (c.is_passive and not c.tag & ING):  # "was tired and left"
        return True
    needs_bare_verb = c.auxiliaries and not c.auxiliaries & (BE | HAVE)
    return bool(needs_bare_verb and other.tag & (PRETERITE | THIRD_PERSON))  # "can sing and acts"


@routine
def share_object(s: Sentence, verb: int) -> None:
    """Give a verb the object of its later conjunct: "bought, cleaned and sold bicycles"."""
    last = verb
    while s[last].frame & TRANSITIVE and not s[last].arg2:
        if not 0 < s[last].conjunct - last <= _SHARED_OBJECT_WINDOW:
            break
        last = s[last].conjunct
        if last > verb + MAX_DISTANCE:
            return
    if s[last].arg2 > last and s[last].arg1 == s[verb].arg1:
        s[verb].arg2 = s[last].arg2


@routine
def is_alternative(s: Sentence, word: int) -> bool:
    """Whether a word is a conjunct of "A, B or C"."""
    return s[first_conjunct(s, word)].conjunctions & ALTERNATIVE != 0


@routine
def is_excluded(s: Sentence, word: int) -> bool:
    """Whether a word is the A of "neither A nor B", of "not A but B" or of "B, not A"."""
    w, first = s[word], first_conjunct(s, word)
    if w.joined_by & (DENIAL | NEITHER):
        return True
    if s[first].conjunctions & NEITHER:  # But "She left, nor did she return" says that she left.
        return not w.is_clause or _opens_with(s, first, NO)
    return bool(w.conjunct and w.coordination & CONTRAST) and (
        not w.is_clause and _opens_with(s, word, NOT)
    )


@routine
def _opens_with(s: Sentence, head: int, forms: Forms) -> bool:
    for word in range(max(start_of(s, head) - 1, 1), head):
        if s[word].form & forms and not s[word].determines and not s[word + 1].form & ONLY:
            return True
    return False


@routine
def count_conjuncts(s: Sentence, head: int, marker: int, event: int) -> int:
    """How many rows an argument makes, or 0 if it means something only as a whole."""
    h = s[head]
    if h.relation == CONJUNCT or (head == event and h.is_clause):
        return 1
    if head < event < h.conjunct:  # the "sold" of "the mill that she sold, and the farm"
        return 1
    if s[marker].form & BETWEEN or h.conjunctions & RANGE or not is_nominal(s, head):
        return 0
    count = 1
    while s[head].conjunct:
        if s[head + 1].form & HYPHEN and not s[head + 2].form & (COMMA | COORDINATOR):  # "HTML/CSS"
            return 0
        count, head = count + 1, s[head].conjunct
    return count
