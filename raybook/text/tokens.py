"""Tokenising by the conventions of DeepBank. Each rule says where a token ends."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Ints
from raybook.jit import i64, inline, kernel, routine
from raybook.text.addresses import address_end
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
    FLAG_HALF,
    JOINER,
    LETTER,
    LOWER,
    PAUSE,
    REPEATS,
    SPACE,
    STOP,
    UPPER,
    at,
    has,
    skip,
)
from raybook.text.lexicon import (
    ABBREVIATION,
    BEFORE_WONT,
    CLITIC,
    NUMBERING,
    bare_contraction,
    kind_before,
    kind_of,
)

_AMPERSAND, _AT, _DOLLAR, _HASH, _PLUS, _UNDERSCORE, _C, _N, _S, _T, _W = b"&@$#+_cnstw"
_SMALL = 0x20  # the bit that makes an ASCII capital small
_IN_WORD = ALPHANUMERIC | ATTACHED


class Tokens(NamedTuple):
    offsets: Ints  # the first token of each sentence, and the number of tokens
    starts: Ints  # places in the outline
    ends: Ints


def tokenise(outline: Array, cuts: Ints) -> Tokens:
    """The tokens between each cut and the next. Only blanks are left out of them."""
    offsets = np.zeros(len(cuts), np.int32)
    starts, ends = np.empty((2, cuts[-1] - cuts[0] if len(cuts) else 0), np.int32)
    count = _tokenise(outline, cuts, Tokens(offsets, starts, ends))
    return Tokens(offsets, starts[:count], ends[:count])


@kernel
def _tokenise(outline: Array, cuts: Ints, tokens: Tokens) -> int:
    count = 0
    for number in range(len(cuts) - 1):
        origin = cuts[number]
        sentence = outline[origin : cuts[number + 1]]
        first = start = skip(sentence, i64(0), BLANK)
        last = len(sentence) - 1
        while last > first and has(sentence, last, BLANK | CLOSER):
            last -= 1
        while start < len(sentence):
            if has(sentence, start, ALPHANUMERIC):
                end = _word_end(sentence, start, first, last)
            else:
                end = _sign_end(sentence, start)
            end = _with_marks(sentence, end)
            tokens.starts[count], tokens.ends[count] = origin + start, origin + end
            count += 1
            start = skip(sentence, end, BLANK)
        tokens.offsets[number + 1] = count
    return count


@routine
def _word_end(sentence: Array, start: int, first: int, last: int) -> int:
    """`last` is where the sentence's own full stop would be: `Inc.` gives that one up."""
    part, end = start, skip(sentence, start, _IN_WORD)
    stem = bare_contraction(sentence, start, end)
    if stem and _is_contraction(sentence, start, start + stem, end):
        return start + stem
    if has(sentence, end, BLANK):
        return end
    address = address_end(sentence, start, end)
    if address:
        return address
    while _joins(sentence, end):
        if end - start > 1 and _is_negation(sentence, end):
            return end - 1
        part, end = end + 1, skip(sentence, end + 1, _IN_WORD)
    after = at(sentence, end)
    if after == DOT and end != last and at(sentence, end + 1) != DOT:
        is_item = start == first and end - start <= 2 and skip(sentence, start, DIGIT) == end
        return end + (is_item or _is_abbreviation(sentence, start, part, end))
    if end - start <= 3 and skip(sentence, start, UPPER) == end:  # US$, C#, C++
        if after == _PLUS == at(sentence, end + 1):
            return end + 2
        return end + (after in (_DOLLAR, _HASH))
    return end


@routine
def _is_contraction(sentence: Array, start: int, clitic: int, end: int) -> bool:
    """Not in `his wont`, `IM` or `hes_id`, nor where the apostrophe comes late, as in `dont's`."""
    is_before_sign = has(sentence, end, PAUSE | STOP) and not has(sentence, end + 1, _IN_WORD)
    if not (has(sentence, end, BLANK) or is_before_sign):
        return False
    if at(sentence, clitic) | _SMALL != _N:
        return has(sentence, clitic, LOWER) and has(sentence, end + 1, LOWER)
    is_also_word = end - start == 4 and at(sentence, start) | _SMALL in (_C, _W)
    return not (is_also_word and kind_before(sentence, start - 1) & BEFORE_WONT)


@routine
def _joins(sentence: Array, place: int) -> bool:
    """Whether a sign lies inside a word: U.S, 3.5, 1,000, 10:30, AT&T, O'Neill, snake_case."""
    sign = at(sentence, place)
    if not has(sentence, place + 1, ALPHANUMERIC):
        return False
    if sign == DOT:  # But not where a space is missing, as in `ended.The`.
        ended = has(sentence, place - 2, LOWER) and has(sentence, place - 1, LOWER)
        return not (ended and has(sentence, place + 1, UPPER) and has(sentence, place + 2, LOWER))
    if sign in (COMMA, COLON):
        return has(sentence, place - 1, DIGIT) and has(sentence, place + 1, DIGIT)
    if sign == _AMPERSAND:
        return has(sentence, place - 1, UPPER) and has(sentence, place + 1, UPPER)
    if sign == APOSTROPHE:
        return has(sentence, place + 1, LETTER) and not _clitic_end(sentence, place)
    return sign == _UNDERSCORE


@inline
def _is_negation(sentence: Array, place: int) -> bool:
    """Whether this is the apostrophe of n't."""
    around = at(sentence, place - 1) | _SMALL == _N and at(sentence, place + 1) | _SMALL == _T
    return around and at(sentence, place) == APOSTROPHE and not has(sentence, place + 2, _IN_WORD)


@routine
def _clitic_end(sentence: Array, apostrophe: int) -> int:
    end = skip(sentence, apostrophe + 1, _IN_WORD)
    return end if kind_of(sentence, apostrophe + 1, end) & CLITIC else 0


@routine
def _is_abbreviation(sentence: Array, start: int, last_part: int, end: int) -> bool:
    if end - last_part == 1 and has(sentence, last_part, LETTER):  # J., U.S., e.g.
        if last_part > start:
            return at(sentence, last_part - 1) == DOT
        if has(sentence, start, UPPER):
            return True
    kind = kind_of(sentence, start, end)
    if kind & NUMBERING:
        return has(sentence, skip(sentence, end + 1, BLANK), DIGIT)
    return kind & ABBREVIATION != 0


@routine
def _sign_end(sentence: Array, start: int) -> int:
    sign, end = at(sentence, start), start + 1
    after_blank = has(sentence, start - 1, BLANK)
    if sign == APOSTROPHE:
        return _apostrophe_end(sentence, start)
    if sign == DOT and after_blank and has(sentence, end, DIGIT):
        return skip(sentence, end, DIGIT)
    if sign == DOT and _spaced_dot(sentence, end) and _spaced_dot(sentence, end + 2):
        return end + 4
    if sign in (_AT, _HASH) and after_blank and has(sentence, end, LETTER):
        while has(sentence, end, _IN_WORD) or at(sentence, end) == _UNDERSCORE:
            end += 1
    elif has(sentence, start, REPEATS):
        while at(sentence, end) == sign:
            end += 1
    return end + (sign == FLAG_HALF == at(sentence, end))


@inline
def _spaced_dot(sentence: Array, place: int) -> bool:
    return at(sentence, place) == SPACE and at(sentence, place + 1) == DOT


@routine
def _apostrophe_end(sentence: Array, start: int) -> int:
    """A clitic, a year such as '80s, two marks that make a double quote, or one alone."""
    if at(sentence, start + 1) == APOSTROPHE:
        return start + 2
    end = _clitic_end(sentence, start)
    if end and not has(sentence, start - 1, BLANK):
        return end
    if skip(sentence, start + 1, DIGIT) == start + 3 and not has(sentence, start - 1, DIGIT):
        end = start + 3 + (at(sentence, start + 3) == _S)
    is_quoted = at(sentence, end) == APOSTROPHE
    return end if end and not is_quoted and not has(sentence, end, _IN_WORD) else start + 1


@inline
def _with_marks(sentence: Array, end: int) -> int:
    """Accents, skin tones and the further parts of a joined emoji stay with what they follow."""
    while has(sentence, end, ATTACHED):
        end += 1 + (at(sentence, end) == JOINER and has(sentence, end + 1, EMOJI))
    return end
