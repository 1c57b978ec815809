"""Tokens and their places in a text, for formats that have one and not the other."""

import re

from raybook.formats.base.rows import Row

Span = tuple[int, int]

# A token's place may hold more than the token: `n&#39;t`, `un<b>tie</b>d`, `un**tie**d`.
_MARKUP = re.compile(r"[&<*_~`\[\]\\\x1b]")
_CLITIC = r"\w{1,9}?(?=n['’]t\b)|n['’]t\b|['’](?:s|re|ve|ll|d|m)\b"
# From coarse to fine. The first that yields the right number of tokens is taken.
_TOKEN_PATTERNS = [
    re.compile(pattern)
    for pattern in (
        rf"{_CLITIC}|\w+(?:[-.,/&]\w+)*|\.\.\.|-+|``|''|\S",
        r"\S+",
        rf"{_CLITIC}|\w+(?:[-.,/&]\w+)*\.?|\. ?\. ?\.|-+|``|''|\S",
        r"\w+|\S",
    )
]


def spans_of(row: Row) -> list[Span] | None:
    """Where each token stands in the row's text, or None if the text does not spell them."""
    text, tokens = row["text"], row["tokens"]
    if not text:
        return None
    if row["starts"] and row["ends"]:
        spans = list(zip(row["starts"], row["ends"], strict=True))
        if all(0 <= start <= end <= len(text) for start, end in spans) and all(
            place == token or _MARKUP.search(place)
            for place, token in zip(cut(text, spans), tokens, strict=True)
        ):
            return spans
    spans, end = [], 0
    for token in tokens:
        if (start := text.find(token, end)) < 0:
            return None
        end = start + len(token)
        spans.append((start, end))
    return spans


def cut(text: str, spans: list[Span]) -> list[str]:
    return [text[start:end] for start, end in spans]


def tokens_between(text: str, start: int, end: int, count: int | None) -> list[Span]:
    """The spans of the `count` tokens in a stretch of text, or of as many as there seem to be."""
    guesses = [
        [found.span() for found in pattern.finditer(text, start, end)]
        for pattern in _TOKEN_PATTERNS
    ]
    if count is None:
        return guesses[0]
    spans = next((spans for spans in guesses if len(spans) == count), guesses[0])
    if len(spans) > count > 0:
        return [*spans[: count - 1], (spans[count - 1][0], spans[-1][1])]
    return (spans + [(max(start, end),) * 2] * count)[:count]
