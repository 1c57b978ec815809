"""The auxiliaries and the negator of each clause, and the tense that they give it."""

from raybook.extraction.clauses.categories import is_auxiliary, is_modal
from raybook.extraction.clauses.lexicon import (
    AFFIRMING,
    BASE,
    BE,
    CAUSATIVE,
    COMMA,
    DETERMINER,
    DO,
    EXPLETIVE,
    FINITE,
    GET,
    HAVE,
    ING,
    MODAL,
    NO,
    NOR,
    NOT,
    NUMBER,
    ONLY,
    PAST,
    PRETERITE,
    QUANTIFIER,
    RELATIVE_PRONOUN,
    SEMI_MODAL,
    TENSED,
    THIRD_PERSON,
    TO,
    VERB,
)
from raybook.extraction.clauses.predicates import operand
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    AUXILIARY,
    COMPLEMENT,
    PART,
    Sentence,
    after,
    attach,
    is_arcless,
    is_nominal,
    is_punctuation,
)
from raybook.jit import i64, inline, routine

_AUXILIARY_WINDOW = i64(20)  # words from an auxiliary to its verb
_INFINITIVE_WINDOW = i64(6)  # words from "to" to its verb


@routine
def attach_auxiliary(s: Sentence, word: int) -> None:
    w = s[word]
    is_modal_verb = is_modal(s, word) and operand(s, word) != word
    if is_modal_verb:
        clause = operand(s, word)
    elif is_auxiliary(s, word):
        clause = _clause_after(s, word)
    elif w.form & TO and (not w.in_graph or s[w.arg2].is_clause):
        clause = _infinitive_after(s, word)
    else:
        return
    is_conjunction = w.form & TO and w.arg2  # the "to" of purpose, which governs its verb
    if clause and (is_conjunction or attach(s, word, clause, AUXILIARY)):
        c = s[clause]
        c.first_auxiliary = c.first_auxiliary or word
        c.auxiliaries |= w.form
        c.is_passive = w.form & (BE | GET) != 0 and not is_modal_verb  # the last one counts
        if is_modal_verb or (w.form & MODAL and not w.form & HAVE):
            c.modal = c.modal or word


@routine
def _clause_after(s: Sentence, auxiliary: int) -> int:
    for word in after(s, auxiliary, _AUXILIARY_WINDOW):
        if s[word].is_clause and (s[word].copula or not _interrupts(s, auxiliary, word)):
            return word
    return 0


@routine
def _interrupts(s: Sentence, auxiliary: int, verb: int) -> bool:
    """Whether a verb with its own tense stands after another's auxiliary: "has, he said, left"."""
    v = s[verb]
    if auxiliary == 1 or not auxiliary < (v.arg1 or v.arg2) < verb:
        return False
    is_tensed = v.tag & (PRETERITE | THIRD_PERSON) or s[verb - 1].form & TENSED
    return bool(is_tensed or s[auxiliary + 1].form & COMMA)


@routine
def _infinitive_after(s: Sentence, to: int) -> int:
    for word in after(s, to, _INFINITIVE_WINDOW):
        if s[word].is_clause:
            return 0 if s[word].tag & ING and word == to + 1 else word
        if is_nominal(s, word) or is_punctuation(s, word) or is_arcless(s, word, RELATIVE_PRONOUN):
            break
    return 0


@routine
def attach_negator(s: Sentence, word: int) -> None:
    """Attach a negator to its clause. After an auxiliary, that is the auxiliary's."""
    w, previous = s[word], s[word - 1]
    if not (w.form | s[w.joins].form) & NOT or s[word + 1].form & ONLY or w.determines:
        return
    if (w.lemma | s[word + 1].lemma) & AFFIRMING and (w.form | s[w.joins].form) & NO:
        return
    denied = operand(s, word) if operand(s, word) != word else 0
    if not w.form & NO:
        if previous.relation == AUXILIARY and not previous.form & TO:
            denied = previous.head
        elif not denied and previous.is_clause and previous.form & (BE | HAVE | DO):
            denied = word - 1
        elif not denied and s[word + 1].is_clause:
            denied = word + 1
    if previous.relation != AUXILIARY and _negates_adjunct(s, word, denied):
        attach(s, word, word + 1, PART)
    elif attach(s, word, denied, ADJUNCT):
        s[denied].negator = word


@routine
def _negates_adjunct(s: Sentence, negator: int, clause: int) -> bool:
    """Whether "not" belongs to the phrase after it: "Not surprisingly, ...", "Not long ago ..."."""
    c, follower = s[clause], s[negator + 1]
    if not s[negator].form & NOT or s[negator].form & (NO | NOR) or negator + 1 >= clause:
        return False
    if (
        follower.lemma & QUANTIFIER
        or follower.tag & (DETERMINER | NUMBER)
        or _is_fronted(s, negator)
    ):
        return False
    return (
        negator < c.arg1 < clause
        or negator < c.arg2 < clause
        or bool(s[negator - 1].form & COMMA and s[clause - 1].form & COMMA)
    )


@inline
def _is_fronted(s: Sentence, negator: int) -> bool:
    """Whether an inverted auxiliary follows: "Never did she ...", "Not often does ..."."""
    return bool((s[negator + 1].form | s[min(negator + 2, len(s) - 1)].form) & (TENSED | MODAL))


@routine
def is_finite(s: Sentence, clause: int) -> bool:
    """Whether a clause has a tense, as a whole sentence does."""
    c, opener = s[clause], s[s[clause].first_auxiliary]
    if c.first_auxiliary:
        return bool(opener.form & (TENSED | MODAL | SEMI_MODAL)) and not (
            opener.tag & ING or opener.form & TO
        )
    if c.copula or c.tag & ING or c.is_passive:
        return False
    if c.tag & BASE and c.relation == COMPLEMENT and s[c.head].lemma & CAUSATIVE:
        return False  # "made him leave"
    return bool(c.tag & FINITE or c.form & TENSED or (c.arg1 and c.category & VERB))


@routine
def is_past(s: Sentence, clause: int) -> bool:
    tensed = s[s[clause].first_auxiliary or clause]
    return bool(tensed.form & PAST or tensed.tag & PRETERITE)


@routine
def expletive(s: Sentence, clause: int) -> int:
    """The "it" of "It is likely that ...", or the "there" of "Is there a mill?"."""
    start = s[clause].first_auxiliary or clause
    for word in (start - 1, start + 1, start - 2):
        if word > 0 and is_arcless(s, word, EXPLETIVE):
            return word
    return 0
