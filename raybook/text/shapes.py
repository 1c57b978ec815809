"""A character for each token's shape, so that regular expressions can search a batch quickly.

| Shape | Token |
| --- | --- |
| `w`, `a` | A word in lower case; one letter or a Roman numeral in lower case |
| `e` | The `et` of `et al.` |
| `T`, `U`, `A` | A word with a capital; in capitals; one capital |
| `D` | An abbreviation with a capital and a full stop, such as `Inc.` or `F.3d` |
| `1`, `9` | Numbers of up to three digits, perhaps several with commas; any other number |
| `@` | A user's name |
| `()[]:;,.-` | The same sign. Any dash is `-` |
| `~` | Any other sign |

Each sentence has a line break before it, and so has the end.
"""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, Ints
from raybook.corpus.batch import Batch
from raybook.corpus.strings import buffers_of
from raybook.jit import i64, inline, kernel
from raybook.text.characters import DIGIT, LETTER, LOWER, TRAITS, UPPER

_SIGNS = tuple(b"()[]:;,.-")
_WORD, _MARKER, _TITLE, _CAPITALS, _CAPITAL, _DOTTED, _SMALL_NUMBER, _NUMBER = b"waTUAD19"
_AT, _DOT, _HYPHEN, _OTHER, _NEWLINE, _E, _T = b"@.-~\net"

# By byte of UTF-8: whether it is a letter or a digit, and these.
_UNUSUAL, _INNER_SIGN, _NOT_ROMAN, _NOT_IN_LIST = (i64(1 << bit) for bit in range(16, 20))
_TRAITS = np.array(
    [
        int(TRAITS[byte] & (LETTER | DIGIT))
        | _UNUSUAL * (not 0x20 < byte < 0x80)
        | _INNER_SIGN * (byte in b'";,`')
        | _NOT_ROMAN * (byte not in b"ivx")
        | _NOT_IN_LIST * (byte not in b"0123456789,")
        for byte in range(256)
    ],
    np.int64,
)


class Shapes(NamedTuple):
    text: str
    starts: Ints  # of the sentences in `text`, at their line breaks
    may_need_respelling: Flags  # by token

    @classmethod
    def of(cls, sentences: Batch, is_attached: Flags) -> "Shapes":
        """`is_attached` marks the tokens that follow the one before without a space."""
        offsets = sentences.offsets()
        shapes, flags = _shapes(*buffers_of(sentences.flat("tokens")), offsets, is_attached)
        starts = (offsets + np.arange(len(offsets))).astype(np.int32)
        return cls(shapes.tobytes().decode(), starts, flags)

    def of_sentence(self, sentence: int) -> str:
        return self.text[self.starts[sentence] + 1 : self.starts[sentence + 1]]


@kernel
def _shapes(bounds: Ints, utf8: Array, offsets: Ints, is_attached: Flags) -> tuple[Array, Flags]:
    shapes = np.full(offsets[-1] + len(offsets), _NEWLINE, np.uint8)
    may_need_respelling = np.zeros(offsets[-1], np.bool_)
    for sentence in range(len(offsets) - 1):
        for token in range(offsets[sentence], offsets[sentence + 1]):
            start, end, traits = i64(bounds[token]), i64(bounds[token + 1]), 0
            for place in range(start, end):
                traits |= _TRAITS[utf8[place]]
            shapes[token + sentence + 1] = _shape(utf8, start, end, traits)
            if traits & _UNUSUAL:
                may_need_respelling[token] = not _is_typographic(utf8, start, end)
            elif traits & LETTER and traits & _INNER_SIGN:
                may_need_respelling[token] = True
            elif is_attached[token] and 0 < end - start <= 2 and start > bounds[0]:
                # It may be the second half of a contraction without its apostrophe.
                follows_letter = _TRAITS[utf8[start - 1]] & LETTER != 0
                may_need_respelling[token] = follows_letter and traits & LETTER != 0
    return shapes, may_need_respelling


@inline
def _is_typographic(utf8: Array, start: int, end: int) -> bool:
    """Whether the token is a curly quotation mark or a dash, which clean text is full of."""
    is_punctuation = end - start == 3 and utf8[start] == 0xE2 and utf8[start + 1] == 0x80
    return is_punctuation and 0x93 <= utf8[start + 2] <= 0x9D


@inline
def _shape(utf8: Array, start: int, end: int, traits: int) -> int:
    if start == end:
        return _OTHER
    first = i64(utf8[start])
    if _TRAITS[first] & LOWER:
        if end - start == 2 and first == _E and utf8[start + 1] == _T:
            return _E
        return _MARKER if end - start == 1 or not traits & _NOT_ROMAN else _WORD
    if _TRAITS[first] & UPPER:
        if utf8[end - 1] == _DOT or (traits & DIGIT and utf8[start + 1] == _DOT):
            return _DOTTED
        return _TITLE if traits & LOWER else _CAPITALS if end - start > 1 else _CAPITAL
    if _TRAITS[first] & DIGIT:
        is_small = not traits & _NOT_IN_LIST and (end - start <= 3 or traits & _INNER_SIGN)
        return _SMALL_NUMBER if is_small else _NUMBER
    if first in _SIGNS or (first == _AT and end - start > 1):
        return first
    if _is_typographic(utf8, start, end) and utf8[start + 2] <= 0x94:
        return _HYPHEN
    return _WORD if traits & LETTER else _OTHER
