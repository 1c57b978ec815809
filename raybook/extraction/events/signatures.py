"""What a word says of the truth of the clause or the noun that it takes: its signature.

The term is from Nairn, Condoravdi and Karttunen 2006, Computing Relative Polarity for Textual
Inference. `jobs/event_rules/fit.py` learns the table.
"""

import csv
from collections import defaultdict
from enum import IntEnum
from functools import cache
from importlib.resources import files

from raybook.extraction.clauses.auxiliaries import is_finite
from raybook.extraction.clauses.lexicon import CAUSATIVE, FINITE, ING, TO
from raybook.extraction.clauses.tree import Sentence
from raybook.jit import inline, routine

SIGNATURES = files("raybook.extraction.events") / "signatures.tsv"
_BITS = 4


class Complement(IntEnum):
    """The form of what a word takes."""

    FINITE = 0  # knows that he left
    INFINITIVE = 1  # managed to leave
    OBJECT_INFINITIVE = 2  # forced him to leave
    PASSIVE_INFINITIVE = 3  # was shown to work
    GERUND = 4  # kept leaving
    BARE = 5  # made him leave, had it sold
    NOMINAL = 6  # planned the sale, a possible sale


class Signature(IntEnum):
    """What follows for the complement."""

    UNKNOWN = 0
    FACTIVE = 1  # true, even if the governor is negated: know
    IMPLICATIVE = 2  # true if the governor is: manage
    COUNTERFACTUAL = 3  # false if the governor is true: fail
    REPORT = 4  # given as fact by the subject: say
    DENIAL = 5  # given as false by the subject: deny
    HEDGE = 6  # thought possible: think, seem
    INTENTION = 7  # wanted, planned or predicted: plan


@cache
def signature_table() -> dict[str, int]:
    """For each lemma, its signatures for all forms of complement, packed into one number."""
    table: dict[str, int] = defaultdict(int)
    for row in csv.DictReader(SIGNATURES.read_text("utf-8").splitlines(), delimiter="\t"):
        shift = _BITS * Complement[row["complement"].upper()]
        table[row["lemma"]] |= Signature[row["signature"].upper()] << shift
    return dict(table)


@inline
def signature_for(packed: int, complement: int) -> int:
    return (packed >> (_BITS * complement)) & ((1 << _BITS) - 1)


@routine
def complement_form(s: Sentence, clause: int) -> int:
    """The `Complement` that a clause is to its head."""
    c, head = s[clause], s[s[clause].head]
    if c.auxiliaries & TO and not is_finite(s, clause):
        if head.is_passive:
            return Complement.PASSIVE_INFINITIVE.value
        has_own_subject = head.is_clause and c.head < c.subject < clause
        return (
            Complement.OBJECT_INFINITIVE.value if has_own_subject else Complement.INFINITIVE.value
        )
    if is_finite(s, clause) and (c.first_auxiliary or c.tag & FINITE or not head.lemma & CAUSATIVE):
        return Complement.FINITE.value
    is_gerund = s[c.first_auxiliary or clause].tag & ING
    return Complement.GERUND.value if is_gerund else Complement.BARE.value
