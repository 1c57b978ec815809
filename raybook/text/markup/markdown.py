"""Markdown with GitHub's extensions, read by pyromark (pulldown-cmark).

Its HTML and its entities are left for `html` and `entities`, so what must stay literal is escaped.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from raybook.text.markup.prose import BREAK, MAX_DEPTH, Edit, NestingError, removals

SIGNS = r"[*_`\\]|~~|\]\(|\]:|(?:^|\n)[ \t]*[-+#>|=:]|\|\s*:?-"

_START, _END = r"(?<![^\s(\[\"“‘—>])", r"(?![^\s)\]\"'”’—<.,;:?!-])"
_INLINE_MARKS = {
    "address": r"\]\((?:https?://|www\.|mailto:|[./#]|[\w./-]{1,200}\.[a-z]{2,4}[)#])",
    "link": rf"{_START}\[[^\W\d][^\[\]\n]{{1,200}}\]\([^\s()]{{1,200}}\)",
    "emphasis": rf"{_START}(\*{{1,3}}|~~)(?=[\w\"“'\[`])[^*~\n]{{1,300}}(?<=[^\s(])\1{_END}",
    "bold": rf"{_START}\*\*[^\W_][^*]{{0,300}}(?<=\S)\*\*(?![0-9])",
    # Not `__init__`.
    "underscores": rf"{_START}(_|_{{2,3}}(?![a-z_]+_))(?=[^\W_])[^_\n]{{1,300}}(?<=\S)\2{_END}",
    # Not TeX's quotation marks: `so' and ``so''.
    "code": rf"{_START}`(?=[^\s`])(?:(?!'\W)[^`\n]){{1,200}}(?<=\S)`(?!`)",
}
_BLOCK_MARKS = {
    "heading": r"#{2,6} +\S|# +(?!of )(?:[^\s0-9=#]|[0-9]+\.)",
    "underline": r"(?:(?<=\S\n)|(?<=\S\r\n))(?:===+|---+) *\r?$",
    "fence": r"```[\w+#-]* *\r?$",
    "quotation": r"(?:> ?)++[^\W\d_]",
    "task": r"[-*+] \[[ xX]\] ",
    "two items": r"[-*+] +\S.*\n\s*+[-*+] +\S",
    "definition": r"\[[^\]\n]{1,100}\]: +(?:https?://|/)",
    "table": r"\|? *+:?-+:? *+\| *+:?-|\| *+:?--+:? *+\|",
}
_INLINE = re.compile("|".join(_INLINE_MARKS.values()))
_INLINE_SIGN = re.compile(r"[\[\]*~_`]")
_BLOCK = re.compile(f"^ {{0,3}}(?:{'|'.join(_BLOCK_MARKS.values())})", re.MULTILINE)
_FRONT_MATTER = re.compile(r"\A(---|\+\+\+) *\r?\n[\w-]+ *[:=](?s:.*?)\n\1 *(?=\r?\n|\Z)")
_FENCED = re.compile(r"```(?s:.*)```\s*\Z")
_SPANS = frozenset(("Emphasis", "Strong", "Strikethrough", "Link", "Image"))
_ESCAPES = {"<": "&#60;", "&": "&#38;"}
_LITERAL = re.compile("[<&]")


def has_markdown(text: str) -> bool:
    """Whether there is a mark that prose would not have: `2 * 3`, `a_b` and `#1` are none."""
    if _BLOCK.search(text) or _FRONT_MATTER.match(text):
        return True
    return any(_INLINE.match(text, sign.start()) for sign in _INLINE_SIGN.finditer(text))


def front_matter(text: str) -> Iterator[Edit]:
    return removals(_FRONT_MATTER, text)


def marks(text: str, is_certain: bool) -> Iterator[Edit]:
    """Marks go, with images and code blocks. Blocks end sentences.

    Unless the text `is_certain` to be Markdown, it may be plain text with a few marks. Then its
    line breaks stay, and so do indented paragraphs and all that follows a row of tildes.
    """
    place, gap = 0, ""
    for start, end, replacement in _kept(text, is_certain):
        if start == end:
            gap = max(gap, replacement or "", key=len)
        elif start >= place:
            if start > place or gap:
                yield place, start, gap
            if replacement is not None:
                yield start, end, replacement
            place, gap = end, ""
    yield place, len(text), ""


def _kept(text: str, is_certain: bool) -> Iterator[tuple[int, int, str | None]]:
    """The stretches that stay, as they are or replaced, and empty ones that part them."""
    depth = hiding = 0
    for kind, value, start, end in _events(text, is_certain):
        if kind in ("Start", "End"):
            depth += 1 if kind == "Start" else -1
            if depth > MAX_DEPTH:
                raise NestingError("Markdown")
            if hiding:
                hiding *= depth >= hiding
            elif value not in _SPANS:
                yield start, start, BREAK
                if kind == "Start" and value == "CodeBlock":
                    hiding = depth * (is_certain or bool(_FENCED.match(text, start, end)))
            elif value == "Image":
                hiding = depth
                yield start, start, " "
            elif value == "Emphasis" and start and text[start - 1].isalnum():  # 2*3*4
                mark = start if kind == "Start" else end - 1
                yield mark, mark + 1, None
        elif hiding:
            continue
        elif kind == "Code":
            fence = end - start - len(text[start:end].lstrip("`"))
            yield from _literal(text, start + fence, end - fence)
        elif kind == "Text" and text.endswith("\\", 0, start):
            yield from _literal(text, start, min(start + 1, end))
            yield min(start + 1, end), end, None
        elif kind in ("Text", "Html", "InlineHtml"):
            yield start, end, None
        else:
            soft = " " if is_certain else "\n"
            yield start, start, {"SoftBreak": soft, "HardBreak": "\n", "Rule": BREAK}.get(kind, " ")


def _literal(text: str, start: int, end: int) -> Iterator[tuple[int, int, str | None]]:
    for found in _LITERAL.finditer(text, start, end):
        yield start, found.start(), None
        yield *found.span(), _ESCAPES[found[0]]
        start = found.end()
    yield start, end, None


def _events(text: str, is_certain: bool) -> Iterator[tuple[str, Any, int, int]]:
    """Each event's kind, the name of what it starts or ends, and its place in characters."""
    from pyromark import Options, events_with_range

    options = Options.ENABLE_TABLES | Options.ENABLE_FOOTNOTES | Options.ENABLE_STRIKETHROUGH
    options |= Options.ENABLE_TASKLISTS | Options.ENABLE_GFM
    if is_certain:
        options |= Options.ENABLE_HEADING_ATTRIBUTES
    places: Sequence[int] = range(len(text) + 1)
    if not text.isascii():
        begins = np.frombuffer(text.encode() + b" ", np.uint8) & 0xC0 != 0x80
        places = (np.cumsum(begins, dtype=np.int32) - 1).data
    for event, span in events_with_range(text, options=options):
        kind, value = _single(event)
        yield kind, _single(value)[0], places[span["start"]], places[span["end"]]


def _single(item: Any) -> tuple[Any, Any]:
    """pyromark gives a name alone, or a dictionary from one name to its details."""
    return next(iter(item.items())) if isinstance(item, dict) else (item, None)
