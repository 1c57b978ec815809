"""Noun phrases as their tags show them, for the rules that cannot rely on the arcs."""

from raybook.extraction.clauses.lexicon import DETERMINER, MODIFIER, NOUN, NUMBER, PRONOUN
from raybook.extraction.clauses.tree import MAX_DISTANCE, Sentence, after, is_punctuation
from raybook.jit import i64, inline, routine

NOUN_PHRASE_WINDOW = i64(5)  # words from a noun phrase's first to its head


@inline
def looks_nominal(s: Sentence, word: int) -> bool:
    """Whether a word is a noun, even if it has no arc."""
    return bool((s[word].category or s[word].tag) & NOUN) and not is_punctuation(s, word)


@routine
def head_from(s: Sentence, start: int) -> int:
    """The head of a noun phrase that begins at a word: the last of its first run of nouns."""
    head = 0
    for word in after(s, start - 1, NOUN_PHRASE_WINDOW):
        if looks_nominal(s, word) and not (head and s[word].category & PRONOUN):
            head = word
        elif head or not (s[word].category or s[word].tag) & (DETERMINER | MODIFIER | NUMBER):
            break
    return head


@routine
def redirect(s: Sentence, old: int, new: int) -> None:
    """Lead to one word the arguments that lead to another."""
    for word in range(max(old - MAX_DISTANCE, 1), min(old + MAX_DISTANCE, len(s) - 1)):
        w = s[word]
        if old <= word <= new:
            continue
        if w.arg1 == old:
            w.arg1 = new
        if w.arg2 == old:
            w.arg2 = new
        if w.arg3 == old:
            w.arg3 = 0 if w.arg2 == new else new
