"""Each word's part of speech. Tags are often wrong and frames may be absent, so arcs decide."""

from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    ADVERB,
    AGO,
    ARTICLE,
    AS,
    BE,
    CONDITIONAL,
    COORDINATOR,
    DETERMINER,
    DO,
    GENITIVE,
    GET,
    HAVE,
    ING,
    LINKER,
    LINKING,
    MODAL,
    MODIFIER,
    NO_CATEGORY,
    NOT,
    NOUN,
    OF,
    PARTICLE,
    PREPOSITION,
    PRESUPPOSING,
    SEMI_MODAL,
    SPELLING,
    TEMPORAL,
    TO,
    VERB,
    WH,
    Categories,
)
from raybook.extraction.clauses.tree import Sentence, is_arcless, is_nominal
from raybook.jit import routine


@routine
def category(s: Sentence, word: int) -> Categories:
    w = s[word]
    guess = w.frame or w.tag & ~SPELLING
    if not w.in_graph:
        return NO_CATEGORY
    if w.form & PREPOSITION and w.arg2 and not guess & VERB:
        return LINKER
    if guess & DETERMINER and w.arg1 > word and s[word + 1].form & OF:  # "all of them"
        return NOUN
    if guess & (DETERMINER | LINKER) and w.is_argument and not (w.arg1 or w.arg2 or w.determines):
        return NOUN  # "that" on its own
    if w.frame:
        return VERB if w.frame & NOUN and w.tag & VERB and w.arg2 else w.frame
    if w.arg1 and w.arg2 and not guess & VERB and (w.joins or w.form & (WH | AS)):
        return LINKER  # "in order", "when"
    if guess & NOUN and w.arg1 and w.joins:  # "for example"
        return MODIFIER
    if guess & NOUN and (w.arg2 or 0 < w.arg1 < word):  # A noun has only the ARG1 of its "of".
        return VERB
    return guess or _category_by_arcs(s, word)


@routine
def _category_by_arcs(s: Sentence, word: int) -> Categories:
    w = s[word]
    if w.determines:
        return DETERMINER
    if w.arg1 and not w.arg2 and s[word + 1].form & OF:
        return NOUN
    if w.form & (NOT | MODAL) or (w.arg1 > word and not w.arg2 and not w.is_top):
        return MODIFIER
    follows_be = is_arcless(s, word - 1, BE) or is_arcless(s, word - 2, BE)
    if w.form & PARTICLE or (follows_be and 0 < w.arg1 < word and not w.tag & ING):
        return MODIFIER
    if w.form & (CONDITIONAL | PRESUPPOSING | TEMPORAL | AGO):
        return LINKER
    return VERB if w.arg1 or w.arg2 else NOUN


@routine
def reclassify_noun(s: Sentence, word: int) -> None:
    """Make a word with the modifiers of a noun a noun: "the beginning", "real spending"."""
    w, previous = s[word], s[word - 1]
    is_gerund = w.tag & ING and w.category & VERB and not w.compound and max(w.arg1, w.arg2) < word
    has_adjective = (
        previous.arg1 == word and previous.tag & ADJECTIVE and not previous.frame & ADVERB
    )
    if is_gerund and (previous.form & ARTICLE or previous.compound == word or has_adjective):
        w.category, w.arg1, w.arg2 = NOUN, 0, 0
    noun = w.determines or w.possesses
    if noun and not is_nominal(s, noun) and not s[noun].arg2 and not 0 < s[noun].arg1 < word:
        s[noun].category = NOUN


@routine
def reclassify_adjective(s: Sentence, word: int) -> None:
    """Make the participle of "is unexpected" or "seems tired" an adjective. To DM it is a verb."""
    w, verb = s[word], s[word - 1]
    if not w.category & VERB or (w.arg1 and w.arg2) or w.arg3 or max(w.arg1, w.arg2) > word:
        return
    if verb.arg1 == word and verb.category & MODIFIER:
        verb = s[word - 2]
    is_linked = verb.lemma & LINKING and verb.category & VERB and w.arg2
    if is_linked or (verb.form & BE and w.tag & ADJECTIVE):
        w.category, w.arg1, w.arg2 = MODIFIER, w.arg1 or w.arg2, 0


@routine
def reclassify_conjunction(s: Sentence, word: int) -> None:
    """Make a "But" that opens a sentence a modifier of its clause, and not its governor."""
    w = s[word]
    if w.form & COORDINATOR and not w.arg1:
        w.arg1, w.arg2 = w.arg2, 0


@routine
def is_modal(s: Sentence, word: int) -> bool:
    """Whether a word is a modal verb, as in "may leave" and "has to leave"."""
    w = s[word]
    if w.arg1 <= word or w.arg2 or is_nominal(s, w.arg1):
        return False
    return bool(w.form & MODAL or (w.form & SEMI_MODAL and s[word + 1].form & TO))


@routine
def is_auxiliary(s: Sentence, word: int) -> bool:
    """Whether a word is an auxiliary. Unlike the same word as a main verb, it has no arguments."""
    w = s[word]
    if w.form & MODAL and not (w.frame or w.tag) & NOUN and not w.arg2 and not w.determiner:
        return not is_nominal(s, word) or not w.is_argument
    if w.arg1 or w.arg2 or w.compound or (w.is_argument and is_nominal(s, word)):
        return False
    if w.form & GENITIVE and s[word - 1].possesses:
        return False
    return bool(w.form & (BE | HAVE | DO | GET) or (w.form & MODAL and not w.in_graph))
