"""Full stops that need more than their neighbours to be understood: in law, and after a letter."""

import re

from raybook.text.broken_words import Repair
from raybook.text.characters import MARK
from raybook.text.lexicon import LEGAL_ABBREVIATIONS, STATES, word_set
from raybook.text.word_list import is_common_word

_ABBREVIATION = rf"(?:{'|'.join(sorted(LEGAL_ABBREVIATIONS | STATES))}|[A-Z])\."
_CITATION = re.compile(
    rf"(?P<volume>(?:\d|\d(?:st|nd|r?d|th)) |\()?\b(?P<chain>(?:{_ABBREVIATION} ?(?:& )?)+)"
    r"(?=[\d§¶)]|(?:Code|Laws?|Acts?|Rules?|App['’]x)\b|(?:Nos?|art|amend|tit|ch)\.|at \d)"
)
# Nouns that a letter follows as their name or grade.
_LETTERED = word_set("""
    annex appendix block building category class complex cyclin cytochrome exhibit factor fig
    figure form gate generation grade group hepatitis influenza kinase level model option panel
    part phase plan platform point protein room schedule section series site stage table
    terminal type unit vitamin war ward zone""")
_LETTER = re.compile(r"(\w+) °?([A-Za-z])\.$")
_NEXT_WORD = re.compile(r"\s+[\"“'‘(]?([A-Z][a-z]+|[A-Z]{2,})(?![\w.])")


def legal_citation(text: str, place: int) -> list[Repair]:
    """The stops of a citation such as `Fed. R. Civ. P. 12`, as parts of their words."""
    for found in _CITATION.finditer(text):
        start, end = found.span("chain")
        stops = [stop for stop in range(start, end) if text[stop] == "."]
        is_sure = len(stops) > 1 or found["volume"] or not text[end].isdigit()
        if place in stops and is_sure:
            return [(stop, stop + 1, MARK) for stop in stops]
    return []


def ends_after_letter(text: str, place: int) -> bool:
    """Whether the letter before this stop is no initial, as in `hepatitis A. Doctors`."""
    following = _NEXT_WORD.match(text, place + 1)
    # The word before the letter ends three or four characters before the stop.
    start = text.rfind(" ", 0, max(place - 3, 0)) + 1
    letter = following and _LETTER.search(text, start, place + 1)
    if not letter or not following or letter[2] == "v":
        return False
    if letter[1].lower() in _LETTERED:
        return True
    may_be_first_name = letter[1][0].isupper() and letter[2] not in "IVX"
    return not may_be_first_name and is_common_word(following[1])
