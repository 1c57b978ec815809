"""Telling the line breaks that end a sentence from those that only wrap it."""

import numpy as np

from raybook.corpus.arrays import Array, Flags, Ints
from raybook.jit import i64, kernel, routine
from raybook.text.characters import (
    ALPHANUMERIC,
    BLANK,
    BULLET,
    CLOSER,
    COMMA,
    DIGIT,
    DOT,
    HYPHEN,
    LETTER,
    LOWER,
    NEWLINE,
    OPENER,
    STOP,
    UPPER,
    at,
    has,
    skip,
    skip_back,
)
from raybook.text.lexicon import AUXILIARY, DANGLING, STARTER, TITLE, TRAILING, kind_before, kind_of

# A paragraph may be hard-wrapped if its longest line has such a width.
_NARROWEST, _WIDEST = 40, 100
_SLACK = 8  # how much earlier than it must a wrapped line may end
_D, _E = b"de"


def hard_breaks(outline: Array, bounds: Ints) -> Ints:
    """The line breaks that no sentence crosses, in the documents between `bounds`."""
    hard = outline == NEWLINE
    _soften(outline, bounds, hard)
    return np.flatnonzero(hard).astype(np.int32)


@kernel
def _soften(outline: Array, bounds: Ints, hard: Flags) -> None:
    for document in range(len(bounds) - 1):
        origin = bounds[document]
        text = outline[origin : bounds[document + 1]]
        start = i64(0)
        while start < len(text):
            stop, width = _paragraph(text, start)
            end = _line_end(text, start)
            while end < stop:
                hard[origin + end] = not _wraps(text, start, end, width)
                start, end = end + 1, _line_end(text, end + 1)
            start = stop + 1


@routine
def _line_end(text: Array, place: int) -> int:
    while place < len(text) and text[place] != NEWLINE:
        place += 1
    return place


@routine
def _paragraph(text: Array, start: int) -> tuple[int, int]:
    """Where the lines before the next blank one end, and how long the longest is."""
    stop, width = _line_end(text, start), 0
    while start < len(text):
        end = last = _line_end(text, start)
        while last > start and has(text, last - 1, BLANK):
            last -= 1
        if last == start:
            break
        stop, width, start = end, max(width, last - start), end + 1
    return stop, width


@routine
def _wraps(text: Array, start: int, end: int, width: int) -> bool:
    """Whether a line runs on. If it may, the punctuation at its end decides as anywhere else."""
    following = word_end = skip(text, end, BLANK)
    while not has(text, word_end, BLANK):
        word_end += 1
    digits = skip(text, following, DIGIT) - following
    is_item = 0 < digits <= 2 and at(text, following + digits) in (DOT, ord(")"))
    if has(text, following, BULLET) or (is_item and following + digits + 1 == word_end):
        return False
    while has(text, end - 1, BLANK):
        end -= 1
    last = end - 1
    while last > start and has(text, last, CLOSER):
        last -= 1
    if at(text, last) == COMMA or (at(text, last) == DOT and kind_before(text, last) & TITLE):
        return True
    goes_on = has(text, skip(text, following, OPENER), LOWER)
    if goes_on and not has(text, last, STOP):
        return True
    if _breaks_off(text, start, end, following, width):
        return True
    is_full = end - start + 1 + word_end - following > width - _SLACK
    return is_full and _NARROWEST <= width <= _WIDEST


@routine
def _breaks_off(text: Array, start: int, end: int, following: int, width: int) -> bool:
    """Whether a line's last word asks for more, as that of a heading or an item does not."""
    if at(text, end - 1) == HYPHEN:
        return has(text, end - 2, LETTER) and has(text, following, ALPHANUMERIC)
    word = skip_back(text, end, ALPHANUMERIC)
    if word in (start, end) or not has(text, word - 1, BLANK):
        return False
    kind = kind_of(text, word, end)
    if kind & DANGLING and end - word > 1:
        return True
    if kind_of(text, following, skip(text, following, ALPHANUMERIC)) & STARTER:
        return False
    if kind & (DANGLING | TRAILING):
        return end - start >= _NARROWEST // 2
    # The first line of a wrapped paragraph is short where a dateline or an indent was taken off.
    before = kind_before(text, word - 1)
    is_past_tense = at(text, end - 2) == _E and at(text, end - 1) == _D
    is_verb = has(text, word, LOWER) and (is_past_tense or before & AUXILIARY != 0)
    is_in_name = has(text, word, UPPER) and before & DANGLING != 0
    is_long = _NARROWEST <= width <= _WIDEST and 5 * (end - start) >= 2 * width
    return is_long and (is_verb or is_in_name)
