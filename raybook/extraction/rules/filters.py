"""The clauses that get no row: those that say nothing, and those that are likely misparsed."""

from raybook.extraction.rules.assertion import governor
from raybook.extraction.rules.auxiliaries import expletive, is_finite
from raybook.extraction.rules.draft import ADVERBIAL, CLAUSE, OBJECT, SUBJECT, VERBAL, count
from raybook.extraction.rules.lexicon import (
    BE,
    DETERMINER,
    DO,
    ELLIPSIS,
    GET,
    ING,
    NOUN,
    NUMBER,
    PARTICIPLE,
    PREPOSITIONAL_VERB,
    PRETERITE,
    THIRD_PERSON,
    TO,
    VERB,
)
from raybook.extraction.rules.sentence import (
    ADJUNCT,
    COMPLEMENT,
    RELATIVE,
    Record,
    Sentence,
    clause_above,
    first_conjunct,
    is_nominal,
    is_punctuation,
    root,
)
from raybook.jit import routine


@routine
def is_grammatical(s: Sentence, verb: int) -> bool:
    """A verb to DM that says nothing itself: "including", the "got" of "got paid"."""
    v = s[verb]
    if v.copula:
        return False
    if v.form & TO or is_punctuation(s, verb) or (v.category & ELLIPSIS and not v.arg2):
        return True
    if v.form & PREPOSITIONAL_VERB:
        return not v.opener and not is_finite(s, verb)
    return v.form & GET != 0 and v.arg2 == verb + 1 and s[v.arg2].is_passive


@routine
def is_well_formed(s: Sentence, clause: int, event: Record) -> bool:
    """Whether a clause has what its form calls for."""
    c, has_expletive = s[clause], expletive(s, clause) > 0
    if _has_lost_object(s, clause):
        return False
    if c.subject:
        is_whole = event.construction == VERBAL or has_expletive or _has_complement(event)
        return is_whole and not _is_adrift(s, clause)
    if _is_order(s, clause):
        return event.size > 0
    if c.is_passive or is_finite(s, clause):  # "It is said that ..."
        return has_expletive and count(event, CLAUSE) > 0
    return count(event, OBJECT) + count(event, CLAUSE) > 0 and _is_impersonal(s, clause)


@routine
def _has_lost_object(s: Sentence, verb: int) -> bool:
    """A noun phrase follows the verb, but belongs to no part of its sentence."""
    v, follower = s[verb], s[verb + 1]
    if v.arg2 or v.copula or v.is_passive or not follower.category & (NOUN | NUMBER | DETERMINER):
        return False
    return root(s, verb + 1) != root(s, verb) and not s[root(s, verb + 1)].is_clause


@routine
def _has_complement(event: Record) -> bool:
    for slot in event.slots[: event.size]:
        if slot.role != SUBJECT and (slot.role != ADVERBIAL or slot.marker):
            return True
    return False


@routine
def _is_adrift(s: Sentence, clause: int) -> bool:
    """Without a tense or a governor. In "a plan to close" it is seldom the plan that closes."""
    c = s[first_conjunct(s, clause)]
    if is_finite(s, clause):
        return False
    if c.relation == RELATIVE:
        return c.auxiliaries & TO != 0 and c.subject == c.head and not c.is_passive
    return not (c.head or c.is_top or is_finite(s, first_conjunct(s, clause)))


@routine
def _is_order(s: Sentence, verb: int) -> bool:
    v, first = s[verb], s[first_conjunct(s, verb)]
    if v.copula or v.is_passive or v.tag & (ING | PRETERITE | THIRD_PERSON | PARTICIPLE):
        return False
    if (v.opener and not s[v.opener].form & DO) or is_nominal(s, (v.opener or verb) - 1):
        return False
    return first.is_top or (first.relation == COMPLEMENT and s[first.head].is_top)


@routine
def _is_impersonal(s: Sentence, clause: int) -> bool:
    """Whether the sentence names nobody who acts: "a way to save water", "easy to bake bread"."""
    c, above = s[clause], governor(s, clause)
    if not (c.auxiliaries & TO or c.tag & ING) or not (above or c.relation == ADJUNCT):
        return False
    if s[above].category & VERB and not s[above].form & BE:
        return s[above].arg1 == clause or _is_order(s, above)  # "Baking bread takes time"
    if above and not s[above].form & TO:
        return True
    host = clause_above(s, clause)
    return host > 0 and (s[host].is_passive or _is_order(s, host))
