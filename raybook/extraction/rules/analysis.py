"""The order in which the rules turn a graph into a tree of clauses. The surest come first."""

from raybook.extraction.rules.arguments import (
    find_agent,
    find_name,
    find_particle,
    find_voice,
    subject_of,
)
from raybook.extraction.rules.attachment import (
    attach_adjunct,
    attach_arguments,
    attach_complements,
    attach_in_noun_phrase,
    attach_relative,
)
from raybook.extraction.rules.auxiliaries import attach_auxiliary, attach_negator
from raybook.extraction.rules.categories import (
    category,
    settle_adjective,
    settle_conjunction,
    settle_noun,
)
from raybook.extraction.rules.coordination import (
    attach_conjunct,
    mend_coordination,
    share_auxiliaries,
    share_object,
)
from raybook.extraction.rules.predicates import (
    find_copular_predicate,
    is_operator,
    is_verb,
    pass_over_operators,
)
from raybook.extraction.rules.sentence import Sentence, words
from raybook.extraction.rules.strays import adopt_arguments, attach_stray
from raybook.jit import routine


@routine
def analyse(s: Sentence) -> None:
    _find_clauses(s)
    _find_heads(s)
    for word in words(s):
        if s[word].is_clause:
            find_agent(s, word)
            s[word].subject = subject_of(s, word)


@routine
def _find_clauses(s: Sentence) -> None:
    for word in words(s):
        s[word].category = category(s, word)
    for word in words(s):
        settle_noun(s, word)
        settle_adjective(s, word)
        settle_conjunction(s, word)
    for word in words(s):
        s[word].is_operator = is_operator(s, word)
        s[word].is_clause = is_verb(s, word)
    for word in words(s):
        find_copular_predicate(s, word)
    for word in words(s):
        pass_over_operators(s, word)
    for word in words(s):
        attach_auxiliary(s, word)
        attach_negator(s, word)
    for word in words(s):
        mend_coordination(s, word)
    for word in words(s):
        attach_conjunct(s, word)
        if s[word].is_clause:
            share_object(s, word)
            find_voice(s, word)
            find_name(s, word)
            share_auxiliaries(s, word)


@routine
def _find_heads(s: Sentence) -> None:
    for word in words(s):
        attach_in_noun_phrase(s, word)
    for word in words(s):
        attach_complements(s, word)
    for word in words(s):
        attach_adjunct(s, word)
    for word in words(s):
        attach_relative(s, word)
    for word in words(s):
        if s[word].is_clause:
            attach_arguments(s, word)
    for word in words(s):
        adopt_arguments(s, word)
        if s[word].is_clause:
            find_particle(s, word)
    for word in range(len(s) - 2, 0, -1):  # Backwards, since a stray word joins what follows it.
        attach_stray(s, word)
