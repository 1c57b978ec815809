"""Whether a sentence presents a clause as fact. What no rule vouches for is not asserted."""

from raybook.extraction.clauses.auxiliaries import expletive, is_finite, is_past
from raybook.extraction.clauses.coordination import is_alternative, is_excluded
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    BE,
    COMMA,
    CONDITIONAL,
    COORDINATOR,
    DEFINITE,
    DO,
    ENTAILING,
    FACTIVE,
    FINITE,
    FREE_CHOICE,
    HEDGE,
    IMPLICATIVE,
    LET,
    LINKER,
    MODAL,
    NAME,
    NO,
    NOT,
    NOUN,
    PRESUPPOSING,
    QUESTION_MARK,
    QUOTE,
    STOP,
    TEMPORAL,
    TENSED,
    TO,
    WH,
    WHEN,
    WITHOUT,
    Forms,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    COMPLEMENT,
    CONJUNCT,
    MARKER,
    MAX_DISTANCE,
    RELATIVE,
    Sentence,
    after,
    among_children,
    clause_above,
    first_conjunct,
    is_nominal,
    is_punctuation,
)
from raybook.extraction.events.slots import OBJECT, RELATION, SUBJECT, PendingEvent
from raybook.jit import routine


@routine
def governor(s: Sentence, clause: int) -> int:
    """The predicate, noun or conjunction that a clause is embedded under."""
    c = s[first_conjunct(s, clause)]
    return c.head if c.relation == COMPLEMENT and not is_punctuation(s, c.head) else 0


@routine
def is_negated(s: Sentence, clause: int) -> bool:
    """By "not" or "never", by "without", or as in "neither ate nor drank"."""
    c = s[clause]
    if c.negator or s[c.modal].form & NOT or s[governor(s, clause)].form & WITHOUT:
        return True
    return is_excluded(s, clause)


@routine
def has_negative_quantifier(s: Sentence, noun: int) -> bool:
    """As in "no drug", "nobody", "none of them" and "not one"."""
    if not is_nominal(s, noun):
        return False
    determiner = s[noun].determiner or s[first_conjunct(s, noun)].determiner
    if (s[noun].form | s[determiner].form) & NO:
        return True
    return s[noun - 1].form & NOT != 0 and s[noun - 1].head == noun


@routine
def polarity(s: Sentence, event: PendingEvent) -> tuple[bool, bool]:
    """Whether a row is negated, and whether it is asserted, given its choice of conjuncts."""
    negated, is_open = event.row.negated, False
    for slot in event.slots[: event.row.slot_count]:
        head = slot.choice or slot.head
        if slot.role != RELATION and head != event.row.word:
            negated |= slot.role in (SUBJECT, OBJECT) and has_negative_quantifier(s, head)
            negated |= slot.choice > 0 and is_excluded(s, head)
            is_open |= slot.choice > 0 and is_alternative(s, head)
    return negated, event.row.asserted and not negated and not is_open


@routine
def is_asserted(s: Sentence, clause: int) -> bool:
    """Climb from a clause to the top of its sentence. Each step must keep its truth.

    Some clauses are true only if the one above is ("managed to leave"). Others are taken for
    granted, so that a "not" above does not reach them ("did not go, because it rained").
    """
    depends = True
    for _ in range(MAX_DISTANCE):
        c, head = s[clause], s[s[clause].head]
        if (depends and _is_doubted(s, clause)) or _is_supposed(s, clause):
            return False
        if not c.head or (c.relation == CONJUNCT and c.subject != head.subject and not head.head):
            return _is_statement(s, clause)
        if c.relation == CONJUNCT:
            holds, depends = head.is_clause and c.subject > 0, False
        elif c.relation == RELATIVE:
            holds, depends = _is_about_something(s, clause), not _is_identified(s, c.head)
            if holds and not depends and _is_background(s, clause):
                return True
        elif c.relation == COMPLEMENT and head.category & LINKER and not head.is_clause:
            holds, depends = _conjunction_holds(s, c.head, clause), not head.form & PRESUPPOSING
        elif c.relation == COMPLEMENT:
            holds, depends = _governor_holds(s, c.head, clause), True
        else:  # "The storm hit, destroying ten houses"
            holds, depends = c.relation == ADJUNCT and not c.auxiliaries & TO, True
        clause = clause_above(s, clause)
        if not holds or not clause:
            break
    return False


@routine
def _is_doubted(s: Sentence, clause: int) -> bool:
    """Negated, modal, hedged ("allegedly", "according to"), or one of two alternatives."""
    c = s[clause]
    if c.modal or is_negated(s, clause) or is_alternative(s, clause):
        return True
    if (
        has_negative_quantifier(s, c.subject)
        or has_negative_quantifier(s, c.arg1)
        or has_negative_quantifier(s, c.arg2)
    ):
        return True
    return _adjunct(s, clause, HEDGE) > 0


@routine
def _is_supposed(s: Sentence, clause: int) -> bool:
    """Under a condition, or under a hedge that may cover its conjuncts too."""
    condition = s[_adjunct(s, clause, CONDITIONAL)]
    if condition.head and (s[condition.arg2].is_clause or not condition.is_clause):
        return True
    if s[s[_adjunct(s, clause, WHEN)].arg2].is_clause and not is_past(s, clause):
        return True
    return s[clause].conjunct > 0 and _adjunct(s, clause, HEDGE) > 0


@routine
def _adjunct(s: Sentence, clause: int, forms: Forms) -> int:
    for word in among_children(s, clause):
        w = s[word]
        is_adjunct = w.head == clause and w.relation in (ADJUNCT, MARKER)
        if is_adjunct and (w.form | s[w.joins].form) & forms:
            return word
    return 0


@routine
def _is_statement(s: Sentence, clause: int) -> bool:
    """A main clause with a subject and a tense, which neither asks nor supposes."""
    c, first = s[clause], first_conjunct(s, clause)
    start = start_of(s, first)
    if not (c.subject or expletive(s, clause)) or not is_finite(s, clause):
        return False
    if c.subject and (s[c.subject].form | s[c.subject - 1].form) & LET:
        return False
    if not s[first].is_top and not _begins_sentence(s, start):
        return False  # The graph has lost whatever governs it.
    is_inverted = s[1].form & (MODAL | TENSED) and not s[1].category & NOUN  # "Had I known, ..."
    return not (is_inverted or s[start].form & CONDITIONAL or _is_question(s, clause, start))


@routine
def _begins_sentence(s: Sentence, start: int) -> bool:
    if s[start - 1].form & QUOTE:
        return start == 2
    return start == 1 or s[start - 1].form & (STOP | COMMA | COORDINATOR) != 0


@routine
def _is_question(s: Sentence, clause: int, start: int) -> bool:
    """By its order of words, or by a question mark that does not end a quotation within it."""
    c = s[clause]
    if 0 < c.first_auxiliary < c.subject < clause or (start == clause and c.form & (BE | DO)):
        return True
    if s[start].form & WH and not s[start].is_operator:  # but not "What she wants is a car"
        for word in range(start, clause + 1):
            if s[word].is_clause:
                if word == clause:
                    return True
                break
    quotes = 0
    for word in after(s, clause, MAX_DISTANCE):
        quotes += s[word].form & QUOTE != 0
        if s[word].form & QUESTION_MARK:
            return not (quotes % 2 and s[word + 1].form & QUOTE)
    return False


@routine
def _is_about_something(s: Sentence, relative: int) -> bool:
    """Unlike the clauses of "anyone who ...", "no drug that ..." and "a house to live in"."""
    r, noun = s[relative], s[s[relative].head]
    if r.auxiliaries & TO or (noun.form | s[noun.determiner].form) & (FREE_CHOICE | NO):
        return False
    return r.subject > 0


@routine
def _is_identified(s: Sentence, noun: int) -> bool:
    """A name, "the ..." or "her ..."."""
    determiner = s[s[noun].determiner]
    return bool(s[noun].category & NAME or determiner.form & DEFINITE or determiner.possesses)


@routine
def _is_background(s: Sentence, relative: int) -> bool:
    """Set off by a comma, or past and in nobody's report: "Will she sell the mill she bought?"."""
    if s[start_of(s, relative) - 1].form & COMMA and is_finite(s, relative):
        return True
    above = relative
    for _ in range(MAX_DISTANCE):
        above = clause_above(s, above)
        if not above:
            return is_past(s, relative)
        if s[above].relation == COMPLEMENT and is_finite(s, above):
            break
    return False


@routine
def _conjunction_holds(s: Sentence, conjunction: int, clause: int) -> bool:
    """True of "because". Of "when" only in the past, as "when it rains" is a condition."""
    form = s[conjunction].form
    if s[conjunction - 1].form & NOT or s[clause].auxiliaries & TO:
        return False
    if form & TEMPORAL:
        return is_past(s, clause if is_finite(s, clause) else clause_above(s, conjunction))
    return form & (PRESUPPOSING | ENTAILING) != 0


@routine
def _governor_holds(s: Sentence, governor: int, clause: int) -> bool:
    """True of "knows that" and "manages to"; not of "says that", "knows whether" or "plans to"."""
    c = s[clause]
    if not is_finite(s, clause) or not (c.first_auxiliary or c.tag & FINITE):
        return s[governor].lemma & IMPLICATIVE != 0
    is_asked = s[start_of(s, clause)].form & (WH | CONDITIONAL)
    return s[governor].lemma & FACTIVE != 0 and not is_asked
