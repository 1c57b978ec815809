"""Which words head a clause, and the operators that DM puts above them."""

from raybook.extraction.clauses.categories import is_auxiliary, is_modal
from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    ADVERB,
    BE,
    COMPLEMENTISER,
    FINITE,
    HYPHEN,
    ING,
    LINKER,
    MODAL,
    MODIFIER,
    NOT,
    NOUN,
    PARTICIPLE,
    TO,
    VERB,
)
from raybook.extraction.clauses.tree import (
    MAX_DISTANCE,
    Sentence,
    after,
    before,
    is_arcless,
    is_nominal,
)
from raybook.jit import i64, routine

_DETERMINER_WINDOW = i64(6)  # words from a determiner to an attributive participle
_COPULA_WINDOW = i64(12)  # words from "be" to its predicate


@routine
def is_operator(s: Sentence, word: int) -> bool:
    """Whether a word's argument is the predicate that it modifies: "not", "may", "often", "if"."""
    w = s[word]
    if not w.arg1 or is_nominal(s, w.arg1):
        return False
    return is_modal(s, word) or not (w.category & (VERB | NOUN) or _has_clausal_subject(s, word))


@routine
def _has_clausal_subject(s: Sentence, adjective: int) -> bool:
    """Whether an adjective's subject is a clause: "It is likely that ...", "Baking is easy"."""
    a, follows_be = s[adjective], is_arcless(s, adjective - 1, BE)
    if not a.category & MODIFIER or a.form & NOT or (a.tag | a.frame) & ADVERB:
        return False
    if a.arg1 < adjective:
        return bool(a.tag & ADJECTIVE and s[a.arg1].tag & ING and follows_be)
    if a.tag & ADJECTIVE and s[a.arg1].category & VERB and (a.is_top or follows_be):
        return True
    return is_arcless(s, adjective + 1, COMPLEMENTISER | TO)


@routine
def is_verb(s: Sentence, word: int) -> bool:
    """Whether a word is a verb that heads a clause."""
    w = s[word]
    if not w.category & VERB or w.is_operator or w.compound > word or is_auxiliary(s, word):
        return False
    return not _is_attributive(s, word)


@routine
def _is_attributive(s: Sentence, verb: int) -> bool:
    """Whether a participle stands before its noun: "a written word", "state-owned mills"."""
    v = s[verb]
    noun = 0 if v.arg1 and v.arg2 else v.arg1 or v.arg2
    if noun < verb or not is_nominal(s, noun) or (v.is_top and v.arg2):
        return False
    for word in before(verb, _DETERMINER_WINDOW):
        if noun in (s[word].determines, s[word].possesses):
            return True
    if s[verb - 1].form & HYPHEN and verb > 2:
        return True
    if v.is_top or v.is_argument or v.subordinate_to or v.tag & FINITE or v.form & BE:
        return False
    return bool(v.arg1 or v.tag & (PARTICIPLE | ADJECTIVE))


@routine
def find_copular_predicate(s: Sentence, be: int) -> None:
    """Make the "tall" of "Ana is tall", or the "in" of "is in Rome", a clause. DM omits "is"."""
    if not (s[be].form & BE and is_auxiliary(s, be)):
        return
    for word in after(s, be, _COPULA_WINDOW):
        w = s[word]
        if w.is_clause:
            return
        if word <= be + 2 and w.locates < be and is_nominal(s, w.locates):  # "is here"
            w.category, w.arg1, w.locates = MODIFIER, w.locates, 0
        if w.category & (VERB | NOUN) or w.is_operator or not w.arg1 or w.form & NOT:
            continue
        is_inverted = be < w.arg1 < word and (w.is_top or be == 1)
        if w.arg1 < be or is_inverted or not is_nominal(s, w.arg1):
            w.is_clause, w.copula = True, be
            return


@routine
def operand(s: Sentence, word: int) -> int:
    """The clause under a stack of operators: "sell" for the "may" of "may not sell"."""
    below = word
    for _ in range(MAX_DISTANCE):
        if not s[below].is_operator:
            break
        below = s[below].arg1
    return below if s[below].is_clause else word


@routine
def bypass_operators(s: Sentence, word: int) -> None:
    """Lead the arcs that end or begin at an operator to its clause."""
    w, own = s[word], operand(s, word)
    w.arg2, w.arg3 = _target_clause(s, word, w.arg2), _target_clause(s, word, w.arg3)
    is_degree = w.arg1 == word + 1 and w.category & MODIFIER  # "very often" stays together
    if not is_degree or (w.form | s[w.arg1].form) & (NOT | MODAL):
        w.arg1 = _target_clause(s, word, w.arg1)
    s[own].subordinate_to = operand(s, w.subordinate_to or s[own].subordinate_to)
    if w.is_top:
        s[own].is_top = s[s[own].subordinate_to or own].is_top = True
    _move_conjunct(s, word, own)


@routine
def _target_clause(s: Sentence, source: int, target: int) -> int:
    """The clause that an arc applies to: "leave" for the "not" of "She did not leave, crying"."""
    clause = operand(s, target)
    host = operand(s, s[clause].subordinate_to)
    if not s[clause].is_clause or not s[host].is_clause or host == source:
        return clause
    is_own = s[source].category & LINKER and not source < host < clause
    return host if not is_own and abs(source - host) < abs(source - clause) else clause


@routine
def _move_conjunct(s: Sentence, word: int, own: int) -> None:
    """Move a link between conjuncts from their operators to their verbs: "did not buy or sell"."""
    w = s[word]
    conjunct = operand(s, w.conjunct)
    if conjunct in (0, own):
        return
    w.conjunct, s[conjunct].shares_scope = 0, own == word
    for _ in range(MAX_DISTANCE):
        if not own < s[own].conjunct < conjunct:
            break
        own = s[own].conjunct
    s[own].conjunct, s[own].coordination = conjunct, w.coordination
