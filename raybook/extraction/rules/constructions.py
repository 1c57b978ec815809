"""The events that have no verb, and the list of all constructions."""

from raybook.extraction.rules.arguments import is_time
from raybook.extraction.rules.clauses import clause
from raybook.extraction.rules.draft import (
    APPOSITIVE,
    FIRST,
    LATER,
    OBJECT,
    POSSESSIVE,
    SUBJECT,
    TITULAR,
    add,
    begin,
)
from raybook.extraction.rules.lexicon import (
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
from raybook.extraction.rules.phrases import start_of
from raybook.extraction.rules.sentence import APPOSITION, Record, Sentence, bare_between, root
from raybook.jit import routine

CONSTRUCTIONS = 4


@routine
def construct(construction: int, s: Sentence, word: int, event: Record) -> bool:
    """Draft the event that a word makes in one of the constructions, if it makes one."""
    if construction == 0:
        return clause(s, word, event)
    if construction == 1:
        return apposition(s, word, event)
    if construction == 2:
        return title(s, word, event)
    return possessive(s, word, event)


@routine
def apposition(s: Sentence, word: int, event: Record) -> bool:
    """Both "Ana, the mayor" and "the mayor, Ana" say that Ana is the mayor."""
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
    begin(event, word, APPOSITIVE)
    if w.category & NAME and not both & NAME:
        return _relate(event, word, w.head)
    return _relate(event, w.head, word)


@routine
def title(s: Sentence, word: int, event: Record) -> bool:
    """As in "President Ruiz" and "the steel maker Harbin"; not "Mr. Ruiz" or "Burger King Ltd"."""
    w, name = s[word], s[word].compound
    if name <= word or w.head != name or not s[name].category & s[word + 1].category & NAME:
        return False
    is_title = w.lemma & TITLE and not w.category & s[word - 1].category & NAME
    is_description = w.lemma & DESCRIPTION and not (w.category | w.tag) & NAME
    if not (is_title or is_description):
        return False
    begin(event, word, TITULAR)
    return _relate(event, name, word)


@routine
def possessive(s: Sentence, word: int, event: Record) -> bool:
    """In "the widow's nephew" the widow has a nephew. Not so "her nephew" or "today's news"."""
    w = s[word]
    if w.possesses <= word or w.head != w.possesses or is_time(s, word):
        return False
    if w.category & PRONOUN or w.form & (FREE_CHOICE | NO | WH):
        return False
    begin(event, word, POSSESSIVE)
    event.predicate = bare_between(s, word, w.possesses, GENITIVE)
    if not event.predicate or s[event.predicate + 1].form & ARTICLE:
        return False  # In "Tea's the best" it stands for "is".
    return _relate(event, word, w.possesses)


@routine
def _relate(event: Record, subject: int, other: int) -> bool:
    add(event, SUBJECT, subject, FIRST)
    add(event, OBJECT, other, LATER)
    return True
