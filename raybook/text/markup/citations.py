"""Citation marks, as Wikipedia and papers set them after punctuation."""

import re
from collections.abc import Iterator

from raybook.text.lexicon import KINDS, NUMBERING, word_set
from raybook.text.markup.prose import BREAK, Edit, removals

SIGNS = r"\[|[.,;:?!\"”’)][¹²³⁰⁴-⁹]|[A-Za-z)%][.,;][0-9]|et al[0-9]|<xref|<sup>"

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

_LIST = r"[0-9]{1,3}(?:[,–-][0-9]{1,3})"
_BARE = re.compile(
    rf"[.,;](?=[1-9])(?<=[A-Za-z)%].)(?P<numbers>(?<=\.){_LIST}*+(?=\s*$|\s+[\"“]?[A-Z])"
    rf"|(?<!\.){_LIST}++(?= [a-z])"
    rf"|(?<!\.)[0-9]{{1,3}}(?= (?:and|although|but|however|or|the|whereas|which|while)\b))"
)
_WORD_BEFORE = re.compile(r"(?<![^\s(-])[A-Za-z]{3,}$|[)%]$")
# Words that a stop and a number follow in a date, a reference or a file's name.
_NUMBERED = word_set("""
    approx apr art aug chap dec eqs feb figs jan jul jun log mar max min nov oct page para ref
    refs rev sec sect sep sept tab tel ver version vols""")
_AFTER_AUTHORS = re.compile(rf"(?:(?<=et al)|(?<=et al\.)){_LIST}*+(?=\s)")
_XREF = (
    r"""(?:<sup>)?<xref\b[^<>]{0,200}ref-type=["'](?:bibr|fn|table-fn)["'][^<>]{0,200}>"""
    r"(?:<sup>)?[\[(]?(?:[0-9][0-9,–\s-]{0,30}|[a-z*†‡])(?<![0-9]{4})[\])]?(?:</sup>)?</xref>"
    r"(?:</sup>)?"
)
_XREFS = rf"{_XREF}(?:(?:[\s,;–-]|&#x0*2013;|&ndash;|</?sup>){{0,8}}{_XREF}){{0,50}}+(?:</sup>)?"
_TAGGED = re.compile(
    rf"\[{_XREFS}\]|\({_XREFS}\)|{_XREFS}|(?<=[a-z]{{4}})<sup>\[?{_NUMBERS}\]?</sup>"
)


def tagged_numbers(text: str) -> Iterator[Edit]:
    """The references of an article in HTML or JATS, with the brackets and commas around them."""
    return removals(_TAGGED, text if "<xref" in text or "<sup>" in text else "", " ")


def bare_numbers(text: str) -> Iterator[Edit]:
    """The superscripts of a PDF, which are plain digits in its text: `cancer.14,15 Alcohol`."""
    for found in _BARE.finditer(text):
        word = _WORD_BEFORE.search(text, max(found.start() - 30, 0), found.start())
        if word and not (KINDS.get(word[0], 0) & NUMBERING or word[0].lower() in _NUMBERED):
            yield *found.span("numbers"), " "


def after_authors(text: str) -> Iterator[Edit]:
    return removals(_AFTER_AUTHORS, text if "et al" in text else "")


def citations(text: str) -> Iterator[Edit]:
    place = 0
    while start := _START.search(text, place):
        found = _CITATION.match(text, start.start())
        place = (found or start).end()
        if found:
            ends = _ABBREVIATED.search(text, max(found.start() - 7, 0), found.start())
            yield *found.span(), BREAK if ends and _CAPITAL.match(text, place) else " "
