"""The sentences of some texts, whose tokens are cut on demand."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Ints, owners_of, runs_by_size
from raybook.jit import i64, kernel
from raybook.text.characters import BLANK, NEWLINE, has, skip
from raybook.text.lines import hard_breaks
from raybook.text.markup.prose import Prose
from raybook.text.repairs import Text, repair
from raybook.text.sentences import sentence_cuts
from raybook.text.tokens import tokenise

# The columns that the text alone decides.
SENTENCE_COLUMNS = ("sentence_number", "doc_offset", "text", "tokens", "starts", "ends")


class Segmentation:
    """Tokens are cut from the prose of the texts that have markup, and all else from the source."""

    def __init__(self, texts: pa.Array, proses: dict[int, Prose], longest_sentence: int) -> None:
        self._source = self._shown = Text.of(texts)
        if proses:
            has_markup = np.isin(np.arange(len(texts)), list(proses))
            stripped = pa.array([prose.text for prose in proses.values()], pa.string())
            self._shown = Text.of(pc.replace_with_mask(texts, has_markup, stripped))
        self._proses = proses
        cuts = _cuts(self._shown)
        bounds = np.empty((len(cuts) + len(self._shown.outline) // longest_sentence, 2), np.int32)
        count = _sentence_bounds(self._shown.outline, cuts, longest_sentence, bounds)
        self._bounds = bounds[:count]  # each sentence's start and end
        # For each sentence, the number of its text.
        self.documents = np.searchsorted(self._shown.bounds, self._bounds[:, 0], side="right") - 1

    def runs(self, characters: int) -> list[tuple[int, int]]:
        """The sentences in at least one run, each of about so many characters."""
        return runs_by_size(self._bounds[:, 1] - self._bounds[:, 0], characters)

    def columns(self, start: int, stop: int) -> dict[str, pa.Array]:
        """`SENTENCE_COLUMNS` for a run of the sentences."""
        source, shown, documents = self._source, self._shown, self.documents[start:stop]
        offsets, starts, ends = tokenise(shown.outline, self._bounds[start:stop].ravel())
        # Between one sentence's end and the next one's start there are only blanks.
        offsets = np.append(offsets[::2], offsets[-1:]) if stop > start else np.zeros(1, np.int32)
        tokens = shown.cut(starts, ends)
        if self._proses:
            self._move_to_source(starts, ends)
        first, last = starts[offsets[:-1]], ends[offsets[1:] - 1]
        numbers = np.arange(start, stop) - np.searchsorted(self.documents, documents)
        origins = first[owners_of(offsets)]
        return {
            "sentence_number": pa.array(numbers, pa.int32()),
            "doc_offset": pa.array(first - source.bounds[documents], pa.int64()),
            "text": source.cut(first, last),
            "tokens": pa.ListArray.from_arrays(offsets, tokens),
            "starts": pa.ListArray.from_arrays(offsets, starts - origins),
            "ends": pa.ListArray.from_arrays(offsets, ends - origins),
        }

    def _move_to_source(self, starts: Ints, ends: Ints) -> None:
        firsts = np.searchsorted(starts, self._shown.bounds).astype(np.int32)
        owners = owners_of(firsts)
        starts -= self._shown.bounds[owners]
        ends -= self._shown.bounds[owners]
        for document, prose in self._proses.items():
            own = slice(firsts[document], firsts[document + 1])
            starts[own], ends[own] = prose.locate(starts[own], ends[own])
        starts += self._source.bounds[owners]
        ends += self._source.bounds[owners]


def _cuts(text: Text) -> Ints:
    breaks = hard_breaks(text.outline, text.bounds)
    after_letters = repair(text)
    breaks = breaks[text.outline[breaks] == NEWLINE]  # The others now lie inside a word.
    cuts = sentence_cuts(text.outline, np.sort(np.append(text.bounds, breaks)))
    return np.sort(np.append(cuts, after_letters))


@kernel
def _sentence_bounds(outline: Array, cuts: Ints, longest: int, bounds: Array) -> int:
    """The stretches between cuts that are not blank. A long one is cut at the next blank."""
    count = 0
    for number in range(len(cuts) - 1):
        text, start = outline[: cuts[number + 1]], i64(cuts[number])
        while skip(text, start, BLANK) < len(text):
            end = min(start + longest, len(text))
            while end < len(text) and not (has(text, end, BLANK) and not has(text, end - 1, BLANK)):
                end += 1
            bounds[count, 0], bounds[count, 1] = start, end
            count, start = count + 1, end
    return count
