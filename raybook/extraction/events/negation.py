"""What negates a clause or a phrase."""

from raybook.extraction.clauses.coordination import is_excluded
from raybook.extraction.clauses.lexicon import NO, NOT, WITHOUT
from raybook.extraction.clauses.tree import Sentence, first_conjunct, governor, is_nominal
from raybook.jit import routine


@routine
def is_negated(s: Sentence, clause: int) -> bool:
    """Whether a clause is negated: by "not", "never", "without" or "neither"."""
    c = s[clause]
    if c.negator or s[c.modal].form & NOT or s[governor(s, clause)].form & WITHOUT:
        return True
    return is_excluded(s, clause)


@routine
def has_negative_quantifier(s: Sentence, noun: int) -> bool:
    """Whether a noun phrase is like "no drug", "nobody", "none of them" or "not one"."""
    if not is_nominal(s, noun):
        return False
    determiner = s[noun].determiner or s[first_conjunct(s, noun)].determiner
    if (s[noun].form | s[determiner].form) & NO:
        return True
    return s[noun - 1].form & NOT != 0 and s[noun - 1].head == noun
