"""Which names below a folder a glob takes, and which folders it has to look into."""

import re
from itertools import takewhile

from fsspec.utils import glob_translate

from raybook.errors import UsageError
from raybook.storage.urls import WILDCARDS


class Glob:
    """A wildcard that matches a folder, as in `year=*`, stands for the files in it.

    Names that begin with `_` or `.` are bookkeeping, and left out unless they are asked for.
    """

    def __init__(self, pattern: str = "**", bookkeeping: bool = False) -> None:
        self._bookkeeping = bookkeeping
        self._parts = pattern.split("/")
        try:
            self._whole = re.compile(f"{glob_translate(pattern)}|{glob_translate(pattern + '/**')}")
        except ValueError as error:
            raise UsageError(f"Cannot use {pattern} as a glob: {error}") from error
        levels = takewhile(lambda part: part != "**", self._parts)
        self._levels = [re.compile(glob_translate(part)) for part in levels]

    def takes(self, name: str) -> bool:
        return self._shows(name) and bool(self._whole.match(name))

    def hides(self, name: str) -> bool:
        """Whether a file is left out only for the underscore that its own name begins with."""
        folder, _, own = name.rpartition("/")
        is_underscored = own.startswith("_") and not self._shows(own)
        return is_underscored and self._shows(folder) and bool(self._whole.match(name))

    def enters(self, folder: str) -> bool:
        steps = zip(self._levels, folder.split("/"), strict=False)
        return self._shows(folder) and all(level.match(step) for level, step in steps)

    def flat_prefix(self, depth: int) -> str | None:
        """What all wanted names at this depth begin with, if one flat listing is the best way."""
        if depth >= len(self._levels):
            return ""
        fixed = "".join(takewhile(lambda sign: sign not in WILDCARDS, self._parts[depth]))
        return fixed if fixed and depth == len(self._parts) - 1 else None

    def _shows(self, name: str) -> bool:
        return self._bookkeeping or not is_hidden(name)


def is_hidden(name: str) -> bool:
    """Whether a file or a folder above it is bookkeeping, like `_SUCCESS` but unlike `_day=1`."""
    return any(step.startswith(("_", ".")) and "=" not in step for step in name.split("/"))


def has_wildcards(text: str) -> bool:
    return any(sign in text for sign in WILDCARDS)
