"""What negates a clause or a phrase."""

from raybook.extraction.clauses.coordination import is_excluded
from raybook.extraction.clauses.lexicon import AFFIRMING, ALTERNATIVE, CONTRAST, NO, NOT, WITHOUT
from raybook.extraction.clauses.tree import Sentence, first_conjunct, governor, is_nominal
from raybook.jit import routine


@routine
def is_negated(s: Sentence, clause: int) -> bool:
    """Whether a clause is negated: by "not", "never", "without" or "neither"."""
    c = s[clause]
    if c.negator or c.is_denied or s[c.modal].form & NOT or s[governor(s, clause)].form & WITHOUT:
        return True
    return is_excluded(s, clause)


@routine
def has_negative_quantifier(s: Sentence, noun: int) -> bool:
    """Whether a noun phrase is like "no drug", "nobody", "none of them" or "not one"."""
    if not is_nominal(s, noun):
        return False
    n, first = s[noun], first_conjunct(s, noun)
    if n.form & NO:
        return not s[noun + 1].lemma & AFFIRMING
    # "No" covers "no fever or cough", but not "no pain and good sleep" or "no lawn but a pond".
    is_modified = s[noun - 1].arg1 == noun and not s[first].conjunctions & ALTERNATIVE
    is_covered = first == noun or not (is_modified or s[first].conjunctions & CONTRAST)
    if s[n.determiner or (s[first].determiner if is_covered else 0)].form & NO:
        return True
    start = n.determiner or noun
    return bool(s[start - 1].form & NOT) and s[start - 1].head in (noun, start)
