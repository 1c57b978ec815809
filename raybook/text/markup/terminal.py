"""Colour codes and the other control sequences of terminals (ECMA-48), as logs keep them."""

import re
from collections.abc import Iterator

from raybook.text.markup.prose import Edit

SIGNS = r"[\x08\x1b\x9b]|\[[0-9;]*m"

_CONTROL = re.compile(
    r"(?:\x1b\[|\x9b)[0-?]*[ -/]*(?P<command>[@-~])"
    r"|\x1b[\]P^_][^\x07\x1b\n]*(?:\x07|\x1b\\)"  # a window's title, or a link's address
    r"|\x1b[ -/]*[0-~]"
    r"|[^\n]\x08"  # bold and underlined letters in manual pages
)
# An escape character that was spelt out, or lost, on the way into a log.
_SPELT_ESCAPE = r"(?:\\(?:0?33|x1[bB]|u001[bB]|e)|\^\[|#033|ESC|[␛←\ufffd])?"
_RESET = re.compile(r"\[(?:0?0|39)m(?!\])")
_COLOUR = re.compile(rf"{_SPELT_ESCAPE}\[(?:[0-9;]{{1,40}}m|0?K(?![a-z]*\]))")
_CURSOR_MOVES = frozenset("ABCEFGHdf")


def control_sequences(text: str) -> Iterator[Edit]:
    if any(sign in text for sign in "\x08\x1b\x9b"):
        for found in _CONTROL.finditer(text):
            yield *found.span(), " " if found["command"] in _CURSOR_MOVES else ""
    elif _RESET.search(text):  # Without a reset, `[5m` is more likely five metres.
        yield from ((*found.span(), "") for found in _COLOUR.finditer(text))
