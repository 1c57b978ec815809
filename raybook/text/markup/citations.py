"""Citation marks, as Wikipedia and papers set them after punctuation."""

import re
from collections.abc import Iterator

from raybook.text.markup.prose import BREAK, Edit

SIGNS = r"\[|[.,;:?!\"”’)][¹²³⁰⁴-⁹]"

_REQUEST = (
    r"[a-z -]{1,30} needed|edit|update|dead link|failed verification|not in citation given"
    r"|dubious[ –-]+discuss|(?:by |according to )?(?:who|whom|when|where|which|why|how)\?"
    r"|[a-z -]{1,30} (?:source|research)\?|\^[\w-]{1,30}"
)
_NUMBERS = r"[0-9]{1,3}(?: ?[,;–-] ?[0-9]{1,3})*+"
_PAGES = r"(?::[\u200a ]?[0-9]{1,4}(?:[–-][0-9]{1,4})?\u200a?(?=\s|\[|$))?"
_MARK = rf"\[(?:(?:(?:[Nn]ote|nb|n|N|fn) )?{_NUMBERS}|[a-z]|{_REQUEST})\]{_PAGES}"
# After a word, `[2]` may be an index; before a small letter, `[t]he` is an altered quotation.
_CITATION = re.compile(
    rf"(?:(?<=[.,;:?!])|(?<=[.,;:?!][\"'”’)])|(?<=\w[\"”]))"
    rf"(?:(?:{_MARK})(?:,? ?{_MARK}){{0,30}}+|[¹²³⁰⁴-⁹]{{1,3}}(?:[,⁻–˒][¹²³⁰⁴-⁹]{{1,3}})*+)"
    r"(?=\s|$|[A-Z\"“.])"
    rf"|(?<=[a-z)\"”][.?!] )(?:{_MARK})(?: ?{_MARK}){{0,30}}+(?= *$| *\n| +[A-Z\"“])"
    rf"|(?<=\S)\[(?:{_REQUEST})\](?!\w)"
)
_START = re.compile("[\\[¹²³⁰⁴-⁹]")
# After `Inc.`, the mark itself is the only sign that the sentence has ended.
_ABBREVIATED = re.compile(r"\b(?:[A-Z][a-z]{0,4}|etc)\.$")
_CAPITAL = re.compile(" *[A-Z]")


def citations(text: str) -> Iterator[Edit]:
    place = 0
    while start := _START.search(text, place):
        found = _CITATION.match(text, start.start())
        place = (found or start).end()
        if found:
            ends = _ABBREVIATED.search(text, max(found.start() - 7, 0), found.start())
            yield *found.span(), BREAK if ends and _CAPITAL.match(text, place) else " "
