"""A tally of what reading or writing had to leave out, so that nothing is lost in silence."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence

from raybook.errors import LossWarning
from raybook.formats.base.rows import EMPTY

_SEPARATORS = re.compile("[\t\n\r\0]")


class Losses:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def add(self, what: str, count: int = 1) -> None:
        """Count a loss. `what` is a plural, such as "arcs that touch an empty node"."""
        if count:
            self._counts[what] += count

    def cell(self, value: str | None) -> str:
        """A value that cannot shift the columns or lines of a table."""
        if not value:
            self.add(f"empty values, written as {EMPTY}")
            return EMPTY
        value, replaced = _SEPARATORS.subn(" ", value)
        self.add("tabs and line breaks inside values, written as spaces", replaced)
        return value

    def cells(self, values: Sequence[str]) -> Sequence[str]:
        if all(values) and not _SEPARATORS.search("".join(values)):
            return values
        return [self.cell(value) for value in values]

    def report(self, preamble: str) -> None:
        if self._counts:
            items = "; ".join(f"{what} ({count:,})" for what, count in self._counts.items())
            warnings.warn(f"{preamble}: {items}.", LossWarning, stacklevel=2)
