"""A slot as both kinds of query write it: `{name/TYPE:words}`."""

import re
from typing import NamedTuple

from raybook.queries.search.pattern import mistake

_SLOT = re.compile(r"\{\s*([^{}/:]*?)\s*(?:/\s*([^{}:]*?)\s*)?(?::\s*([^{}]*?)\s*)?\}")


class Slot(NamedTuple):
    name: str
    types: tuple[str, ...]
    words: str
    start: int  # in the query
    end: int
    words_start: int


def read_slot(query: str, start: int) -> Slot:
    """The slot whose opening brace is at `start`."""
    if not (found := _SLOT.match(query, start)):
        raise mistake(query, start, start + 1, "This slot is not closed. End it with }.")
    if not re.fullmatch(r"[^\W\d]\w*", found[1]):
        message = "A slot begins with its name, of letters, digits and _, as in {buyer:Acme}."
        raise mistake(query, *found.span(1), message)
    types = () if found[2] is None else tuple(it.strip() for it in found[2].split("|"))
    if not all(types):
        raise mistake(query, *found.span(2), "A type is missing, as in {buyer/ORG:Acme}.")
    return Slot(found[1], types, found[3] or "", *found.span(), found.start(3))
