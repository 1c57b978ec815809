"""Checking the types of the public functions' arguments, so that an error names the wrong one."""

import os
from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

from raybook.errors import UsageError


class Kind(NamedTuple):
    description: str
    types: tuple[type, ...]


PATH = Kind("a path or URL", (str, os.PathLike))
TEXT = Kind("a string", (str,))
INTEGER = Kind("a whole number", (Integral,))


def check(kind: Kind, *, optional: bool = False, **arguments: Any) -> None:
    for name, value in arguments.items():
        if not isinstance(value, kind.types) and not (optional and value is None):
            raise wrong_type(f"`{name}`", kind.description, value)


def names_of(argument: str, names: Any) -> tuple[str, ...]:
    """One name or several, as a tuple."""
    is_many = isinstance(names, Iterable) and not isinstance(names, str | bytes)
    listed = tuple(names) if is_many else (names,)
    for name in listed:
        if not isinstance(name, str):
            raise wrong_type(f"`{argument}`", "a string or a list of strings", name)
    return listed


def wrong_type(what: str, accepted: str, value: Any, remedy: str = "") -> UsageError:
    if isinstance(value, bytes | bytearray):
        remedy = "Decode the bytes first, as with `.decode()`."
    return UsageError(f"{what} must be {accepted}, not {type(value).__name__}. {remedy}".rstrip())
