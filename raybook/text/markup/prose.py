"""What is left of a document without its markup, and where each character of it came from."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np

from raybook.corpus.arrays import Array, offsets_of
from raybook.errors import InputError

MAX_DEPTH = 512  # where browsers stop nesting elements
BREAK = "\n\n"  # what no sentence crosses

# A stretch of text, by its start and end, and what takes its place.
Edit = tuple[int, int, str]


class NestingError(InputError):
    def __init__(self, language: str) -> None:
        super().__init__(
            f"the document's {language} is nested more than {MAX_DEPTH} deep, which is the limit; "
            "flatten it, or read it as plain text with --markup none"
        )


class _Layer(NamedTuple):
    """A text as runs, which are by turns copied from the text before it and put in by an edit."""

    sources: Array  # where each run starts in the text before, and where that ends
    offsets: Array  # the same in this text

    def locate(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Any part of a replacement stands for all that it replaced."""
        first = np.searchsorted(self.offsets, starts, side="right") - 1
        last = np.searchsorted(self.offsets, ends, side="left") - 1
        shifts = self.sources - self.offsets
        return (
            np.where(first % 2, self.sources[first], starts + shifts[first]),
            np.where(last % 2, self.sources[last + 1], ends + shifts[last]),
        )


class Prose(NamedTuple):
    text: str
    layers: tuple[_Layer, ...] = ()

    def edited(self, edits: Iterable[Edit]) -> Self:
        """The edits must be in order, and must not overlap."""
        sources = [0]
        runs: list[str] = []
        for start, end, replacement in edits:
            runs += self.text[sources[-1] : start], replacement
            sources += start, end
        if not runs:
            return self
        runs.append(self.text[sources[-1] :])
        layer = _Layer(
            np.array([*sources, len(self.text)]), offsets_of(np.array([*map(len, runs)]))
        )
        return self._replace(text="".join(runs), layers=(*self.layers, layer))

    def locate(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """The places in the document of some stretches of `text`, none of them empty."""
        for layer in reversed(self.layers):
            starts, ends = layer.locate(starts, ends)
        return starts, ends


def removals(pattern: re.Pattern[str], text: str, replacement: str = "") -> Iterator[Edit]:
    return ((*found.span(), replacement) for found in pattern.finditer(text))
