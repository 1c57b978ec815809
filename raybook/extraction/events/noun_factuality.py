"""How true an event in a noun or a compound is. It is a fact only where it is presupposed."""

from raybook.extraction.clauses.auxiliaries import is_past
from raybook.extraction.clauses.lexicon import (
    CONDITIONAL,
    FREE_CHOICE,
    HAVE,
    LINKER,
    PROSPECTIVE,
    WITHOUT,
)
from raybook.extraction.clauses.tree import PART, Sentence, before, clause_above, first_conjunct
from raybook.extraction.events.doubts import (
    COMMAND,
    FUTURE,
    NEGATED,
    NO_DOUBT,
    POSSIBLE,
    QUESTION,
    REPORTED,
    UNCLEAR,
    Doubts,
    Judgements,
)
from raybook.extraction.events.embedding import is_identified
from raybook.extraction.events.negation import has_negative_quantifier
from raybook.extraction.events.signatures import Complement, Signature, signature_for
from raybook.jit import i64, routine

_MODIFIER_WINDOW = i64(6)  # words from a noun back to its adjectives


@routine
def noun_doubts(s: Sentence, judged: Judgements, noun: int, is_compound: bool) -> Doubts:
    """The doubts about a noun's event, or about that of a compound which modifies the noun."""
    if is_negated_noun(s, noun):
        return NEGATED
    doubts = _modifier_doubts(s, judged, noun)
    if not is_compound:
        doubts |= _governor_doubts(s, judged, noun)
    host, above = clause_above(s, noun), judged[noun].doubts
    is_definite = is_identified(s, first_conjunct(s, noun))
    if is_compound and is_definite:
        return doubts | above & REPORTED
    if above & (QUESTION | COMMAND | NEGATED):  # These concern the clause, not the noun.
        return doubts | UNCLEAR
    if doubts or above or is_compound:
        return doubts | above
    # "Inhibition of it slowed growth" happened. "Inhibition of it slows growth" is a general rule.
    is_particular = is_definite or is_past(s, host) or s[host].auxiliaries & HAVE
    return NO_DOUBT if host and is_particular else UNCLEAR


@routine
def is_negated_noun(s: Sentence, noun: int) -> bool:
    """Whether a noun follows "no" or "without"."""
    head = s[first_conjunct(s, noun)].head
    return has_negative_quantifier(s, noun) or bool(s[head].form & WITHOUT)


@routine
def _modifier_doubts(s: Sentence, judged: Judgements, noun: int) -> Doubts:
    """Those of "a possible sale", "the planned merger" and "any delay"."""
    doubts = NO_DOUBT
    for word in before(noun, _MODIFIER_WINDOW):
        if s[word].head == noun and not s[word].possesses:
            doubts |= UNCLEAR if s[word].form & FREE_CHOICE else _nominal_doubts(judged, word)
    return doubts


@routine
def _governor_doubts(s: Sentence, judged: Judgements, noun: int) -> Doubts:
    """Those of "plans a sale", "the risk of a sale" and "the sale was blocked"."""
    noun = first_conjunct(s, noun)
    head = s[noun].head
    if s[noun].relation == PART:  # "a merger plan". Of "a sales clerk" nothing is known.
        return _nominal_doubts(judged, head) or UNCLEAR
    if s[head].category & LINKER and not s[head].is_clause:
        if s[head].form & (CONDITIONAL | PROSPECTIVE):
            return _nominal_doubts(judged, s[head].head) or UNCLEAR
        head = s[head].head
        if s[head].is_clause:
            return NO_DOUBT
    h = s[head]
    is_agent = h.is_clause and not h.copula and noun == h.arg1
    return NO_DOUBT if is_agent else _nominal_doubts(judged, head)


@routine
def _nominal_doubts(judged: Judgements, word: int) -> Doubts:
    signature = signature_for(judged[word].signatures, Complement.NOMINAL.value)
    if signature == Signature.HEDGE:
        return POSSIBLE
    if signature == Signature.INTENTION:
        return FUTURE
    return UNCLEAR if signature == Signature.COUNTERFACTUAL else NO_DOUBT
