"""Conjuncts that name one thing, and so stay one phrase."""

from raybook.extraction.clauses.lexicon import (
    AMPERSAND,
    AND,
    CAPITALISED,
    COMMA,
    DESCRIPTION,
    IN_NAME,
    NAME,
    NOUN,
    OF,
    PARTNERS,
    PLURAL,
    PREPOSITION,
    PRONOUN,
    SINGULAR_AUXILIARY,
    TENSED,
    THIRD_PERSON,
    TITLE,
)
from raybook.extraction.clauses.noun_phrases import NOUN_PHRASE_WINDOW, head_from
from raybook.extraction.clauses.tree import PART, Sentence, attach, before, is_nominal
from raybook.jit import routine


@routine
def merge_single_entity(s: Sentence, word: int) -> None:
    """Make one phrase of conjuncts for one thing: "Hale and Sons", "my friend and ally Ana"."""
    w = s[word]
    if w.tag & IN_NAME and not s[word - 1].conjunct and not s[word + 1].is_conjoined:
        _merge_unlinked_name(s, word)
    other = w.conjunct
    if other <= word or not is_nominal(s, word):
        return
    conjunction = 0
    for between in before(other, min(other - word - 1, NOUN_PHRASE_WINDOW)):
        if s[between].form & AND:
            conjunction = between
            break
    if not conjunction:
        return
    bearer = _bearer_of_titles(s, word, other)
    if bearer or _is_one_name(s, word, conjunction, other):
        w.conjunct, w.coordination = s[other].conjunct, s[other].coordination
        s[other].conjunct = 0
        attach(s, conjunction, word, PART)
        attach(s, s[other].compound if s[other].compound > other else other, word, PART)
        attach(s, bearer, word, PART)


@routine
def _merge_unlinked_name(s: Sentence, conjunction: int) -> None:
    """Attach the half of a name that the graph has left out to the other half."""
    left, right = conjunction - 1, conjunction + 1
    if not s[left].in_graph:
        attach(s, left, right, PART)
        attach(s, conjunction, right, PART)
    elif not s[right].in_graph:
        attach(s, right, left, PART)
        attach(s, conjunction, left, PART)


@routine
def _is_one_name(s: Sentence, first: int, conjunction: int, second: int) -> bool:
    left, right, verb = s[conjunction - 1], s[conjunction + 1], s[second + 1]
    if s[conjunction].tag & IN_NAME:
        return True
    if not left.tag & right.tag & s[first].tag & s[second].tag & CAPITALISED:
        return False
    if right.lemma & PARTNERS or s[conjunction].form & AMPERSAND:
        return True
    if s[first].is_conjoined or s[second].conjunct:
        return False
    if s[first + 1].form & OF and first + 2 < conjunction and not s[second + 1].form & OF:
        return (not s[second].determiner and not s[first + 2].tag & NAME) or s[
            conjunction - 1
        ].conjunct == second
    is_subject = verb.arg1 == first or verb.form & TENSED
    if (
        is_subject
        and (verb.tag & THIRD_PERSON or verb.form & SINGULAR_AUXILIARY)
        and not s[first - 1].form & PREPOSITION
    ):
        return True
    # Common nouns with capitals, inside a sentence: "read Pride and Prejudice".
    are_common = not (left.tag & left.category & NAME or right.tag & right.category & NAME)
    are_common &= bool(left.tag & right.tag & NOUN)
    return are_common and first > 1 and not s[first - 1].tag & CAPITALISED


@routine
def _bearer_of_titles(s: Sentence, first: int, second: int) -> int:
    """The name after two nouns with one determiner: "his wife and business partner Ana Ruiz"."""
    one, other = s[first], s[second]
    if one.category & (NAME | PRONOUN) or (one.tag | other.tag) & PLURAL or other.determiner:
        return 0
    if other.category & NAME:  # The arc has passed over the second title.
        for word in before(second, NOUN_PHRASE_WINDOW):
            if (
                s[word].compound == second
                and not s[word].category & NAME
                and not s[word].tag & CAPITALISED
            ):
                return second if one.determiner else 0
        return 0
    start = second + 1 + bool(s[second + 1].form & COMMA)
    name = head_from(s, start) if s[start].category & NAME else 0
    if start == second + 1:
        return name if one.determiner or one.lemma & (TITLE | DESCRIPTION) else 0
    return second if name and s[name].apposed_to in (first, second) and one.determiner else 0
