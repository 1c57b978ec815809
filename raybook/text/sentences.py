"""Sentence splitting: sentencex proposes the cuts, and a few rules move or refuse them.

sentencex never cuts between a pair of quotation marks or brackets, so one stray mark costs it
the rest of a paragraph. It is shown the outline without them, which also makes it blind to
their style.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import sentencex

from raybook.corpus.arrays import Array, Ints
from raybook.jit import i64, kernel, routine
from raybook.text.characters import (
    ATTACHED,
    BLANK,
    CLASSES,
    CLOSER,
    DIGIT,
    DOT,
    EMOJI,
    HYPHEN,
    IDEOGRAPH,
    LOWER,
    MARK,
    OPENER,
    PAUSE,
    PICTURE,
    QUOTE,
    SPACE,
    STOP,
    TRAITS,
    WIDE_STOP,
    at,
    has,
    skip,
)
from raybook.text.endings import leads_on, overlooked_cuts
from raybook.text.lexicon import ABBREVIATION, NUMBERING, TITLE, kind_before

# sentencex takes quadratic time on numbered lists, so it sees this many characters at a time.
_WINDOW = 4096
_CONTEXT = 128  # a cut this close to a window's end is left to the next window
_UNSEEN = BLANK | OPENER | CLOSER | EMOJI | ATTACHED
_EYES, _MOUTHS = tuple(b":;="), tuple(b")(DP")
# Full stops after words, and the t of n't, that sentencex takes for abbreviations.
_WORDS = "n t|me|no|No|may|May|art|Art|Fed|fed|SEC|OK|ok|ill|ore|miss|arc|ark"
_AFTER_WORDS = "|".join(rf"(?<={word}\.)" for word in _WORDS.split("|"))
_ORDINARY = re.compile(rf"\.(?= +[A-Z])(?:{_AFTER_WORDS})")
# Names that are spelt with `!`. sentencex cuts after no stop that follows them.
_EXCLAIMED = ("Yahoo", "Yum")


def _shown(code: int) -> int:
    if code in (MARK, IDEOGRAPH):
        return ord("q" if code == MARK else "Q")
    return SPACE if TRAITS[code] & _UNSEEN else ord("~") if code in CLASSES else code


_SHOWN = bytes(map(_shown, range(256)))


def sentence_cuts(outline: Array, hard: Ints) -> Ints:
    """The places that part sentences, the `hard` ones among them. Some enclose only blanks."""
    outline = _with_emoticons_as_emoji(outline, hard)
    shown = outline.tobytes().translate(_SHOWN).decode("ascii")
    shown = _ORDINARY.sub("!", shown)
    for name in _EXCLAIMED:
        shown = shown.replace(f"{name}.", f"{name[:-1]}q.")
    proposed = [np.fromiter(_proposals(shown, hard.data), np.int32)]
    proposed.append(np.flatnonzero(outline == WIDE_STOP).astype(np.int32) + 1)
    cuts = np.sort(np.concatenate(proposed))
    _repair(outline, hard, cuts)
    return np.sort(np.concatenate([hard, cuts, overlooked_cuts(outline, hard)]))


@kernel
def _with_emoticons_as_emoji(outline: Array, hard: Ints) -> Array:
    outline = outline.copy()
    for block in range(len(hard) - 1):
        text = outline[hard[block] : hard[block + 1]]
        for eyes in range(len(text)):
            if text[eyes] in _EYES and has(text, eyes - 1, BLANK):
                mouth = eyes + 1 + (at(text, eyes + 1) == HYPHEN)
                if at(text, mouth) in _MOUTHS and has(text, mouth + 1, BLANK):
                    text[eyes : mouth + 1] = PICTURE
    return outline


def _proposals(shown: str, hard: Iterable[int]) -> Iterator[int]:
    for start, stop in pairwise(hard):
        while stop - start > 2:
            end = min(start + _WINDOW, stop)
            trusted = stop if end == stop else end - _CONTEXT
            cut = start
            for sentence in sentencex.get_sentence_boundaries("en", shown[start:end]):
                if start + sentence["end_index"] < trusted:
                    cut = start + sentence["end_index"]
                    yield cut
            start = stop if end == stop else max(cut, start + _WINDOW // 2)


@kernel
def _repair(outline: Array, hard: Ints, cuts: Ints) -> None:
    """Move each cut to the true end of its sentence, or else onto the hard cut before it."""
    block = reached = counted = 0
    in_quotes = False
    for number in range(len(cuts)):
        while hard[block + 1] < cuts[number]:
            block += 1
            counted, in_quotes = hard[block], False
        origin, cut = i64(hard[block]), i64(cuts[number])
        cuts[number] = origin
        while counted < cut:
            in_quotes ^= outline[counted] == QUOTE
            counted += 1
        if cut > reached:
            end = _sentence_end(outline[origin : hard[block + 1]], cut - origin, in_quotes)
            cuts[number] = reached = origin + end


@routine
def _sentence_end(text: Array, cut: int, in_quotes: bool) -> int:
    """Where the sentence that a cut should close ends, or 0 if it goes on."""
    stop = cut - 1
    while stop > 0 and has(text, stop, _UNSEEN):
        stop -= 1
    if at(text, stop) == WIDE_STOP:
        end = skip(text, stop, STOP)
        # There are no spaces to tell a closing mark from an opening one.
        opens = at(text, end) == QUOTE and not in_quotes
        return end if opens else skip(text, end, CLOSER | ATTACHED)
    end = skip(text, stop + 1, CLOSER | EMOJI | ATTACHED)
    if not has(text, stop, STOP) or not has(text, end, BLANK):
        return 0
    if leads_on(text, stop):
        return 0
    # Emoji, and closing marks that stand alone, belong to the sentence before them.
    while True:
        start = skip(text, end, BLANK)
        after = skip(text, start, CLOSER | EMOJI | ATTACHED)
        if after == start or not has(text, after, BLANK):
            break
        end = after
    following = skip(text, end, BLANK | OPENER)
    if has(text, following, STOP | PAUSE) and not has(text, following + 1, DIGIT):
        return 0
    kind = kind_before(text, stop) if at(text, stop) == DOT else 0
    if kind & TITLE or (kind & (ABBREVIATION | NUMBERING) and has(text, following, DIGIT | LOWER)):
        return 0
    is_plain = end == stop + 1 and at(text, stop - 1) != DOT and at(text, stop - 2) != DOT
    return 0 if has(text, following, LOWER) and not is_plain else end
