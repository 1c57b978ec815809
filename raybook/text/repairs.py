"""Repairs of the outline, where the rules of splitting and tokenising would misread the text.

Compiled code finds the few places that may need one, and Python looks at the text around each.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Ints, offsets_of
from raybook.corpus.strings import buffers_of, substrings
from raybook.jit import i64, inline, kernel
from raybook.text import broken_words, full_stops
from raybook.text.broken_words import Repair
from raybook.text.characters import (
    ALPHANUMERIC,
    APOSTROPHE,
    BLANK,
    DOT,
    HYPHEN,
    LETTER,
    LOWER,
    MARK,
    BytePlaces,
    at,
    has,
    outline_of,
)
from raybook.text.lexicon import LEGAL, kind_before

_CONTEXT = 60  # characters on each side of a place
_SMALL, _N, _T = 0x20, ord("n"), ord("t")
_RULES: dict[str, Callable[[str, int], Repair | None]] = {
    **dict.fromkeys(broken_words.HYPHENS, broken_words.hyphen),
    **dict.fromkeys(broken_words.LIGATURES, broken_words.ligature),
    **dict.fromkeys(broken_words.INVISIBLE, broken_words.invisible),
    **dict.fromkeys(broken_words.FALSE_APOSTROPHES, broken_words.false_apostrophe),
    "™": broken_words.negation,  # the end of an apostrophe whose UTF-8 was read as cp1252
}
_IS_UNUSUAL = np.zeros(1 << 16, np.bool_)
_IS_UNUSUAL[[ord(character) for character in _RULES if not character.isascii()]] = True


class Text(NamedTuple):
    """Documents end to end."""

    utf8: Array
    outline: Array
    places: BytePlaces  # of each character in `utf8`
    bounds: Ints  # of the documents in `outline`

    @classmethod
    def of(cls, texts: pa.Array) -> Self:
        byte_bounds, data = buffers_of(texts)
        utf8 = data[byte_bounds[0] : byte_bounds[-1]]
        outline, places = outline_of(utf8)
        bounds = offsets_of(np.asarray(pc.utf8_length(texts).fill_null(0)))
        return cls(utf8, outline, places, bounds)

    def cut(self, starts: Array, ends: Array) -> pa.Array:
        return substrings(self.utf8, self.places.of(starts), self.places.of(ends))


def repair(text: Text) -> Ints:
    """Change the text's outline in place. Returns further places where sentences end."""
    suspects = np.empty(len(text.outline), np.int32)
    suspects = suspects[: _find(text.utf8, text.outline, _IS_UNUSUAL, suspects)]
    documents = np.searchsorted(text.bounds, suspects, side="right")
    starts = np.maximum(suspects - _CONTEXT, text.bounds[documents - 1])
    ends = np.minimum(suspects + _CONTEXT, text.bounds[documents])
    cuts = []
    windows = (suspects, starts, text.places.of(starts), text.places.of(ends))
    for place, start, first_byte, end_byte in zip(*(it.tolist() for it in windows), strict=True):
        around = text.utf8[first_byte:end_byte].tobytes().decode()
        repairs = _repairs(around, place - start)
        for first, last, code in repairs:
            text.outline[start + first : start + last] = code
        if text.outline[place] == DOT and full_stops.ends_after_letter(around, place - start):
            cuts.append(place + 1)
    return np.array([cut for cut in cuts if text.outline[cut - 1] != MARK], np.int32)


def _repairs(around: str, place: int) -> list[Repair]:
    if around[place] == ".":
        return full_stops.legal_citation(around, place)
    found = _RULES.get(around[place], broken_words.negation)(around, place)
    return [found] if found else []


@kernel
def _find(utf8: Array, outline: Array, is_unusual: Array, suspects: Ints) -> int:
    count = next_byte = 0
    for place in range(len(outline)):
        code, byte, lead = outline[place], next_byte, utf8[next_byte]
        size = 1 if lead < 0x80 else 2 if lead < 0xE0 else 3 if lead < 0xF0 else 4
        next_byte += size
        if 1 < size < 4 and is_unusual[_code_point(utf8, i64(byte), i64(size))]:
            is_suspect = True
        elif has(outline, place, ALPHANUMERIC):
            is_suspect = False
        elif code == HYPHEN:
            is_suspect = has(outline, place - 1, LETTER) and has(outline, place + 1, BLANK)
        elif code == DOT:
            is_suspect = _follows_letter(outline, place) or kind_before(outline, place) & LEGAL != 0
        else:
            is_suspect = _precedes_lone_t(outline, place)
        if is_suspect:
            suspects[count] = place
            count += 1
    return count


@inline
def _code_point(utf8: Array, start: int, size: int) -> int:
    code = i64(utf8[start]) & (0xFF >> size + 1)
    for place in range(start + 1, start + size):
        code = code << 6 | i64(utf8[place]) & 0x3F
    return code


@inline
def _follows_letter(outline: Array, stop: int) -> bool:
    is_alone = has(outline, stop - 1, LETTER) and not has(outline, stop - 2, ALPHANUMERIC)
    return is_alone and at(outline, stop - 2) != DOT and not has(outline, stop + 2, LOWER)


@inline
def _precedes_lone_t(outline: Array, place: int) -> bool:
    """As in `didn t` and `didn 't`, but not in `didn't`."""
    if at(outline, place + 1) | _SMALL != _T or has(outline, place + 2, ALPHANUMERIC):
        return False
    if at(outline, place - 1) | _SMALL == _N:
        return at(outline, place) != APOSTROPHE
    return at(outline, place - 2) | _SMALL == _N
