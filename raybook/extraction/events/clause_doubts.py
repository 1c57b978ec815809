"""The doubts that a clause's own words raise, whatever it is embedded under."""

from raybook.extraction.clauses.arguments import is_time
from raybook.extraction.clauses.auxiliaries import is_past
from raybook.extraction.clauses.coordination import is_alternative
from raybook.extraction.clauses.lexicon import (
    BE,
    CONDITIONAL,
    FUTURE_MODAL,
    GET,
    HAVE,
    HEARSAY,
    HEDGE,
    LATER_TIME,
    MODAL,
    PARTICIPLE,
    PRETERITE,
    QUESTION_MARK,
    SEMI_MODAL,
    TO,
    WHEN,
    WOULD,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    MARKER,
    Sentence,
    among_children,
    governor,
    is_nominal,
)
from raybook.extraction.events.doubts import (
    CONDITION,
    FUTURE,
    NEGATED,
    NO_DOUBT,
    POSSIBLE,
    QUESTION,
    REPORTED,
    WEAK,
    Doubts,
)
from raybook.extraction.events.moods import is_inverted, opens_condition
from raybook.extraction.events.negation import has_negative_quantifier, is_negated
from raybook.jit import routine


@routine
def own_doubts(s: Sentence, clause: int) -> Doubts:
    """The doubts that a clause's negator, modal, quantifiers and adjuncts raise."""
    c, doubts = s[clause], NO_DOUBT
    if is_negated(s, clause):
        doubts |= NEGATED
    for argument in (c.subject, c.arg1, c.arg2):  # Each conjunct's row is judged on its own.
        if has_negative_quantifier(s, argument) and not (
            argument > clause and s[argument].conjunct
        ):
            doubts |= NEGATED
    if c.modal and _is_past_semi_modal(s, c.modal):
        doubts |= WEAK
    elif c.modal:
        is_reported_future = (
            s[c.modal].form & WOULD and is_past(s, governor(s, clause)) and not c.auxiliaries & HAVE
        )
        doubts |= FUTURE if s[c.modal].form & FUTURE_MODAL or is_reported_future else POSSIBLE
    elif s[c.first_auxiliary].form & BE and c.auxiliaries & TO:  # "is to be sold"
        doubts |= FUTURE
    if c.head and is_inverted(s, c.first_auxiliary) and s[len(s) - 2].form & QUESTION_MARK:
        doubts |= QUESTION  # "It failed, so what can we do?"
    if is_alternative(s, clause):
        doubts |= POSSIBLE
    for word in among_children(s, clause):
        if s[word].head == clause and s[word].relation in (ADJUNCT, MARKER):
            doubts |= _adjunct_effect(s, clause, word)
    return doubts


@routine
def _is_past_semi_modal(s: Sentence, modal: int) -> bool:
    """Whether a modal is that of "had to leave" or "used to sing", which mostly did happen."""
    m = s[modal]
    return bool(
        m.form & SEMI_MODAL and not m.form & MODAL and m.tag & (PRETERITE | PARTICIPLE)
    ) and (
        not m.form & GET  # "has got to"
    )


@routine
def _adjunct_effect(s: Sentence, clause: int, adjunct: int) -> Doubts:
    a = s[adjunct]
    form, lemma = a.form | s[a.joins].form, a.lemma | s[a.joins].lemma
    if (opens_condition(s, adjunct) or s[a.joins].form & CONDITIONAL) and (
        s[a.arg2].is_clause or not a.is_clause
    ):
        return CONDITION
    if lemma & HEDGE:
        return POSSIBLE
    if lemma & HEARSAY:
        return REPORTED
    if is_past(s, clause) or s[clause].auxiliaries & HAVE:
        return NO_DOUBT
    if form & WHEN and s[a.arg2].is_clause and not is_past(s, a.arg2):
        return CONDITION
    return (
        FUTURE if (lemma | s[adjunct - 1].lemma) & LATER_TIME and is_time(s, adjunct) else NO_DOUBT
    )


@routine
def hearsay_source(s: Sentence, clause: int) -> int:
    """The "Ana" of "according to Ana"."""
    for word in among_children(s, clause):
        w = s[word]
        if w.head == clause and (w.lemma | s[w.joins].lemma) & HEARSAY and is_nominal(s, w.arg2):
            return w.arg2
    return 0
