"""Hashes of words and of their parts, straight from Arrow's buffers.

Stored models depend on every value computed here. Add new hashes; never change one.
"""

from collections.abc import Iterable
from zlib import crc32

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.corpus.strings import buffers_of
from raybook.jit import i64, inline, kernel, u32

SPELLINGS = ("word", "shape", "prefix1", "prefix3", "suffix1", "suffix2", "suffix3", "suffix4")

_FNV_BASIS, _FNV_PRIME = 0x811C9DC5, 0x01000193
_APOSTROPHE, _QUOTE, _BACKTICK, _ZERO = (ord(character) for character in "'\"`0")
_HYPHEN, _STOP, _SPACE, _DASH, _EM_DASH, _ELLIPSIS = (ord(character) for character in "-. –—…")


@inline
def scramble(value: int) -> int:
    """Spread a 32-bit value's bits, so that any few of them make a good index."""
    mixed = u32(value)
    mixed = u32(u32(mixed ^ mixed >> u32(16)) * u32(0x7FEB352D))
    return u32(mixed ^ mixed >> u32(15))


@inline
def absorb(state: int, value: int) -> int:
    """The hash of a sequence with one more value."""
    return ((state ^ value) * _FNV_PRIME) & 0xFFFFFFFF


def hash_names(names: Iterable[str]) -> Hashes:
    """A hash of each name in a small inventory, such as tags or labels."""
    return np.array([crc32(name.encode()) for name in names], np.uint32)


def hash_spellings(strings: pa.Array) -> Hashes:
    """A row of hashes for each of `SPELLINGS`.

    The style of punctuation never counts. Digits and ASCII case count only in the shape,
    which is the word's runs of capitals, small letters, digits and single other characters.
    """
    return _hash_spellings(*buffers_of(strings), True)


def hash_folded(strings: pa.Array) -> Hashes:
    """The `word` row of `hash_spellings` alone."""
    return _hash_spellings(*buffers_of(strings), False)[0]


@kernel
def _hash_spellings(bounds: Ints, text: Array, in_full: bool) -> Hashes:
    hashes = np.empty((len(SPELLINGS) if in_full else 1, len(bounds) - 1), np.uint32)
    for string in range(len(bounds) - 1):
        place, stop = i64(bounds[string]), i64(bounds[string + 1])
        word = shape = prefix1 = prefix3 = _FNV_BASIS
        seen = last_kind = last = second = third = fourth = 0
        while place < stop:
            character, place = _read_character(text, place, stop)
            folded, kind = _fold(character)
            word = absorb(word, folded)
            shape = absorb(shape, kind) if kind != last_kind else shape
            seen += 1
            prefix1 = word if seen <= 1 else prefix1
            prefix3 = word if seen <= 3 else prefix3
            last_kind, last, second, third, fourth = kind, folded, last, second, third
        hashes[0, string] = scramble(word)
        if in_full:
            hashes[1, string] = scramble(shape)
            hashes[2, string] = scramble(prefix1)
            hashes[3, string] = scramble(prefix3)
            suffix = _FNV_BASIS
            for row, letter in enumerate((last, second, third, fourth)):
                suffix = absorb(suffix, letter)
                hashes[4 + row, string] = scramble(suffix)
    return hashes


@inline
def _read_character(text: Array, place: int, stop: int) -> tuple[int, int]:
    """The code point at `place` and where the next starts.

    Each way to type a quotation mark, a dash or an ellipsis comes out as the same one.
    """
    code = i64(text[place])
    place += 1
    if code >= 0xC0:
        code &= 0x1F if code < 0xE0 else 0x0F if code < 0xF0 else 0x07
        while place < stop and text[place] & 0xC0 == 0x80:
            code = (code << 6 | text[place] & 0x3F) & 0xFFFFFF
            place += 1
        if 0x2018 <= code <= 0x201F:
            code = _APOSTROPHE if code < 0x201C else _QUOTE
        elif code == 0xAB or code == 0xBB:
            code = _QUOTE
        elif code == _EM_DASH:
            code = _DASH
    elif code == _HYPHEN or code == _STOP:  # noqa: SIM109
        run = place
        while run < stop and (text[run] == code or text[run] == _SPACE):
            run += 1
        if run > place and text[run - 1] == code:
            code, place = _DASH if code == _HYPHEN else _ELLIPSIS, run
    elif code == _APOSTROPHE or code == _BACKTICK:  # noqa: SIM109
        doubled = place < stop and text[place] == code
        code, place = (_QUOTE, place + 1) if doubled else (_APOSTROPHE, place)
    return code, place


@inline
def _fold(character: int) -> tuple[int, int]:
    """A character without its case or digit value, and its kind for the word's shape."""
    if 0x61 <= character <= 0x7A or 0xC0 <= character < 0x2000:
        return character, 0x61
    if 0x41 <= character <= 0x5A:
        return character + 0x20, 0x41
    if _ZERO <= character <= _ZERO + 9:
        return _ZERO, _ZERO
    return character, 0x61 if 0x3040 <= character < 0xFE00 else character
