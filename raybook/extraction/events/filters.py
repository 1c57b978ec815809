"""The clauses that get no row: those that say nothing, and those that are likely misparsed."""

from raybook.extraction.clauses.auxiliaries import expletive, is_finite
from raybook.extraction.clauses.lexicon import (
    BASE,
    BE,
    DETERMINER,
    ELLIPSIS,
    GET,
    NOUN,
    NUMBER,
    PREPOSITIONAL_VERB,
    SEMI_MODAL,
    TO,
)
from raybook.extraction.clauses.tree import RELATIVE, Sentence, first_conjunct, is_punctuation, root
from raybook.extraction.events.moods import is_imperative
from raybook.extraction.events.slots import (
    ADVERBIAL,
    CLAUSE,
    OBJECT,
    SUBJECT,
    Construction,
    PendingEvent,
    count,
)
from raybook.jit import routine


@routine
def is_function_verb(s: Sentence, verb: int) -> bool:
    """Whether a verb has only a grammatical function: "including", the "got" of "got paid"."""
    v = s[verb]
    if v.copula:
        return False
    if v.form & TO or is_punctuation(s, verb) or (v.category & ELLIPSIS and not v.arg2):
        return True
    if v.form & PREPOSITIONAL_VERB:
        return not v.first_auxiliary and not is_finite(s, verb)
    return v.form & GET != 0 and v.arg2 == verb + 1 and s[v.arg2].is_passive


@routine
def is_well_formed(s: Sentence, clause: int, event: PendingEvent) -> bool:
    """Whether a clause has what its form calls for."""
    c, has_expletive = s[clause], expletive(s, clause) > 0
    if _has_lost_object(s, clause) or _has_lost_infinitive(s, clause):
        return False
    if c.subject:
        is_whole = (
            event.row.construction == Construction.VERB or has_expletive or _has_complement(event)
        )
        return is_whole and not _is_unattached(s, clause)
    if is_imperative(s, clause):
        return event.row.slot_count > 0
    if c.is_passive or c.copula or c.form & BE:  # "It is said that ..."
        return (has_expletive and count(event, CLAUSE) > 0) or count(event, SUBJECT) > 0
    return count(event, OBJECT) + count(event, CLAUSE) > 0 or _has_selected_preposition(
        s, clause, event
    )


@routine
def _has_selected_preposition(s: Sentence, verb: int, event: PendingEvent) -> bool:
    """Whether a prepositional phrase follows the verb directly: "to deal with it"."""
    for slot in event.slots[: event.row.slot_count]:
        if slot.marker == (s[verb].particle or verb) + 1:
            return True
    return False


@routine
def _has_lost_object(s: Sentence, verb: int) -> bool:
    """Whether a noun phrase follows the verb, but belongs to no part of its sentence."""
    v, follower = s[verb], s[verb + 1]
    if v.arg2 or v.copula or v.is_passive or not follower.category & (NOUN | NUMBER | DETERMINER):
        return False
    return root(s, verb + 1) != root(s, verb) and not s[root(s, verb + 1)].is_clause


@routine
def _has_lost_infinitive(s: Sentence, verb: int) -> bool:
    """Whether a verb is the "going" of "is going to sell", without the verb that it belongs to."""
    v, follower = s[verb], s[verb + 1]
    is_infinitive = follower.form & TO and s[min(verb + 2, len(s) - 1)].tag & BASE
    return bool(v.form & SEMI_MODAL and is_infinitive and not (v.arg2 or v.is_passive))


@routine
def _has_complement(event: PendingEvent) -> bool:
    for slot in event.slots[: event.row.slot_count]:
        if slot.role != SUBJECT and (slot.role != ADVERBIAL or slot.marker):
            return True
    return False


@routine
def _is_unattached(s: Sentence, clause: int) -> bool:
    """Whether a clause has no tense and no governor, or is like that of "a plan to close"."""
    c = s[first_conjunct(s, clause)]
    if is_finite(s, clause):
        return False
    if c.relation == RELATIVE:
        return c.auxiliaries & TO != 0 and c.subject == c.head and not c.is_passive
    return not (c.head or c.is_top or c.arg2 or is_finite(s, first_conjunct(s, clause)))
