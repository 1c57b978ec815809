"""The events that have no verb, and the list of all constructions."""

from raybook.extraction.clauses.arguments import is_time
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    ARTICLE,
    CLOSING,
    COMMA,
    DATE,
    DESCRIPTION,
    FREE_CHOICE,
    GENITIVE,
    HONORIFIC,
    NAME,
    NO,
    NOUN,
    OPENING,
    PRONOUN,
    QUOTE,
    TITLE,
    WH,
)
from raybook.extraction.clauses.tree import APPOSITION, Sentence, arcless_between, root
from raybook.extraction.events.clause_events import clause_event, is_copular
from raybook.extraction.events.slots import (
    FIRST,
    LATER,
    OBJECT,
    SUBJECT,
    Construction,
    PendingEvent,
    add,
    begin,
)
from raybook.jit import routine

CONSTRUCTION_COUNT = len(Construction)


@routine
def construct(construction: int, s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build the event that a word makes in a construction. Returns whether it makes one."""
    if construction == Construction.VERB:
        return not is_copular(s, word) and clause_event(s, word, event)
    if construction == Construction.COPULA:
        return is_copular(s, word) and clause_event(s, word, event)
    if construction == Construction.APPOSITION:
        return apposition(s, word, event)
    if construction == Construction.TITLE:
        return title(s, word, event)
    return possessive(s, word, event)


@routine
def apposition(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "Ana is the mayor" from "Ana, the mayor" or "the mayor, Ana"."""
    w, anchor = s[word], s[s[word].head]
    both, either = w.category & anchor.category, w.category | anchor.category
    if w.relation != APPOSITION or not both & NOUN or either & (DATE | PRONOUN):
        return False
    if (w.form | anchor.form) & HONORIFIC or (both & NAME and not s[word + 1].form & CLOSING):
        return False  # "Ruiz, Jr.", "Lorca, Spain"
    opener = s[start_of(s, word) - 1]
    if not w.category & NAME and not opener.form & (COMMA | QUOTE):
        return False  # Only a name stands in apposition without a comma.
    if opener.form & OPENING and not both & NAME:
        return False  # "the results (Table B)"
    if not (either & NAME or s[root(s, word)].is_clause):
        return False  # "Good luck, friends!"
    begin(event, word, Construction.APPOSITION)
    if w.category & NAME and not both & NAME:
        return _relate(event, word, w.head)
    return _relate(event, w.head, word)


@routine
def title(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "be" from "President Ruiz" or "the steel maker Harbin"; not from "Mr. Ruiz"."""
    w, name = s[word], s[word].compound
    if name <= word or w.head != name or not s[name].category & s[word + 1].category & NAME:
        return False
    is_title = w.lemma & TITLE and not w.category & s[word - 1].category & NAME
    is_description = w.lemma & DESCRIPTION and not (w.category | w.tag) & NAME
    if not (is_title or is_description):
        return False
    begin(event, word, Construction.TITLE)
    return _relate(event, name, word)


@routine
def possessive(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "have" from "the widow's nephew"; not from "her nephew" or "today's news"."""
    w = s[word]
    if w.possesses <= word or w.head != w.possesses or is_time(s, word):
        return False
    if w.category & PRONOUN or w.form & (FREE_CHOICE | NO | WH):
        return False
    begin(event, word, Construction.POSSESSIVE)
    event.row.predicate = arcless_between(s, word, w.possesses, GENITIVE)
    if not event.row.predicate or s[event.row.predicate + 1].form & ARTICLE:
        return False  # In "Tea's the best" it stands for "is".
    return _relate(event, word, w.possesses)


@routine
def _relate(event: PendingEvent, subject: int, other: int) -> bool:
    add(event, SUBJECT, subject, FIRST)
    add(event, OBJECT, other, LATER)
    return True
