"""From a graph to a tree, whose subtrees are the sentence's phrases.

An arc of DM runs from a predicate to its argument, so from "old" to "mill" as from "sold" to
"mill". Each rule here turns one kind of arc the way that syntax has it. A word keeps the first
head that it gets.
"""

from raybook.extraction.clauses.arguments import raised_object
from raybook.extraction.clauses.auxiliaries import is_finite
from raybook.extraction.clauses.lexicon import (
    AGO,
    COMMA,
    DATE,
    LINKER,
    NOUN,
    RELATIVE_PRONOUN,
    THAT,
    TRANSITIVE,
    VERB,
    WHERE,
    WHOSE,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    APPOSITION,
    ARGUMENT,
    COMPLEMENT,
    MAX_NESTING,
    PART,
    RELATIVE,
    Sentence,
    arcless_between,
    attach,
    before,
    is_arcless,
    is_nominal,
)
from raybook.jit import i64, routine

_RELATIVE_WINDOW = i64(20)  # words from a relative pronoun to its verb, or back to its noun


@routine
def find_determiner(s: Sentence, word: int) -> None:
    """Give a noun its determiner or its possessor."""
    w = s[word]
    if w.determines:
        s[w.determines].determiner = word
    if w.possesses and not arcless_between(s, word, w.possesses, WHOSE):
        s[w.possesses].determiner = word


@routine
def attach_in_noun_phrase(s: Sentence, word: int) -> None:
    w = s[word]
    attach(s, w.joins, word, PART)
    if w.possesses and not arcless_between(s, word, w.possesses, WHOSE):
        attach(s, word, w.possesses, ADJUNCT)
    attach(s, word, w.determines or w.compound, PART)
    attach(s, word, w.apposed_to, APPOSITION)


@routine
def attach_complements(s: Sentence, word: int) -> None:
    """Attach the complements of prepositions, adjectives and nouns, and the clauses of verbs."""
    w = s[word]
    if w.category & NOUN and w.arg1 > word:  # "the mayor of Lorca", "the claim that ..."
        attach(s, w.arg1, word, COMPLEMENT if s[w.arg1].is_clause else ARGUMENT)
    for argument in (w.arg2, w.arg3, w.arg4):
        if not is_nominal(s, argument):
            if w.is_clause or argument > word:
                attach(s, argument, word, COMPLEMENT)
        elif argument > word and not w.category & VERB:
            attach(s, argument, word, ARGUMENT)
    if w.is_clause and not is_nominal(s, w.arg1):
        attach(s, w.arg1, word, COMPLEMENT)


@routine
def attach_adjunct(s: Sentence, word: int) -> None:
    w = s[word]
    if w.is_clause:  # "She left, crying"
        modified = w.subordinate_to if not w.is_top or s[w.subordinate_to].is_clause else 0
    elif w.form & AGO:
        attach(s, w.arg2, word, PART)
        modified, w.category, w.arg2 = w.arg1, DATE, 0
    elif w.category & LINKER and 0 < w.arg2 < word and s[w.arg1].is_clause:
        modified, s[w.arg1].antecedent = w.arg1, w.arg2  # "the town in which she lived"
    elif w.is_argument and is_nominal(s, word) and w.locates > word and s[w.locates].is_clause:
        modified, s[w.locates].antecedent = 0, word  # "the town where she lived"
    elif w.category & VERB:  # "a written word"
        modified = max(w.arg1, w.arg2)
    else:
        modified = 0 if w.category & NOUN else w.arg1
        modified = modified or w.locates or w.subordinate_to or w.modifies
    attach(s, word, modified, ADJUNCT)


@routine
def attach_relative(s: Sentence, clause: int) -> None:
    """Attach a clause that nothing governs to the nearest of its arguments before it."""
    c = s[clause]
    if not c.is_clause or c.head or c.is_top:
        return
    pronoun = _relative_pronoun(s, clause)
    noun = c.antecedent or _argument_before(s, clause, pronoun or clause)
    if s[pronoun].form & WHOSE:
        noun = _owner(s, pronoun)
    elif pronoun and not noun:
        noun = _fill_gap(s, clause, pronoun)
    elif not pronoun and not c.antecedent and is_finite(s, clause):
        outer = _argument_before(s, clause, noun)  # "the house Ana built"
        if s[outer].is_shared:
            noun = outer
        elif s[noun].relation != ARGUMENT:
            noun = 0
    if attach(s, clause, noun, RELATIVE):
        c.antecedent = noun


@routine
def _relative_pronoun(s: Sentence, clause: int) -> int:
    for word in before(clause, _RELATIVE_WINDOW):
        if is_arcless(s, word, RELATIVE_PRONOUN):
            return word
        if s[word].is_clause and is_finite(s, word):
            break
    return 0


@routine
def _argument_before(s: Sentence, clause: int, limit: int) -> int:
    """The last noun before `limit` that is an argument of a clause, or else of one inside it."""
    for _ in range(MAX_NESTING):
        c, nearest, inner = s[clause], 0, 0
        for argument in (c.arg1, c.arg2, c.arg3):
            if is_nominal(s, argument) and nearest < argument < limit:
                nearest = argument
            elif s[argument].head == clause and s[argument].is_clause:
                inner = argument
        if nearest or not inner:
            return nearest
        clause = inner
    return 0


@routine
def _owner(s: Sentence, whose: int) -> int:
    for word in before(whose, _RELATIVE_WINDOW):
        if s[word].possesses > whose:
            return word
    return 0


@routine
def _fill_gap(s: Sentence, clause: int, pronoun: int) -> int:
    """Make the noun before a relative pronoun the argument that the graph lacks, and return it."""
    c, noun = s[clause], pronoun - 2 if s[pronoun - 1].form & COMMA else pronoun - 1
    if not is_nominal(s, noun) or s[pronoun].form & WHERE:
        return noun if is_nominal(s, noun) else 0
    if not c.arg1 and not c.is_passive:
        c.arg1 = noun
    elif not c.arg2 and (c.is_passive or c.frame & TRANSITIVE or not s[pronoun].form & THAT):
        c.arg2 = noun
    else:
        return 0
    return noun


@routine
def attach_arguments(s: Sentence, clause: int) -> None:
    c = s[clause]
    for argument in (c.arg1, c.arg2, c.arg3, c.arg4, raised_object(s, clause)):
        attach(s, argument, clause, ARGUMENT)
