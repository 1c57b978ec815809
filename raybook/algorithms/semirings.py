"""The two semirings that a deduction system runs in (Kuhlmann and Jonsson 2015, 4.4)."""

import math
from typing import NamedTuple

from raybook.jit import inline


class Semiring(NamedTuple):
    """A value rather than a type, so that one compiled routine serves both."""

    counts: bool
    zero: float
    one: float


MAX_PLUS = Semiring(counts=False, zero=-math.inf, one=0.0)
COUNTING = Semiring(counts=True, zero=0.0, one=1.0)  # exact up to 2 ** 53


@inline
def plus(semiring: Semiring, one: float, other: float) -> float:
    """The weight of either of two derivations."""
    return one + other if semiring.counts else max(one, other)


@inline
def times(semiring: Semiring, one: float, other: float) -> float:
    """The weight of both."""
    return one * other if semiring.counts else one + other
