"""From words to the subwords of a pretrained tokeniser, in rows that a transformer takes."""

import re
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from tokenizers import Tokenizer

from raybook.corpus.arrays import Array, Ints, offsets_of, owners_of
from raybook.neural.encoders.base import padded

_MOST_SUBWORDS = 8  # of a word: its first and its last few
_PLAIN = str.maketrans("‘’“”`", "''\"\"'")
_MARK = re.compile(r"<.+>|\[.+\]")
CASES = 5


class Split(NamedTuple):
    numbers: Array  # of all subwords
    offsets: Ints  # by word
    cases: Array  # by word


class Windows(NamedTuple):
    """A row for each sentence, or several for one that is too long for the transformer."""

    numbers: Array  # by row and place, between the tokeniser's own marks
    is_used: Array
    is_subword: Array


class Subwords:
    def __init__(self, described: str, longest: int) -> None:
        self._tokeniser = Tokenizer.from_str(described)
        self._tokeniser.no_padding()
        self._tokeniser.no_truncation()
        self._tokeniser.encode_special_tokens = True  # A user's `[SEP]` is text.
        added = self._tokeniser.get_added_tokens_decoder().items()
        self._marks = {
            number: it.content for number, it in added if it.special or _MARK.fullmatch(it.content)
        }
        marked = self._tokeniser.encode("a")
        own = np.flatnonzero(np.array(marked.special_tokens_mask) == 0)
        self._before, self._after = marked.ids[: own[0]], marked.ids[own[-1] + 1 :]
        self._room = longest - len(self._before) - len(self._after)
        self._of_word = lru_cache(1 << 17)(self._of_word)  # type: ignore[method-assign]

    def split(self, tokens: pa.Array) -> Split:
        words = tokens.to_pylist()
        subwords = list(map(self._of_word, words))
        return Split(
            np.fromiter(chain.from_iterable(subwords), np.int64),
            offsets_of(np.fromiter(map(len, subwords), np.int32)),
            np.fromiter(map(_case, words), np.int64),
        )

    def lengths(self, tokens: pa.Array, offsets: Ints) -> Ints:
        """How many subwords each sentence has."""
        return np.diff(self.split(tokens).offsets[offsets])

    def windows(self, numbers: Array, offsets: Ints) -> Windows:
        """`offsets` says where each sentence starts among the subwords."""
        places = np.arange(len(numbers)) - offsets[owners_of(offsets)]
        lengths = np.diff(np.flatnonzero(places % self._room == 0), append=len(numbers))
        before, after = len(self._before), len(self._after)
        rows = np.pad(padded(numbers, lengths, 0), ((0, 0), (before, after)))
        rows[:, :before] = self._before
        ends = before + lengths[:, None]
        np.put_along_axis(rows, ends + np.arange(after), np.array([self._after], np.int64), axis=1)
        columns = np.arange(rows.shape[1])
        return Windows(rows, columns < ends + after, (before <= columns) & (columns < ends))

    def _of_word(self, word: str) -> list[int]:
        # Byte-level tokenisers know a word by the space before it. The others drop the space.
        text = " " + word[:100].translate(_PLAIN)
        numbers = self._tokeniser.encode(text, add_special_tokens=False).ids
        # Some tokenisers have their marks among their subwords too, as XLM-R has `<mask>`.
        if any(self._marks[number] in text for number in self._marks.keys() & numbers):
            spelt = (self._tokeniser.encode(it, add_special_tokens=False).ids for it in text[1:])
            numbers = list(chain.from_iterable(spelt))
        if len(numbers) > _MOST_SUBWORDS:
            del numbers[_MOST_SUBWORDS // 2 : -_MOST_SUBWORDS // 2]
        return numbers or self._tokeniser.encode(" _", add_special_tokens=False).ids or [0]


def _case(word: str) -> int:
    """What an uncased tokeniser loses."""
    if word.islower():
        return 0
    if word.lower() == word:
        return 1
    return 2 if word.isupper() else 3 if word.istitle() else 4
