"""Words that typesetting or typing has broken: `ap-` `proved`, `veriﬁ ed`, `didn t`.

Each function looks at one place in a text, and returns the stretch that the tokeniser should read
as something else. The text itself, and so the spelling of its tokens, stays.
"""

import re
import unicodedata

from raybook.text.characters import APOSTROPHE, MARK, SPACE
from raybook.text.lexicon import NEGATED_VERBS
from raybook.text.word_list import is_word

# A stretch of text, by its start and its end, and the class that its characters get.
Repair = tuple[int, int, int]

HYPHENS = "-‐‑¬\xad"
LIGATURES = "ﬀﬁﬂﬃﬄ"
# Zero-width spaces, joiners, direction marks and the like.
INVISIBLE = "\u180e\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\u2063\u2064\ufeff"
# What stands for an apostrophe on some keyboards, or after a wrong decoding.
FALSE_APOSTROPHES = "ʼʻʹ′＇\x92\ufffd"

_LETTERS = re.compile(r"[^\W\d_]*")
_GAP = re.compile(r"[^\S\n]*(\n\s*)?")
_CLITIC = re.compile(r"(?:t|s|re|ve|m|ll|d)\b", re.IGNORECASE)
_BROKEN_NEGATION = re.compile(
    rf"\b(?:{'|'.join(sorted(NEGATED_VERBS))})n( ['’]?|['’] |[\";,]|â€™)t(?![\w-])", re.IGNORECASE
)
# After these a hyphen is suspended, as in `pre- and post-war`.
_CONJUNCTIONS = frozenset(("and", "or", "nor", "to", "but", "vs", "versus", "as", "than", "not"))
_SHORTEST_WORD = 4  # Shorter ones are as often the syllables of a word that is not listed.


def hyphen(text: str, place: int) -> Repair | None:
    """A hyphen that only divides a word at the end of a line, which may have become a space."""
    gap = _GAP.match(text, place + 1)
    assert gap
    before, after = _letters_before(text, place), _letters_after(text, gap.end())
    is_one_case = after.islower() or (before + after).isupper()
    if not gap[0] or not before or not after or not is_one_case:
        return None
    if text[place] == "\xad":
        is_divided = True
    elif is_word(_plain(before + after)):
        is_divided = len(before) > 1 or bool(gap[1])
    elif after.lower() in _CONJUNCTIONS or not before[1:].islower() or gap[0].count("\n") > 1:
        is_divided = False
    else:  # a compound such as `well-known`, or a rare word
        is_syllable = len(after) < _SHORTEST_WORD and not is_word(_plain(before))
        is_divided = is_syllable or not is_word(_plain(after))
    return (place, gap.end(), MARK) if is_divided else None


def ligature(text: str, place: int) -> Repair | None:
    """The space that text from a PDF may have after a ligature."""
    before, after = _letters_before(text, place + 1), _letters_after(text, place + 2)
    if text[place + 1 : place + 2] == " " and after.islower() and is_word(_plain(before + after)):
        return place + 1, place + 2, MARK
    return None


def invisible(text: str, place: int) -> Repair | None:
    """An invisible character is a part of a word, or else a space."""
    start, end = (
        len(text[:place].rstrip(INVISIBLE)),
        len(text) - len(text[place:].lstrip(INVISIBLE)),
    )
    before, after = _letters_before(text, start), _letters_after(text, end)
    if not (before + after).isascii() or (text[place] == "\u200d" and not (before and after)):
        return None  # Other scripts, and emoji, are spelt with joiners.
    if before and after:
        is_inside = text[place] != "\u200b" or is_word(before + after)
        return (start, end, MARK) if is_inside else None
    return start, end, SPACE


def false_apostrophe(text: str, place: int) -> Repair | None:
    is_contraction = _letters_before(text, place) and _CLITIC.match(text, place + 1)
    return (place, place + 1, APOSTROPHE) if is_contraction else None


def negation(text: str, place: int) -> Repair | None:
    """What parts the `n` and the `t` of a negation, from this place on."""
    found = _BROKEN_NEGATION.search(text, max(place - 8, 0))
    return (*found.span(1), MARK) if found and found.start(1) <= place < found.end(1) else None


def _letters_before(text: str, end: int) -> str:
    return _letters_after(text[:end][::-1], 0)[::-1]


def _letters_after(text: str, start: int) -> str:
    found = _LETTERS.match(text, start)
    return found[0] if found else ""


def _plain(word: str) -> str:
    return unicodedata.normalize("NFKC", word)
