"""Constructions that parsers often miss, known by their words.

These rules come before the others, and so settle the heads that they give.
"""

from raybook.extraction.clauses.lexicon import (
    AT,
    NEGATING_NOUN,
    NO,
    NOUN,
    PARTICIPLE,
    PREPOSITION,
    PRETERITE,
    STOP,
    THIRD_PERSON,
    TIME,
    VERB,
)
from raybook.extraction.clauses.noun_phrases import NOUN_PHRASE_WINDOW, looks_nominal
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    ARGUMENT,
    PART,
    Sentence,
    after,
    attach,
    before,
    is_nominal,
)
from raybook.jit import i64, routine

_CLAUSE_WINDOW = i64(12)  # words from a negative phrase to its verb


@routine
def find_negative_phrase(s: Sentence, preposition: int) -> None:
    """Attach "at no time" or "in no way" to the clause that it negates."""
    p, noun = s[preposition], preposition + 2
    if noun >= len(s) - 1 or not (p.form & PREPOSITION and s[preposition + 1].form & NO):
        return
    if not s[noun].lemma & NEGATING_NOUN or (s[noun].lemma & TIME and not p.form & AT):
        return  # "in no time" means quickly
    clause = p.arg1 if s[p.arg1].is_clause else preposition if p.is_clause else 0
    for word in after(s, noun, _CLAUSE_WINDOW):
        if not clause and s[word].is_clause:
            clause = word
    if clause:
        s[clause].is_denied = True
        attach(s, preposition, clause, ADJUNCT)


@routine
def find_main_verb(s: Sentence, verb: int) -> None:
    """Make a clause of "The cook sliced bread.", which was taken for one noun phrase."""
    v, subject = s[verb], verb - 1
    noun = v.arg2 or v.arg1
    if v.is_clause or v.is_operator or not is_nominal(s, noun):
        return
    if not v.category & VERB or not v.tag & (PRETERITE | PARTICIPLE | THIRD_PERSON):
        return
    if (
        noun < verb
        or not s[noun].is_top
        or not looks_nominal(s, subject)
        or not s[len(s) - 2].form & STOP
    ):
        return
    for word in before(subject, NOUN_PHRASE_WINDOW):
        if noun in (s[word].determines, s[word].possesses, s[word].arg1, s[word].compound):
            attach(s, word, subject, PART)
    v.is_clause, v.is_top, v.arg1, v.arg2 = True, True, subject, noun
    s[noun].is_top, s[subject].category = False, s[subject].category or NOUN
    attach(s, subject, verb, ARGUMENT)
