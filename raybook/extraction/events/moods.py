"""Whether a main clause states, asks, orders or supposes."""

from raybook.extraction.clauses.auxiliaries import expletive, is_finite
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    BASE,
    CLOSING,
    COMMA,
    COMPLEMENTISER,
    CONDITIONAL,
    CONNECTIVE,
    COORDINATOR,
    DENYING_ANSWER,
    DO,
    HYPHEN,
    ING,
    LET,
    LIST_COMMA,
    MODAL,
    MODIFIER,
    OPENING,
    PARTICIPLE,
    PLEASE,
    PRETERITE,
    PRONOUN,
    QUESTION_MARK,
    QUOTE,
    STOP,
    TENSED,
    THIRD_PERSON,
    TO,
    WH,
)
from raybook.extraction.clauses.tree import (
    AUXILIARY,
    COMPLEMENT,
    MAX_DISTANCE,
    Sentence,
    after,
    before,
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
    Judgements,
)
from raybook.extraction.events.signatures import Complement, Signature, signature_for
from raybook.jit import i64, routine

_GOVERNOR_WINDOW = i64(3)  # words from a clause back to a verb that may report it


@routine
def sentence_mood(s: Sentence, judged: Judgements, clause: int) -> Doubts:
    """The doubts about a main clause. A statement with a subject and a tense has none."""
    c, first = s[clause], first_conjunct(s, clause)
    start = start_of(s, first)
    if _has_order_of_question(s, clause, start) or _has_question_mark(s, clause, start):
        return QUESTION
    if c.subject and (s[c.subject].form | s[c.subject - 1].form) & LET:
        return COMMAND
    if not c.subject and not expletive(s, clause):
        if is_imperative(s, clause):
            return COMMAND
        return UNCLEAR if c.auxiliaries & TO else WEAK  # "Loved it", "Posted by Ana"
    if _is_addressed(s, clause):
        return COMMAND
    if opens_condition(s, start) or (is_inverted(s, i64(1)) and s[1].head != clause):
        return CONDITION  # "Had I known, ..."
    if not is_finite(s, clause):
        return WEAK
    if _is_answered_no(s, clause):
        return NEGATED
    if s[start].form & WH and not s[start].is_operator:  # It has lost what it belongs to.
        return WEAK
    if s[first].is_top or _begins_sentence(s, start):
        return NO_DOUBT
    return UNCLEAR if _may_have_lost_governor(s, judged, start) else WEAK


@routine
def _may_have_lost_governor(s: Sentence, judged: Judgements, start: int) -> bool:
    """Whether a main clause follows "that", a word that can report or doubt, or nothing at all.

    A clause that a noun or a conjunction sets off is most often a relative or an adverbial one.
    """
    if s[start].form & COMPLEMENTISER and not s[start].in_graph:
        return not is_nominal(s, start - 1) or _can_doubt(judged, start - 1)
    for word in before(start, _GOVERNOR_WINDOW):
        if _can_doubt(judged, word) and not s[s[word].arg2].is_clause:
            return True
    return bool(s[start - 1].category & MODIFIER and not s[start].form & (WH | COORDINATOR))


@routine
def _can_doubt(judged: Judgements, word: int) -> bool:
    return signature_for(judged[word].signatures, Complement.FINITE.value) > Signature.IMPLICATIVE


@routine
def _is_addressed(s: Sentence, verb: int) -> bool:
    """Whether a verb's subject is the addressee of an order: "Ana, please close the door"."""
    v = s[verb]
    if not v.tag & BASE or v.first_auxiliary or not 0 < v.subject < verb:
        return False
    return bool(s[verb - 1].lemma & PLEASE or (v.subject == verb - 2 and s[verb - 1].form & COMMA))


@routine
def opens_condition(s: Sentence, word: int) -> bool:
    """Whether a word is "if", or the "provided" of "provided that", but not of "provided food"."""
    w = s[word]
    return bool(w.form & CONDITIONAL) and not (
        w.is_clause and (is_nominal(s, w.arg1) or is_nominal(s, w.arg2))
    )


@routine
def is_imperative(s: Sentence, verb: int) -> bool:
    v, first = s[verb], s[first_conjunct(s, verb)]
    if v.copula or v.is_passive or v.tag & (ING | PRETERITE | THIRD_PERSON | PARTICIPLE):
        return False
    if v.first_auxiliary and not s[v.first_auxiliary].form & DO:
        return False
    if s[verb + 1].joins == verb or (v.tag & ADJECTIVE and verb > 1):
        return False  # "Thank you", "of limited use"
    if v.subject or is_nominal(s, (v.first_auxiliary or verb) - 1):
        return False
    return first.is_top or not first.head or (first.relation == COMPLEMENT and s[first.head].is_top)


@routine
def is_inverted(s: Sentence, word: int) -> bool:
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
def _has_order_of_question(s: Sentence, clause: int, start: int) -> bool:
    c, opener = s[clause], s[start]
    if start == clause and c.form & TENSED and c.subject > clause:
        return True
    if is_inverted(s, c.first_auxiliary) and c.first_auxiliary <= start + 1:
        # Not "Never did she leave" or "Below is the list".
        return c.first_auxiliary <= start or bool(opener.form & (WH | CONNECTIVE))
    # "Who left" asks. "What she wants is a car" and "Which was a pity." do not.
    if not opener.form & WH or opener.is_operator or start > 2 or s[len(s) - 2].form & STOP:
        return False
    for word in range(start, clause):
        if s[word].is_clause:
            return False
    return c.is_top


@routine
def _has_question_mark(s: Sentence, clause: int, start: int) -> bool:
    """One that belongs to a later question, or to a quotation or an aside, does not count."""
    is_statement = 0 < s[clause].subject < clause and not s[start].form & (WH | CONDITIONAL)
    quotes = brackets = 0
    for word in after(s, clause, MAX_DISTANCE):
        form, next_form = s[word].form, s[word + 1].form
        if form & QUESTION_MARK:
            return not (quotes % 2 and next_form & QUOTE) and brackets <= 0
        if form & STOP and not quotes % 2 and not next_form & QUESTION_MARK:
            return False
        if is_statement and _begins_question(s, word):  # "I lost it, can you help?"
            return False
        quotes += form & QUOTE != 0
        brackets += i64(form & OPENING != 0) - (form & CLOSING != 0)
    return bool(s[len(s) - 2].form & QUESTION_MARK)


@routine
def _begins_question(s: Sentence, word: int) -> bool:
    w, is_set_off = s[word], s[word - 1].form & (COMMA | COORDINATOR | CONNECTIVE)
    precedes_subject = w.form & (MODAL | TENSED) and s[word + 1].tag & PRONOUN
    return is_inverted(s, word) or bool(is_set_off and (w.form & WH or precedes_subject))
