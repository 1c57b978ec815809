"""Whether a main clause states, asks, orders or supposes."""

from raybook.extraction.clauses.auxiliaries import expletive, is_finite
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    CLOSING,
    COMMA,
    CONDITIONAL,
    COORDINATOR,
    DENYING_ANSWER,
    DO,
    HYPHEN,
    ING,
    LET,
    LIST_COMMA,
    MODAL,
    NOT,
    PARTICIPLE,
    PRETERITE,
    QUESTION_MARK,
    QUOTE,
    STOP,
    TENSED,
    THIRD_PERSON,
    WH,
)
from raybook.extraction.clauses.tree import (
    AUXILIARY,
    COMPLEMENT,
    MAX_DISTANCE,
    Sentence,
    after,
    first_conjunct,
    is_nominal,
)
from raybook.extraction.events.doubts import (
    COMMAND,
    CONDITION,
    NEGATED,
    NO_DOUBT,
    QUESTION,
    UNCLEAR,
    WEAK,
    Doubts,
)
from raybook.jit import i64, routine


@routine
def sentence_mood(s: Sentence, clause: int) -> Doubts:
    """The doubts about a main clause. A statement with a subject and a tense has none."""
    c, first = s[clause], first_conjunct(s, clause)
    start = start_of(s, first)
    if _is_question(s, clause, start):
        return QUESTION
    if c.subject and (s[c.subject].form | s[c.subject - 1].form) & LET:
        return COMMAND
    if not c.subject and not expletive(s, clause):
        if is_imperative(s, clause):
            return COMMAND
        return WEAK if c.tag & (PRETERITE | THIRD_PERSON) else UNCLEAR  # "Loved it"
    if s[start].form & CONDITIONAL or (_is_inverted(s, i64(1)) and s[1].head != clause):
        return CONDITION  # "Had I known, ..."
    if not is_finite(s, clause):
        return WEAK
    if _is_answered_no(s, clause):
        return NEGATED
    return NO_DOUBT if s[first].is_top or _begins_sentence(s, start) else WEAK


@routine
def is_imperative(s: Sentence, verb: int) -> bool:
    v, first = s[verb], s[first_conjunct(s, verb)]
    if v.copula or v.is_passive or v.tag & (ING | PRETERITE | THIRD_PERSON | PARTICIPLE):
        return False
    if v.first_auxiliary and not s[v.first_auxiliary].form & DO:
        return False
    if v.subject or is_nominal(s, (v.first_auxiliary or verb) - 1):
        return False
    return first.is_top or not first.head or (first.relation == COMPLEMENT and s[first.head].is_top)


@routine
def _is_inverted(s: Sentence, word: int) -> bool:
    """Whether a word is an auxiliary before the subject of its clause."""
    w = s[word]
    return (
        w.relation == AUXILIARY
        and bool(w.form & (MODAL | TENSED))
        and word < s[w.head].subject < w.head
    )


@routine
def _begins_sentence(s: Sentence, start: int) -> bool:
    if s[start - 1].form & QUOTE:
        return start == 2
    return start == 1 or bool(s[start - 1].form & (STOP | COMMA | COORDINATOR))


@routine
def _is_answered_no(s: Sentence, clause: int) -> bool:
    """Whether a clause is an item of a form, with a denial after it: "Drinks alcohol: No"."""
    for word in after(s, clause, MAX_DISTANCE):
        mark = s[word - 1]
        if (
            s[word].lemma & DENYING_ANSWER
            and mark.form & (COMMA | HYPHEN)
            and not mark.lemma & LIST_COMMA
        ):
            return word + 2 == len(s) or bool(s[word + 1].form & (STOP | COMMA | CLOSING))
    return False


@routine
def _is_question(s: Sentence, clause: int, start: int) -> bool:
    """By its order of words, or by a question mark that does not end a quotation within it."""
    c = s[clause]
    if start == clause and c.form & TENSED and c.subject > clause:
        return True
    if (
        _is_inverted(s, c.first_auxiliary)
        and c.first_auxiliary <= start + 1
        and not s[start].form & NOT
    ):
        return True
    if s[start].form & WH and not s[start].is_operator:  # but not "What she wants is a car"
        for word in range(start, clause + 1):
            if s[word].is_clause:
                if word == clause:
                    return True
                break
    quotes = 0
    for word in after(s, clause, MAX_DISTANCE):
        if (
            s[word].form & STOP
            and not s[word].form & (QUESTION_MARK)
            and not quotes % 2
            and not s[word + 1].form & QUESTION_MARK
        ):
            return False
        if (
            c.subject
            and _is_inverted(s, word)
            and s[word - 1].form & (COMMA | COORDINATOR | WH)
            and not s[start].form & CONDITIONAL
        ):
            return False  # The question begins here: "I lost it, can you help?"
        quotes += s[word].form & QUOTE != 0
        if s[word].form & QUESTION_MARK:
            return not (quotes % 2 and s[word + 1].form & QUOTE)
    return bool(s[len(s) - 2].form & QUESTION_MARK)
