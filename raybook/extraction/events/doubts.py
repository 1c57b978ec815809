"""The reasons not to take an event for a fact, and the record that holds them for a word."""

from enum import IntEnum
from typing import Protocol

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.records import BitSet, record_type
from raybook.jit import i64


class Doubts(BitSet):
    """Why an event is no fact. Without any it is one."""


# The values of the column `factuality`. Of several doubts, the first names it.
FACTUALITIES = (
    *("question", "command", "conditional", "negated"),
    *("possible", "future", "unclear", "reported", "fact"),
)
QUESTION, COMMAND, CONDITION, NEGATED, POSSIBLE, FUTURE, UNCLEAR, REPORTED = (
    Doubts.of(1 << bit) for bit in range(len(FACTUALITIES) - 1)
)
# The rules see a reason for a fact, but a weak one. `evidence.py` settles it.
WEAK = Doubts.of(1 << (len(FACTUALITIES) - 1))
NO_DOUBT, ALL_DOUBTS = Doubts.of(0), Doubts.of((1 << len(FACTUALITIES)) - 1)


class Rule(IntEnum):
    """The function that gave an event its first doubt, or the reason to take it for a fact."""

    sentence_mood = 0
    own_doubts = 1
    complement_doubts = 2
    conjunction_doubts = 3
    relative_doubts = 4
    adjunct_doubts = 5
    carry_over = 6
    find_quotations = 7
    noun_doubts = 8
    conjunct_doubts = 9
    is_english = 10
    weigh_evidence = 11


class Judgement:
    """How true a word's clause is."""

    # These are given.
    signatures: int
    is_quoted: bool

    own_doubts: Doubts  # those that the clause's own words raise
    complement: int  # its `Complement`, if it is one
    doubts: Doubts
    rule: int
    source: int  # the head of the phrase that names whose report or claim it is
    is_negated: bool


class Judgements(Protocol):
    """An array of `JUDGEMENT`, with one for each word of a `Sentence`."""

    def __getitem__(self, word: int) -> Judgement: ...


JUDGEMENT = record_type(Judgement)

_FIRST_DOUBT = np.array([(bits & -bits).bit_length() - 1 for bits in range(i64(ALL_DOUBTS) + 1)])


def factuality_numbers(doubts: Array) -> Array:
    """For each set of doubts, its place in `FACTUALITIES`."""
    return _FIRST_DOUBT[doubts] % len(FACTUALITIES)
