"""Clauses that leave out their verb, which DM cannot express."""

from raybook.extraction.clauses.lexicon import (
    CAPITALISED,
    COMMA,
    COORDINATOR,
    DATE,
    DETERMINER,
    NO_CATEGORY,
    NOUN,
    NUMBER,
    STOP,
    TIME,
)
from raybook.extraction.clauses.noun_phrases import NOUN_PHRASE_WINDOW, head_from
from raybook.extraction.clauses.tree import REMNANT, Sentence, after, attach, is_nominal
from raybook.jit import i64, routine


@routine
def find_gapping(s: Sentence, verb: int) -> None:
    """Find the clauses that share a verb: "Ines plays the cello, and Karl the oboe"."""
    v = s[verb]
    if not v.is_clause or not 0 < v.arg1 < verb < v.arg2 or not is_nominal(s, v.arg2):
        return
    end = v.arg2
    for word in after(s, v.arg2, 3 * NOUN_PHRASE_WINDOW):
        if s[word].is_clause:
            return
        has_comma = bool((s[word - 1].form | s[word].form) & COMMA)
        if word <= end or not (
            s[word].form & COORDINATOR
            or (s[word].form & COMMA and not s[word + 1].form & COORDINATOR)
        ):
            continue
        subject, other = _remnants(s, verb, word + 1, has_comma or end > v.arg2)
        if not other or not (
            s[word].form & COORDINATOR or s[word].form & STOP or _remnants_follow(s, verb, other)
        ):
            if s[word].form & COMMA and s[v.arg2].conjunct:
                return  # a plain list
            continue
        for earlier in range(verb, other):
            if s[earlier].conjunct > word:
                s[earlier].conjunct = 0
        attach(s, subject, verb, REMNANT)
        attach(s, other, verb, REMNANT)
        s[subject].remnant, end = other, other
        s[subject].category, s[other].category = (
            s[subject].category or NOUN,
            s[other].category or NOUN,
        )


@routine
def _remnants_follow(s: Sentence, verb: int, word: int) -> bool:
    conjunction = word + 1 + bool(s[word + 1].form & COMMA)
    if conjunction + 1 >= len(s) or not s[conjunction].form & COORDINATOR:
        return False
    return _remnants(s, verb, conjunction + 1, conjunction > word)[1] > 0


@routine
def _remnants(s: Sentence, verb: int, start: int, is_set_off: bool) -> tuple[int, int]:
    """The heads of two noun phrases that stand side by side at a word, or zeros."""
    subject, other, like = head_from(s, start), i64(0), s[s[verb].arg1]
    if not subject or s[subject].is_shared:
        return i64(0), i64(0)
    if s[subject + 1].tag & (DETERMINER | NUMBER) or s[subject + 1].possesses:
        other = head_from(s, subject + 1)
    elif (
        is_set_off
        and s[start].tag & CAPITALISED
        and like.tag & CAPITALISED
        and not s[subject].tag & CAPITALISED
    ):
        other = subject  # "and Rita salad", which looks like a compound
        while s[subject].tag & CAPITALISED == NO_CATEGORY:
            subject -= 1
    is_final = other + 2 >= len(s) or s[other + 1].form & (STOP | COMMA | COORDINATOR)
    if not other or not is_final or s[other].lemma & TIME or s[other].category & DATE:
        return i64(0), i64(0)
    return subject, other
