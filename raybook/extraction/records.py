"""Classes that describe numpy records, so that mypy can check the rules' use of each field."""

from typing import Final, Self, cast, get_args, get_origin, get_type_hints

import numpy as np

from raybook.jit import i64


class BitSet:
    """A set of word classes. At run time it is an int64, with a bit for each class.

    Each subclass numbers its bits anew, so mypy refuses to combine two different ones.
    """

    def __and__(self, other: Self) -> Self:
        raise NotImplementedError

    def __or__(self, other: Self) -> Self:
        raise NotImplementedError

    def __invert__(self) -> Self:
        raise NotImplementedError

    @classmethod
    def of(cls, bits: int) -> Self:
        return cast(Self, np.int64(bits))


def record_type(fields: type) -> np.dtype:
    """The dtype with a field for each annotation of a class: a bool, or else an int64.

    Numbers have one width because numba compiles a routine anew for each type of argument.
    """
    hints = {
        name: get_args(hint)[0] if get_origin(hint) is Final else hint
        for name, hint in get_type_hints(fields).items()
    }
    numbers = [(name, np.int64) for name, hint in hints.items() if hint is not bool]
    flags = [(name, np.bool_) for name, hint in hints.items() if hint is bool]
    # With np.record, fields are attributes in plain Python too, as under NUMBA_DISABLE_JIT=1.
    return np.dtype((np.record, np.dtype([*numbers, *flags], align=True)))


def constants(first: int, stop: int) -> list[int]:
    """Consecutive int64 constants. numba would compile a routine anew for each plain int."""
    return list(map(i64, range(first, stop)))
