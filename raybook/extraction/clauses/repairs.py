"""Constructions that parsers often miss, known by their words.

These rules come before the others, and so settle the heads that they give.
"""

from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    ADVERB,
    AS,
    AT,
    DETERMINER,
    LET,
    MODIFIER,
    NEGATING_NOUN,
    NO,
    NOUN,
    NUMBER,
    PARTICIPLE,
    PREPOSITION,
    PRETERITE,
    PRONOUN,
    STOP,
    THIRD_PERSON,
    TIME,
    VERB,
)
from raybook.extraction.clauses.noun_phrases import NOUN_PHRASE_WINDOW, looks_nominal, redirect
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


@routine
def split_fixed_clause(s: Sentence, pronoun: int) -> None:
    """Make a verb and its object of "Thank you", which to DM is one word."""
    verb = pronoun - 1
    v, p = s[verb], s[pronoun]
    if p.joins != verb or not (v.tag & VERB and p.tag & PRONOUN) or v.form & LET:
        return
    redirect(s, pronoun, verb)
    v.category, v.is_clause, v.is_top, v.arg1, v.arg2 = VERB, True, p.is_top, 0, pronoun
    p.category, p.is_clause, p.is_top, p.is_operator = NOUN | PRONOUN, False, False, False
    attach(s, pronoun, verb, ARGUMENT)


@routine
def find_approximator(s: Sentence, word: int) -> None:
    """Make "mills" the head of "more than ten mills", where the graph has "more" as that."""
    w, noun = s[word], s[word].arg2
    if w.arg1 or w.is_clause or noun <= word + 1 or not is_nominal(s, noun):
        return
    if (
        w.tag & (ADJECTIVE | ADVERB)
        and s[word + 1].form & AS
        and s[word + 2].tag & (NUMBER | DETERMINER)
    ):
        redirect(s, word, noun)
        w.category, w.arg2 = MODIFIER, 0
        attach(s, word, noun, PART)
        attach(s, word + 1, noun, PART)
