"""The outline of a text: one ASCII byte for each character, which is all that the rules read.

ASCII mostly stands for itself. Every other character becomes an ASCII one that behaves like it,
or one of the classes below. So a place in the outline is a character offset, and no rule can
tell one style of quotation mark, or one kind of space, from another.
"""

import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from raybook.corpus.arrays import Array
from raybook.jit import i64, inline, kernel

# Classes take the codes of control characters, which are themselves read as spaces.
CLASSES = MARK, JOINER, PICTURE, FLAG_HALF, IDEOGRAPH, WIDE_STOP, DASH, SYMBOL = range(1, 9)
TAB, NEWLINE, SPACE, DOT, COMMA, COLON, HYPHEN, APOSTROPHE, QUOTE = b"\t\n .,:-'\""

# Traits are numpy's integers, because numba compiles a function anew for each of Python's.
_BITS = [i64(1 << bit) for bit in range(15)]
UPPER, LOWER, DIGIT, BLANK, OPENER, CLOSER, ATTACHED, STOP, PAUSE = _BITS[:9]
IN_MAILBOX, ENDS_URL, TRAILS_URL, REPEATS, BULLET, EMOJI = _BITS[9:]
LETTER = UPPER | LOWER
ALPHANUMERIC = LETTER | DIGIT

_MEMBERS = {
    UPPER: bytes(range(ord("A"), ord("Z") + 1)),
    LOWER: bytes(range(ord("a"), ord("z") + 1)),
    DIGIT: b"0123456789",
    BLANK: b" \t\n",
    OPENER: b"'\"([{",
    CLOSER: b"'\")]}",
    ATTACHED: bytes([MARK, JOINER]),
    STOP: b".?!" + bytes([WIDE_STOP]),
    PAUSE: b",;:",
    IN_MAILBOX: b"._%+-",
    ENDS_URL: b' \t\n"<>' + bytes([PICTURE, FLAG_HALF, IDEOGRAPH, WIDE_STOP, DASH, SYMBOL]),
    TRAILS_URL: b".,;:?!'*",
    REPEATS: b"-.?!=*_~#+" + bytes([DASH, WIDE_STOP]),
    BULLET: b"-*+#>|" + bytes([PICTURE, DASH, SYMBOL]),
    EMOJI: bytes([PICTURE, FLAG_HALF]),
}
TRAITS = np.array(
    [sum(trait for trait, members in _MEMBERS.items() if code in members) for code in range(256)],
    np.uint16,
)

_LOOKALIKES = {
    "\t": TAB,
    "\n\r\v\f\x85\u2028\u2029": NEWLINE,
    "\u200b\ufeff\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069": SPACE,
    "\u200d": JOINER,
    "`´‘’‚‛": APOSTROPHE,
    "“”„‟«»": QUOTE,
    "‐‑": HYPHEN,
    "‒–—―": DASH,
    "。！？｡": WIDE_STOP,
    "؟۔।॥።": ord("!"),
    "°©®™": SYMBOL,
}
_STAND_INS = {character: code for group, code in _LOOKALIKES.items() for character in group}
_CATEGORIES = {
    **dict.fromkeys(("Cc", "Zs"), SPACE),
    **dict.fromkeys(("Mn", "Mc", "Me", "Cf"), MARK),
    # Letters without case count as capitals, so that they can begin a sentence.
    **dict.fromkeys(("Lu", "Lt", "Lo"), ord("Q")),
    **dict.fromkeys(("Ll", "Lm"), ord("q")),
    **dict.fromkeys(("Nd", "Nl", "No"), ord("0")),
    # Unassigned characters are mostly emoji that are newer than Python's tables.
    **dict.fromkeys(("So", "Cn"), PICTURE),
    "Sc": ord("$"),
    "Ps": ord("("),
    "Pe": ord(")"),
}


@lru_cache(maxsize=1 << 16)
def stand_in(character: str) -> int:
    if character in _STAND_INS:
        return _STAND_INS[character]
    if " " <= character <= "~":
        return ord(character)
    if "\U0001f3fb" <= character <= "\U0001f3ff":  # skin tones
        return MARK
    if "\U0001f1e6" <= character <= "\U0001f1ff":
        return FLAG_HALF
    if unicodedata.name(character, "").startswith(("CJK", "HIRAGANA")):
        return IDEOGRAPH
    return _CATEGORIES.get(unicodedata.category(character), SYMBOL)


# Every character that is read as a space.
BLANKS = "".join(
    character
    for character in map(chr, (*range(0xA1), 0x1680, *range(0x2000, 0x2070), 0x3000, 0xFEFF))
    if TRAITS[stand_in(character)] & BLANK
)

_ASCII = bytes(stand_in(chr(code)) for code in range(128)) + bytes(128)
_CHARACTERS_AT_A_TIME = 1 << 20
_BLOCK_BITS = 6  # 63 characters have at most 252 bytes


class BytePlaces(NamedTuple):
    """The byte offset of each character and of the end, in little more than a byte each."""

    blocks: Array  # of every 64th character
    within: Array  # of each character, from the start of its block

    def of(self, characters: Any) -> Any:
        return self.blocks[characters >> _BLOCK_BITS] + self.within[characters]


def outline_of(utf8: Array) -> tuple[Array, BytePlaces]:
    """The outline of valid UTF-8, and where its characters are in the bytes."""
    blocks = np.empty((len(utf8) >> _BLOCK_BITS) + 1, np.int32)
    places = BytePlaces(blocks, np.empty(len(utf8) + 1, np.uint8))
    is_ascii = _find_characters(utf8, places) == len(utf8)
    first_bytes = utf8 if is_ascii else utf8[utf8 & 0xC0 != 0x80]
    outline = np.frombuffer(bytearray(first_bytes.data).translate(_ASCII), np.uint8)
    for start in range(0, 0 if is_ascii else len(outline), _CHARACTERS_AT_A_TIME):
        stop = min(start + _CHARACTERS_AT_A_TIME, len(outline))
        is_beyond_ascii = first_bytes[start:stop] >= 0x80
        outline[start:stop][is_beyond_ascii] = _stand_ins(utf8[places.of(start) : places.of(stop)])
    returns = np.flatnonzero(first_bytes[:-1] == ord("\r"))
    outline[returns[first_bytes[returns + 1] == NEWLINE]] = SPACE
    return outline, places


def _stand_ins(utf8: Array) -> Array:
    """For the characters beyond ASCII."""
    others = utf8[utf8 >= 0x80].tobytes().decode().encode("utf-32-le")
    distinct, which = np.unique(np.frombuffer(others, "<u4"), return_inverse=True)
    return np.array([stand_in(chr(code)) for code in distinct.tolist()], np.uint8)[which]


@kernel
def _find_characters(utf8: Array, places: BytePlaces) -> int:
    count = block_start = 0
    for place in range(len(utf8) + 1):
        if place == len(utf8) or utf8[place] & 0xC0 != 0x80:
            if count & (1 << _BLOCK_BITS) - 1 == 0:
                places.blocks[count >> _BLOCK_BITS] = block_start = place
            places.within[count] = place - block_start
            count += 1
    return count - 1


@inline
def at(outline: Array, place: int) -> int:
    """The character at a place. A space lies beyond either end."""
    return i64(outline[place]) if 0 <= place < len(outline) else SPACE


@inline
def has(outline: Array, place: int, traits: int) -> bool:
    return TRAITS[at(outline, place)] & traits != 0


@inline
def skip(outline: Array, place: int, traits: int) -> int:
    """The first place from here on with none of the traits, or the end."""
    while place < len(outline) and has(outline, place, traits):
        place += 1
    return place


@inline
def skip_back(outline: Array, place: int, traits: int) -> int:
    """Where the run of characters with the traits begins that ends just before this place."""
    while place > 0 and has(outline, place - 1, traits):
        place -= 1
    return place
