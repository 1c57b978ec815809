"""Abbreviations that a text defines in brackets (Schwartz and Hearst 2003)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raybook.documents.words import Words

_SHORT_FORM = r"^(\pL*\p{Lu}[\pL\d&.]*\p{Lu}[\pL\d.]*)$"
_LONGEST = 10  # characters of a short form


class Definition(NamedTuple):
    start: int  # of the long form
    end: int
    short: int  # the token


def definitions(words: Words) -> Iterator[Definition]:
    forms = words.forms
    is_bracketed = words.previous(forms.among("(")) & words.following(forms.among(") ; ,"))
    for short in np.flatnonzero(is_bracketed & forms.shape_matches(_SHORT_FORM)).tolist():
        written = forms.strings[short].as_py().removesuffix("s")
        letters, end = [it for it in written.lower() if it.isalnum()], short - 1
        reach = min(len(letters) + 5, 2 * len(letters) + 2)
        first = max(int(words.offsets[words.sentences[short]]), end - reach)
        before = [word.lower() for word in forms.strings[first:end].to_pylist()]
        length = _long_form(letters, before) if len(letters) <= _LONGEST else 0
        if length and len("".join(before[-length:])) > len(written) + 2:
            yield Definition(end - length, end, short)


def _long_form(letters: list[str], words: list[str]) -> int:
    """How many of the last words hold the letters in order, with the first one opening a word."""
    if "".join(word[:1] for word in words[-len(letters) :]) == "".join(letters):
        return len(letters)
    left = list(letters)
    for count, word in enumerate(reversed(words), 1):
        if word in ("(", ")", ";", ":", "[", "]"):
            break
        for place in reversed(range(len(word))):
            if word[place] == left[-1] and (len(left) > 1 or place == 0):
                left.pop()
                if not left:
                    return count
    return 0
