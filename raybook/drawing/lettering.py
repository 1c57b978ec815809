"""Users' text in a picture: how to escape it, how wide it is, and which way it runs."""

import html
import re
import unicodedata
from collections.abc import Iterable

from raybook.formats.graphs.readable import visible

MAX_CHARACTERS = 40

_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_MONOSPACED = 0.61
_NARROW, _BROAD = frozenset(" !'(),.:;I[]fijlrt|"), frozenset("%@MWmw")


def escaped(text: str) -> str:
    """Text that is safe in an element or an attribute, of HTML or of XML."""
    return html.escape(_spelled_out(text))


def shortened(text: str, limit: int = MAX_CHARACTERS) -> str:
    text = _spelled_out(text[: limit + 1])
    return text if len(text) <= limit else text[: limit - 1] + "…"


def width(text: str, size: float, *, monospaced: bool = False) -> float:
    """A generous guess, in pixels: the fonts are the reader's, so nothing can be measured."""
    return size * sum(_ems(character, monospaced) for character in text)


def runs_right_to_left(tokens: Iterable[str]) -> bool:
    """Whether more tokens begin in a right-to-left script than in a left-to-right one."""
    votes = {"R": 1, "AL": 1, "L": -1}
    classes = (map(unicodedata.bidirectional, token[:MAX_CHARACTERS]) for token in tokens)
    return sum(next((votes[c] for c in token if c in votes), 0) for token in classes) > 0


def _spelled_out(text: str) -> str:
    return _NOT_XML.sub(lambda found: f"\\u{ord(found[0]):04x}", visible(text))


def _ems(character: str, monospaced: bool) -> float:
    category = unicodedata.category(character)
    if category in ("Mn", "Me", "Cf"):
        return 0
    if category == "So" or character > "\uffff":
        return 1.3
    if unicodedata.east_asian_width(character) in "WF":
        return 1.02
    if character >= "\u0900":  # the scripts of India and beyond, dashes and symbols
        return 1
    if monospaced:
        return _MONOSPACED if character < "\u0530" else 0.7
    if character in _NARROW:
        return 0.36
    if character in _BROAD:
        return 0.98
    return 0.76 if character.isupper() else 0.6 if character.isascii() else 0.66
