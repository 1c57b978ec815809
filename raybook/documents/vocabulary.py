"""Numbers the strings of all batches, so that an answer about one is worked out only once."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.corpus.strings import buffers_of
from raybook.jit import inline, u64, writer
from raybook.learning.strings import hash_folded

# They stand for all plain words of three letters or more, in questions about shape.
_SHAPES = ("xxx", "Xxx")


class Vocabulary:
    """A hash table with open addressing, and arrays by the number of a string."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self.hashes: Hashes = np.zeros(0, np.uint32)  # equal for strings that differ only in case
        self.folded: Array = np.zeros(0, np.intp)  # Those have one number here.
        self._shapes: Array = np.zeros(0, np.intp)  # the string that stands for each
        self._folded_numbers: dict[str, int] = {}
        self._answers: dict[str, Array] = {}
        self._lists: dict[str, Array] = {}
        self._slots, self._offsets = np.zeros(0, np.int32), np.zeros(1, np.int32)
        self._text = np.zeros(0, np.uint8)
        self.number(pa.array(_SHAPES))

    @property
    def size_in_bytes(self) -> int:
        """A rough figure, with Python's strings and the answers."""
        return 3 * int(self._offsets[len(self.strings)]) + 300 * len(self.strings)

    def number(self, strings: pa.Array) -> Array:
        """The number of each string. They may not be null."""
        bounds, text = buffers_of(strings)
        self._reserve(len(strings), int(bounds[-1] - bounds[0]))
        numbers, known = np.empty(len(strings), np.intp), len(self.strings)
        count = _number(bounds, text, self._slots, self._offsets, self._text, known, numbers)
        if count > known:
            self._describe(self._stored(known, count))
        return numbers

    def positions(self, words: str) -> Array:
        """By folded number, the position among some words from 1, or 0. Beyond its end, too."""
        if words not in self._lists:
            numbers = self._fold(words.split())
            table = self._lists[words] = np.zeros(max(numbers, default=0) + 2, np.int16)
            table[numbers[::-1]] = np.arange(len(numbers), 0, -1)
        return self._lists[words]

    def answers(self, name: str, ask: Callable[[str], int], is_of_shape: bool = False) -> Array:
        """By number, a function of the string. Its results are remembered by `name`."""
        known = self._answers.get(name, _NO_ANSWERS)
        if len(known) < len(self.strings):
            new = np.arange(len(known), len(self.strings))
            standing = self._shapes[new] if is_of_shape else new
            asked = new[standing == new]
            known = self._answers[name] = np.append(known, np.zeros(len(new), np.int16))
            known[asked] = list(map(ask, map(self.strings.__getitem__, asked.tolist())))
            known[new] = known[standing]
        return known

    def _describe(self, new: pa.Array) -> None:
        strings = new.to_pylist()
        shapes = list(map(_shape, strings, range(len(self.strings), 1 << 31)))
        folded = self._fold([it.lower().replace("’", "'") for it in strings])
        self.strings += strings
        self._shapes, self.folded = np.append(self._shapes, shapes), np.append(self.folded, folded)
        self.hashes = np.append(self.hashes, hash_folded(new))

    def _fold(self, strings: list[str]) -> list[int]:
        numbers = self._folded_numbers
        return [numbers.setdefault(it, len(numbers)) for it in strings]

    def _stored(self, first: int, stop: int) -> pa.Array:
        offsets, text = pa.py_buffer(self._offsets[first : stop + 1]), pa.py_buffer(self._text)
        return pa.StringArray.from_buffers(stop - first, offsets, text)

    def _reserve(self, more: int, more_bytes: int) -> None:
        """Room for so many new strings."""
        count, size = len(self.strings), int(self._offsets[len(self.strings)])
        if count + more < len(self._offsets) and size + more_bytes <= len(self._text):
            return
        old, room = buffers_of(self._stored(0, count)), 1 << (count + more).bit_length()
        self._slots, self._offsets = np.zeros(2 * room, np.int32), np.zeros(room + 1, np.int32)
        self._text = np.empty(2 * (size + more_bytes), np.uint8)
        _number(*old, self._slots, self._offsets, self._text, 0, np.empty(count, np.intp))


_NO_ANSWERS = np.zeros(0, np.int16)


def _shape(string: str, number: int) -> int:
    if len(string) > 2 and string.isascii() and string.isalpha() and string[1:].islower():
        return int(string[0].isupper())
    return number


@writer
def _number(
    bounds: Ints, text: Array, slots: Ints, offsets: Ints, stored: Array, count: int, numbers: Array
) -> int:
    """Returns how many strings are stored now. A slot holds a string's number plus one, or 0."""
    mask = len(slots) - 1
    for item in range(len(numbers)):
        start, length = bounds[item], bounds[item + 1] - bounds[item]
        state = 0x811C9DC5  # FNV-1a
        for at in range(start, start + length):
            state = (state ^ text[u64(at)]) * 0x01000193 & 0xFFFFFFFF
        slot = (state ^ state >> 15) & mask
        while slots[slot] and not _is_equal(text, start, length, offsets, stored, slots[slot] - 1):
            slot = (slot + 1) & mask
        if not slots[slot]:
            for at in range(length):
                stored[offsets[count] + at] = text[start + at]
            offsets[count + 1] = offsets[count] + length
            count += 1
            slots[slot] = count
        numbers[item] = slots[slot] - 1
    return count


@inline
def _is_equal(
    text: Array, start: int, length: int, offsets: Ints, stored: Array, number: int
) -> bool:
    first = offsets[number]
    if offsets[number + 1] - first != length:
        return False
    at = 0
    while at < length and text[u64(start + at)] == stored[u64(first + at)]:
        at += 1
    return at == length
