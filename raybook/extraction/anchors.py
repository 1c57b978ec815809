"""Where each token lies in its sentence's text, and slices of that text."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, Ints
from raybook.corpus.batch import Batch
from raybook.corpus.strings import buffers_of, substrings
from raybook.jit import kernel, routine

# In characters from the start of the sentence, and in bytes from the start of the batch.
ANCHOR = np.dtype(
    (np.record, [(name, np.int32) for name in ("start", "end", "first_byte", "end_byte")])
)


class Anchored(NamedTuple):
    texts: pa.Array
    anchors: Array

    def slices(self, first: Ints, last: Ints) -> pa.Array:
        """The text from each `first` token to its `last`."""
        starts, ends = self.anchors["first_byte"][first], self.anchors["end_byte"][last]
        return substrings(buffers_of(self.texts)[1], starts, ends)


def anchor(batch: Batch) -> Anchored:
    """Use the given offsets, or else find the tokens in the text, or else join them by spaces."""
    offsets, tokens = batch.offsets(), buffers_of(batch.flat("tokens"))
    given = (batch.by_token(name).fill_null(-1).to_numpy() for name in ("starts", "ends"))
    anchors = np.zeros(offsets[-1], ANCHOR)
    anchors["start"], anchors["end"] = given
    texts = batch["text"].fill_null("")
    is_found = _locate(*buffers_of(texts), *tokens, offsets, anchors)
    if not is_found.all():
        texts = pc.if_else(is_found, texts, pc.binary_join(batch["tokens"], " "))
        anchors["start"][np.repeat(~is_found, np.diff(offsets))] = -1
        _locate(*buffers_of(texts), *tokens, offsets, anchors)
    return Anchored(texts, anchors)


@kernel
def _locate(
    bounds: Ints, text: Array, token_bounds: Ints, tokens: Array, offsets: Ints, anchors: Array
) -> Flags:
    is_found = np.empty(len(bounds) - 1, np.bool_)
    for sentence in range(len(is_found)):
        start, stop = bounds[sentence], bounds[sentence + 1]
        first, last = offsets[sentence], offsets[sentence + 1]
        own = anchors[first:last]
        is_found[sentence] = _follow_offsets(text, start, stop, own) or _search(
            text, start, stop, token_bounds[first : last + 1], tokens, own
        )
    return is_found


@routine
def _follow_offsets(text: Array, place: int, stop: int, anchors: Array) -> bool:
    """Find the bytes of the given offsets. Returns whether they rise, and lie inside the text."""
    character = 0
    for token in anchors:
        for is_end in range(2):
            wanted = token.end if is_end else token.start
            while character < wanted and place < stop:
                character, place = character + 1, place + 1
                while place < stop and text[place] & 0xC0 == 0x80:
                    place += 1
            if character != wanted:
                return False
            if is_end:
                token.end_byte = place
            else:
                token.first_byte = place
    return True


@routine
def _search(
    text: Array, place: int, stop: int, token_bounds: Ints, tokens: Array, anchors: Array
) -> bool:
    """Anchor each token at its next occurrence. Returns whether all were found."""
    character = 0
    for index in range(len(anchors)):
        start, size = token_bounds[index], token_bounds[index + 1] - token_bounds[index]
        matched = 0
        while matched < size:
            if place + size > stop:
                return False
            if text[place + matched] == tokens[start + matched]:
                matched += 1
            else:
                character += text[place] & 0xC0 != 0x80
                place, matched = place + 1, 0
        token = anchors[index]
        token.start, token.first_byte = character, place
        for _ in range(size):
            character += text[place] & 0xC0 != 0x80
            place += 1
        token.end, token.end_byte = character, place
    return True
