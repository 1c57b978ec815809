"""The events that have no verb of their own, and the list of all constructions."""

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
    IN_NAME_OF_THING,
    ING,
    LINKER,
    LOCATING,
    NAME,
    NO,
    NOUN,
    OF,
    OPENING,
    PRONOUN,
    QUOTE,
    TITLE,
    WH,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    APPOSITION,
    REMNANT,
    Sentence,
    among_children,
    arcless_between,
    governor,
    root,
)
from raybook.extraction.events.clause_events import clause_event, is_copular
from raybook.extraction.events.slots import (
    ADVERBIAL,
    CLAUSE,
    FIRST,
    IN_RELATION,
    LATER,
    OBJECT,
    PLACE,
    RELATION,
    SUBJECT,
    Construction,
    PendingEvent,
    add,
    add_marked,
    begin,
)
from raybook.jit import inline, routine

CONSTRUCTION_COUNT = len(Construction)


@inline
def may_make_event(s: Sentence, word: int) -> bool:
    """A quick test, which most words fail."""
    w = s[word]
    is_marked = w.noun_subject or w.noun_object or w.incorporated or w.remnant
    return bool(w.is_clause or w.relation == APPOSITION or w.compound or w.possesses or is_marked)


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
    if construction == Construction.POSSESSIVE:
        return possessive(s, word, event)
    if construction == Construction.NOUN:
        return noun_event(s, word, event)
    if construction == Construction.COMPOUND:
        return compound(s, word, event)
    return gapping(s, word, event)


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
    if w.tag & IN_NAME_OF_THING or (s[name].lemma & TITLE and s[name + 1].form & OF):
        return False  # "General Motors", "Chief Justice of Kenya"
    if s[name].compound > name:  # The arc has ended at a first name.
        name = s[name].compound
    begin(event, word, Construction.TITLE)
    return _relate(event, name, word)


@routine
def possessive(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "have" from "the widow's nephew"; not from "her nephew" or "today's news"."""
    w = s[word]
    if w.possesses <= word or w.head != w.possesses or is_time(s, word):
        return False
    if w.category & PRONOUN or (w.form | s[w.determiner].form) & (FREE_CHOICE | NO | WH):
        return False
    if word in (s[w.head].noun_subject, s[w.head].noun_object):
        return False  # "the army's attack" is an event of its own
    begin(event, word, Construction.POSSESSIVE)
    event.row.predicate = arcless_between(s, word, w.possesses, GENITIVE)
    if not event.row.predicate or s[event.row.predicate + 1].form & ARTICLE:
        return False  # In "Tea's the best" it stands for "is".
    return _relate(event, word, w.possesses)


@routine
def noun_event(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "acquire" from "the acquisition of the mill by the firm"."""
    n = s[word]
    if not (n.noun_subject or n.noun_object):
        return False
    begin(event, word, Construction.NOUN)
    event.row.predicate = word
    add(event, RELATION, word, IN_RELATION)
    add(event, SUBJECT, n.noun_subject, FIRST)
    role = CLAUSE if s[n.noun_object].is_clause else OBJECT
    marker = (
        s[n.noun_object].head
        if s[s[n.noun_object].head].category & LINKER
        else s[n.noun_object].marker
    )
    add_marked(event, role, n.noun_object, LATER, marker)
    for child in among_children(s, word):
        c = s[child]
        is_prepositional = c.head == word and c.relation == ADJUNCT and c.category & LINKER
        if is_prepositional and c.arg2 > child and c.arg2 not in (n.noun_subject, n.noun_object):
            add_marked(event, ADVERBIAL, c.arg2, LATER, child)
    return True


@routine
def compound(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "induce" from "drug-induced hepatitis", and "cause" from "cancer-causing dyes"."""
    p = s[word]
    if not p.incorporated:
        return False
    begin(event, word, Construction.COMPOUND)
    event.row.predicate, inner = word, p.incorporated
    add(event, RELATION, word, IN_RELATION)
    if p.tag & ING:
        return _relate(event, p.antecedent, inner)
    if p.lemma & LOCATING:
        add(event, OBJECT, p.antecedent, FIRST)
        add(event, PLACE if s[inner].category & NAME else ADVERBIAL, inner, LATER)
        return True
    return _relate(event, inner, p.antecedent)


@routine
def gapping(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build "Karl plays the oboe" from "Ines plays the cello, and Karl the oboe"."""
    w = s[word]
    if not w.remnant or w.relation != REMNANT:
        return False
    begin(event, w.head, Construction.GAPPING)
    event.row.predicate, event.row.modal = w.head, s[w.head].modal
    event.row.governor = governor(s, w.head)
    add(event, RELATION, w.head, IN_RELATION)
    return _relate(event, word, w.remnant)


@routine
def _relate(event: PendingEvent, subject: int, other: int) -> bool:
    add(event, SUBJECT, subject, FIRST)
    add(event, OBJECT, other, LATER)
    return True
