"""Telling hard-wrapped text, whose lines are to be joined, from a document on each line."""

import re
from enum import Enum, auto
from itertools import pairwise

# Closing marks, citation marks and emphasis may follow the full stop.
_SENTENCE_END = re.compile(r"[.!?…。！？](?:[\"'”’»)\]*_`]|\[[^\]]{1,30}\])*+$")
_MARKUP_AT_END = re.compile(r"(</(p|div|li|h\d|tr|td)|<br\s*/?)>$", re.IGNORECASE)
_TITLE = re.compile(r"\b(Mr|Mrs|Ms|Dr|Prof|St)\.$")
_DANGLING = re.compile(r" (?:an|and|its|of|or|than|the|their|whose)$|[a-z]-$")
_LIST_ITEM = re.compile(r"\s*([-*•#>]+|\d+[.)])\s")
_WRAP_WIDTHS = range(40, 133)
_NARROWEST = 35  # what the longest lines reach at the least of those widths
_RAGGEDNESS = 10  # how much shorter than it had to be a wrapped line may fall
_LONG_SHARE = 0.05  # a text with more lines beyond any wrap width was not wrapped
_FULL_SHARE = 0.8
_TELLING_SHARE = 0.1  # where fewer lines seem to run on, they tell nothing of the file


class Wrapping(Enum):
    NONE = auto()
    WRAPPED = auto()
    UNCLEAR = auto()


def continues(before: str, after: str) -> bool:
    """Whether a sentence seems to run on from one line that is not blank to the next."""
    first, second = before.rstrip(), after.strip()
    if max(len(first), len(second)) >= _WRAP_WIDTHS.stop or _LIST_ITEM.match(second):
        return False
    if "\x1b" in first + second or (first.endswith(">") and _MARKUP_AT_END.search(first)):
        return False  # A terminal's output is not wrapped, and a tag has ended the block.
    if _SENTENCE_END.search(first):
        # The full stop may end an abbreviation. In text without capitals, nothing shows that.
        return bool(_TITLE.search(first)) or (second[0].islower() and not first.islower())
    if _DANGLING.search(first, max(len(first) - 8, 0)):
        return True
    # Otherwise, a line was wrapped if the next word would have made it longer than its successor.
    width = _with_next_word(first, second)
    return second[0].islower() or (width in _WRAP_WIDTHS and width + _RAGGEDNESS > len(second))


def wrapping_of(lines: list[str]) -> Wrapping:
    """Judge a file by its first lines.

    Wrapping leaves two signs: the lines that run on fill one width, and joined they read as
    prose, from a capital to a full stop. Short reviews, queries or chat show neither.
    """
    lengths = [len(line.rstrip()) for line in lines if line.strip()]
    if sum(length >= _WRAP_WIDTHS.stop for length in lengths) > _LONG_SHARE * len(lengths):
        return Wrapping.NONE
    runs: list[list[str]] = []
    for before, line in pairwise(["", *lines]):
        if before.strip() and line.strip() and continues(before, line):
            runs[-1].append(line.rstrip())
        else:
            runs.append([line.rstrip()])
    runs = [run for run in runs if len(run) > 1]
    breaks = [pair for run in runs for pair in pairwise(run)]
    if not breaks:
        return Wrapping.UNCLEAR
    widths = sorted(len(line) for run in runs for line in run)
    width = widths[len(widths) * 9 // 10]
    full = sum(_with_next_word(*pair) + _RAGGEDNESS > width for pair in breaks)
    is_filled = width >= _NARROWEST and full >= _FULL_SHARE * len(breaks)
    is_prose = 2 * sum(map(_is_prose, runs)) >= len(runs)
    if is_filled and is_prose:
        return Wrapping.WRAPPED
    is_telling = len(breaks) >= _TELLING_SHARE * len(lengths)
    return Wrapping.NONE if is_telling and not is_filled and not is_prose else Wrapping.UNCLEAR


def _with_next_word(line: str, following: str) -> int:
    return len(line) + 1 + len(following.split()[0])


def _is_prose(run: list[str]) -> bool:
    return not run[0].lstrip()[0].islower() and bool(_SENTENCE_END.search(run[-1]))
