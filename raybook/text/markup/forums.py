"""What forums add to text: BBCode, and Reddit's spoilers and superscripts."""

import re
from collections.abc import Iterator

from raybook.text.markup.prose import BREAK, Edit

SIGNS = r"\[/[A-Za-z]+\]|!<|!&lt;|\^\("

_BLOCKS = "center|h[1-6]|indent|left|li|list|ol|quote|right|spoiler|table|td|th|tr|ul"
_INLINE = "b|color|colour|email|font|i|s|size|strike|sub|sup|u|url|user"
_HIDDEN = "attach|attachment|code|img|media|php|video|youtube"
_END_TAG = re.compile(rf"\[/({_BLOCKS}|{_INLINE}|{_HIDDEN})\]", re.IGNORECASE)
_TAG = re.compile(
    rf"\[(?P<end>/?)(?P<name>(?P<block>{_BLOCKS}|\*)|{_INLINE}|(?P<hidden>{_HIDDEN}))"
    r"(?:(?:=| \w+=)[^\[\]\n]*)?\]",
    re.IGNORECASE,
)
_REDDIT = re.compile(r">!(?=\S)([^<>\n]+)!<|(?<!\S)\^\(([A-Za-z][^ ()\n]*+ [^()\n]*+)\)")


def bbcode(text: str) -> Iterator[Edit]:
    """Only a tag that is closed somewhere counts, so `a[i]` stays."""
    last_ends = {found[1].lower(): found.end() for found in _END_TAG.finditer(text)}
    if not last_ends:
        return
    hiding = None
    for tag in _TAG.finditer(text):
        name = tag["name"].lower()
        if hiding:
            if tag["end"] and name == hiding["name"].lower():
                yield hiding.start(), tag.end(), BREAK if name in ("code", "php") else " "
                hiding = None
        elif name == "*" or tag.end() <= last_ends.get(name, 0):
            if tag["hidden"] and not tag["end"]:
                hiding = tag
            else:
                yield *tag.span(), BREAK if tag["block"] else ""


def reddit_marks(text: str) -> Iterator[Edit]:
    if "!<" in text or "^(" in text:
        for found in _REDDIT.finditer(text):
            start, end = found.span(found.lastindex or 0)
            yield found.start(), start, ""
            yield end, found.end(), ""
