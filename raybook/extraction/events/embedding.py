"""The doubts that each way of embedding a clause casts on it, and those that it lets through."""

from raybook.extraction.clauses.auxiliaries import is_finite, is_past
from raybook.extraction.clauses.coordination import is_alternative
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    ABLE,
    BASE,
    BE,
    COMMA,
    CONDITIONAL,
    DEFINITE,
    ENTAILING,
    FREE_CHOICE,
    HAVE,
    MODIFIER,
    NAME,
    NO,
    NOT,
    PRESUPPOSING,
    PROSPECTIVE,
    TEMPORAL,
    TO,
    WH,
    WHEN,
    WHETHER,
    WRITER,
)
from raybook.extraction.clauses.tree import ADJUNCT, Sentence, clause_above, is_nominal
from raybook.extraction.events.doubts import (
    ALL_DOUBTS,
    COMMAND,
    CONDITION,
    FUTURE,
    NEGATED,
    NO_DOUBT,
    POSSIBLE,
    QUESTION,
    REPORTED,
    UNCLEAR,
    WEAK,
    Doubts,
    Judgements,
)
from raybook.extraction.events.signatures import (
    Complement,
    Signature,
    complement_form,
    signature_for,
)
from raybook.jit import routine

# The doubts that reach a clause which is taken for granted.
PROJECTING = REPORTED | CONDITION


@routine
def conjunct_doubts(s: Sentence, clause: int) -> Doubts:
    """A conjunct is as true as the first one, if that is a clause too."""
    return NO_DOUBT if s[s[clause].head].is_clause or is_finite(s, clause) else WEAK


@routine
def shared_doubts(s: Sentence, conjunct: int) -> Doubts:
    """Which of the first conjunct's own doubts cover a later one."""
    c = s[conjunct]
    if c.tag & BASE and not c.first_auxiliary:
        return ~NEGATED
    return PROJECTING if s[c.head].modal or is_alternative(s, conjunct) else PROJECTING | POSSIBLE


@routine
def relative_doubts(s: Sentence, relative: int) -> Doubts:
    """The clauses of "anyone who ...", "no drug that ..." and "a house to live in" are no facts."""
    r, noun = s[relative], s[s[relative].head]
    if r.auxiliaries & TO and not is_finite(s, relative):
        return FUTURE if r.is_passive else UNCLEAR
    quantifier = noun.form | s[noun.determiner].form
    if quantifier & NO or (quantifier & FREE_CHOICE and not is_past(s, relative)):
        return UNCLEAR
    return NO_DOUBT if r.subject else WEAK


@routine
def reach_into_relative(s: Sentence, relative: int) -> Doubts:
    """The doubts from above that apply to a relative clause.

    None reach one after a comma. A noun that is identified is taken for granted, with its clause:
    "Will she sell the mill that she bought?".
    """
    r = s[relative]
    if s[start_of(s, relative) - 1].form & COMMA and is_finite(s, relative):
        return NO_DOUBT
    is_complete = is_past(s, relative) or bool(r.auxiliaries & HAVE)
    if is_identified(s, r.head):
        return REPORTED | (NO_DOUBT if is_complete else CONDITION)
    if not clause_above(s, relative):
        return PROJECTING | QUESTION
    return ALL_DOUBTS & ~(POSSIBLE | FUTURE | COMMAND) if is_complete else ALL_DOUBTS


@routine
def is_identified(s: Sentence, noun: int) -> bool:
    """Whether a noun phrase is a name, "the ..." or "her ..."."""
    determiner = s[s[noun].determiner]
    return bool(s[noun].category & NAME or determiner.form & DEFINITE or determiner.possesses)


@routine
def adjunct_doubts(s: Sentence, clause: int) -> Doubts:
    """A participle is as true as its host: "The storm hit, destroying ten houses"."""
    if s[clause].auxiliaries & TO and not is_finite(s, clause):
        return FUTURE
    return NO_DOUBT if s[clause].relation == ADJUNCT else WEAK


@routine
def conjunction_doubts(s: Sentence, judged: Judgements, clause: int) -> Doubts:
    """None after "because". After "when" only in the past, as "when it rains" is a condition."""
    c, complement = s[clause], complement_form(s, clause)
    form = s[c.head].form | s[s[c.head].joins].form
    judged[clause].complement = complement
    if form & CONDITIONAL:
        return CONDITION
    if s[c.head - 1].form & NOT and s[c.head - 1].head != clause_above(s, clause):
        return UNCLEAR  # "not because ..."
    if c.auxiliaries & TO and complement != Complement.FINITE:
        return FUTURE
    if form & TEMPORAL:
        if is_past(s, clause if is_finite(s, clause) else clause_above(s, c.head)):
            return NO_DOUBT
        if form & WHEN:
            return CONDITION
    signature = signature_for(judged[c.head].signatures, complement)
    holds = form & (PRESUPPOSING | ENTAILING) or signature in (
        Signature.FACTIVE.value,
        Signature.IMPLICATIVE.value,
    )
    if holds:
        return NO_DOUBT
    if complement == Complement.FINITE:
        return UNCLEAR if form & PROSPECTIVE and not is_past(s, clause) else WEAK
    # "The idea of selling" and "talked about selling" say nothing of a sale.
    return WEAK if form & TEMPORAL else UNCLEAR


@routine
def is_presupposed(s: Sentence, clause: int) -> bool:
    """Whether a clause after a conjunction is taken for granted: "because ...", "when she left"."""
    form = s[s[clause].head].form
    return is_finite(s, clause) and bool(
        form & PRESUPPOSING or (form & TEMPORAL and is_past(s, clause))
    )


@routine
def governor_signature(s: Sentence, judged: Judgements, clause: int) -> int:
    """That of a clause's governor, for the form that the clause has."""
    c, complement = s[clause], complement_form(s, clause)
    judged[clause].complement = complement
    if s[c.head].form & BE and complement == Complement.INFINITIVE and s[c.head + 1].form & TO:
        return Signature.INTENTION.value  # "is to be sold"
    if s[c.head].lemma & ABLE and is_past(s, c.head):
        return Signature.IMPLICATIVE.value  # "was able to sell"
    return signature_for(judged[c.head].signatures, complement)


@routine
def complement_doubts(s: Sentence, judged: Judgements, clause: int, signature: int) -> Doubts:
    """The doubts that a governor casts on its clause, by its signature."""
    opener = s[start_of(s, clause)].form | s[s[clause].marker].form
    if opener & (CONDITIONAL | WHETHER):
        return QUESTION
    if signature in (Signature.FACTIVE.value, Signature.IMPLICATIVE.value):
        is_asked = opener & WH and judged[s[clause].head].own_doubts
        return WEAK if is_asked else NO_DOUBT
    if opener & WH:
        return WEAK if judged[clause].complement == Complement.FINITE else UNCLEAR
    if signature in (Signature.COUNTERFACTUAL.value, Signature.DENIAL.value):
        return UNCLEAR if judged[s[clause].head].own_doubts else NEGATED
    if signature == Signature.REPORT:
        return WEAK if _is_writers_own(s, judged, s[clause].head) else REPORTED
    if signature == Signature.HEDGE:
        return POSSIBLE
    if signature == Signature.INTENTION:
        return FUTURE
    # An unknown word may well report or accuse. An adjective before "that" seldom does.
    complement, is_adjective = judged[clause].complement, s[s[clause].head].category & MODIFIER
    is_weak = complement == Complement.BARE or (complement == Complement.FINITE and is_adjective)
    return WEAK if is_weak else UNCLEAR


@routine
def _is_writers_own(s: Sentence, judged: Judgements, report: int) -> bool:
    """Whether a report is like "We conclude that ...", which is the writer's own statement."""
    r = s[report]
    return bool(s[r.subject].lemma & WRITER) and not (r.is_passive or judged[report].own_doubts)


@routine
def claim_source(s: Sentence, judged: Judgements, clause: int, signature: int) -> int:
    """Who reports, denies or believes a clause: "Ana said that ...", "Ana's claim that ..."."""
    head = s[clause].head
    h, is_finite_clause = s[head], judged[clause].complement == Complement.FINITE
    # "promised that ..." is a claim, and "promised to ..." is none.
    is_claim = signature in (Signature.REPORT.value, Signature.DENIAL.value) or (
        is_finite_clause and signature in (Signature.HEDGE.value, Signature.INTENTION.value)
    )
    if not is_claim or judged[head].own_doubts & NEGATED or _is_writers_own(s, judged, head):
        return 0
    if not h.is_clause:
        return h.determiner if s[h.determiner].possesses else 0
    speaker = h.arg1 if h.is_passive else h.subject
    return speaker if is_nominal(s, speaker) else 0
