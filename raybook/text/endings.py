"""The ends of sentences that sentencex overlooks, which the word after them gives away.

They lie after a name or an abbreviation (`for Yahoo. She`), an ellipsis, an emoji or a citation
mark, or where the space is missing (`rained.The`).
"""

import numpy as np

from raybook.corpus.arrays import Array, Ints
from raybook.jit import i64, inline, kernel, routine
from raybook.text.characters import (
    ALPHANUMERIC,
    APOSTROPHE,
    ATTACHED,
    BLANK,
    CLOSER,
    COLON,
    COMMA,
    DIGIT,
    DOT,
    EMOJI,
    HYPHEN,
    LOWER,
    OPENER,
    QUOTE,
    STOP,
    UPPER,
    at,
    has,
    skip,
    skip_back,
)
from raybook.text.lexicon import (
    ABBREVIATION,
    IN_CODE,
    IN_NAME,
    LEADING,
    LINKING,
    NUMBERING,
    STARTER,
    TITLE,
    WEB,
    kind_before,
    kind_of,
)

_OPEN_SQUARE, _CLOSE_SQUARE, _ONE = b"[]1"
_LONGEST_NOTES = 100
_DOTTED = ABBREVIATION | NUMBERING | WEB | IN_CODE  # words whose stop may be their own


def overlooked_cuts(outline: Array, hard: Ints) -> Ints:
    cuts = np.empty(len(outline), np.int32)
    return cuts[: _find(outline, hard, cuts)]


@kernel
def _find(outline: Array, hard: Ints, cuts: Ints) -> int:
    count = 0
    for block in range(len(hard) - 1):
        text, in_quotes = outline[hard[block] : hard[block + 1]], False
        for place in range(1, len(text)):
            in_quotes ^= text[place - 1] == QUOTE
            if has(text, place, STOP | EMOJI) and not has(text, place + 1, STOP | EMOJI):
                end = _end(text, i64(place), in_quotes)
                cuts[count] = hard[block] + end
                count += end > 0
    return count


@routine
def _end(text: Array, stop: int, in_quotes: bool) -> int:
    """Where the sentence ends whose last stop or emoji is here, or 0."""
    end = skip(text, stop + 1, CLOSER | ATTACHED)
    if at(text, end - 1) == QUOTE and not in_quotes and has(text, end, UPPER):
        end -= 1
    noted = _notes_end(text, end)
    start = skip(text, skip(text, noted, BLANK), OPENER)
    if not has(text, start, UPPER) or leads_on(text, stop):
        return 0
    word = skip_back(text, stop, ALPHANUMERIC)
    before = kind_of(text, word, stop) if at(text, stop) == DOT else 0
    if noted > end and not before & _DOTTED:
        return noted
    if _starts(text, start, before):
        return 0 if _is_false_start(text, word, stop, end, start) else noted
    is_glued = not has(text, noted, BLANK) and not before & _DOTTED and has(text, stop, STOP)
    return end if is_glued and _parts_words(text, word, stop, start) else 0


@routine
def _notes_end(text: Array, end: int) -> int:
    """After the citation marks that begin here: `[1][note 2]`, or a PDF's bare `12,13`."""
    if has(text, end, DIGIT) and end - 1 - skip_back(text, end - 1, LOWER) >= 4:
        after = skip(text, end, DIGIT)
        while at(text, after) in (COMMA, HYPHEN) and has(text, after + 1, DIGIT):
            after = skip(text, after + 1, DIGIT)
        return after if has(text, after, BLANK) and skip(text, end, DIGIT) <= end + 2 else end
    for place in range(end, end + _LONGEST_NOTES):
        if at(text, end) != _OPEN_SQUARE:
            break
        if at(text, place) == _CLOSE_SQUARE:
            end = place + 1
    return end


@routine
def _starts(text: Array, start: int, before: int) -> bool:
    """Whether the word here has its capital only because it starts a sentence."""
    end = skip(text, start, ALPHANUMERIC)
    kind = kind_of(text, start, end)
    if kind & LEADING and kind & TITLE:  # `Acme Corp. Mr. Reed`, but not `Rev. Mr. Reed`
        return before & TITLE == 0
    if not kind & STARTER or not _is_whole(text, end):
        return False
    is_name = before & TITLE and end - start <= 2 and has(text, end + 1, UPPER)  # Gen. He Wei
    return not (is_name or before & kind & IN_NAME)


@routine
def _is_false_start(text: Array, word: int, stop: int, end: int, start: int) -> bool:
    """The capital of `I` or `A` says less than another starter's: `U.S.A`, `[...] I`."""
    if has(text, start + 1, LOWER):
        return False
    is_plain_stop = at(text, stop) == DOT != at(text, stop - 1)
    return (stop - word == 1 and start == stop + 1) or (end > stop + 1 and not is_plain_stop)


@routine
def _parts_words(text: Array, word: int, stop: int, start: int) -> bool:
    """Whether a stop parts two plain words, as in `fish.Moles dig`, and is no part of a name."""
    if stop - word < 2 or skip(text, word + 1, LOWER) != stop or not has(text, word - 1, BLANK):
        return False
    end = skip(text, start + 1, LOWER)
    if end == start + 1 or end >= len(text) or not _is_whole(text, end):
        return False
    linked = kind_of(text, end + 1, skip(text, end + 1, ALPHANUMERIC)) & LINKING
    return not (linked or kind_of(text, start, end) & IN_CODE)


@inline
def _is_whole(text: Array, end: int) -> bool:
    """Whether the word that ends here is no initial, and no part of an address or of code."""
    return has(text, end, BLANK) or at(text, end) in (COMMA, APOSTROPHE)


@routine
def leads_on(text: Array, stop: int) -> bool:
    """Whether a stop belongs to what follows it: `... And`, `A. Yes`, `2. Boil`, `e.g. Rome`."""
    if skip_back(text, stop, STOP | EMOJI | ATTACHED | BLANK | OPENER) == 0:
        return True
    word = skip_back(text, stop, ALPHANUMERIC)
    if at(text, stop) != DOT or word == stop:
        return False
    if stop - word == 1 and has(text, word, UPPER) and skip_back(text, word, BLANK) == 0:
        return True
    if stop - word == 1 and at(text, word - 1) == DOT:
        word = skip_back(text, word - 1, ALPHANUMERIC)
    return kind_of(text, word, stop) & LEADING != 0 or _is_item_number(text, stop)


@routine
def _is_item_number(text: Array, stop: int) -> bool:
    """Whether the stop follows the number of a list's item, which may begin in mid-line."""
    start = skip_back(text, stop, DIGIT)
    if not 0 < stop - start <= 3 or not has(text, start - 1, BLANK):
        return False
    last = skip_back(text, start, BLANK) - 1
    if last < 0 or at(text, last) == COLON:
        return last < 0 or (stop - start == 1 and at(text, start) == _ONE)
    word = skip_back(text, last, LOWER)  # Not an abbreviation, as in `Fig. 2.` or `vol. 3.`
    is_word = last - word > 3 and has(text, word - 1, BLANK) and not kind_before(text, last) & TITLE
    return has(text, last, STOP) and is_word and stop - start <= 2
