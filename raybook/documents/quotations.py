"""Pairing quotation marks, over sentences and paragraphs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, owners_of, ranges
from raybook.documents.documents import Documents
from raybook.documents.words import NONE, Words

_MOST_PARAGRAPHS = 12  # over which a quotation reaches without a mark at the start of each
_ELISIONS = "em tis twas twill twould til till cause bout n un im er ere ead ave"


class Quotations(NamedTuple):
    """Sorted spans of tokens with their marks. One inside another is listed apart."""

    starts: Array
    ends: Array
    inner_starts: Array
    inner_ends: Array


class _Mark(NamedTuple):
    token: int
    may_open: bool
    may_close: bool
    is_sure: bool  # to be no apostrophe, and no sign for inches
    document: int
    paragraph: int
    paragraph_start: int
    paragraph_end: int


def find_quotations(documents: Documents) -> Quotations:
    double, single = (_marks(documents, *it) for it in _directions(documents.words))
    pairs = [*_pairs(double, is_single=False), *_pairs(single, is_single=True)]
    starts, ends = np.array(sorted(pairs, key=lambda it: (it[0], -it[1])), np.intp).reshape(-1, 2).T
    is_inner = starts < np.maximum.accumulate(np.append(0, ends))[:-1]
    return Quotations(starts[~is_inner], ends[~is_inner], starts[is_inner], ends[is_inner])


def by_sentence(words: Words, quotations: Quotations) -> tuple[Array, Array, Array]:
    """The quotations cut at the ends of sentences: each part's quotation, start and end."""
    starts, ends = quotations.starts, quotations.ends
    offsets, sentences = ranges(words.sentences[starts], words.sentences[ends - 1] + 1)
    owners = owners_of(offsets)
    first, last = words.offsets[sentences], words.offsets[sentences + 1]
    return owners, np.maximum(starts[owners], first), np.minimum(ends[owners], last)


def _directions(words: Words) -> Iterator[tuple[Flags, Flags, Flags]]:
    """For double marks, then single ones: which may open, which may close, and which are sure."""
    forms = words.forms
    follows_stop = words.previous(forms.matches(r"^([.,!?;:…—–]+|--+)$"))
    leans_left, leans_right = words.is_glued, words.following(words.is_glued)
    leans_right &= ~words.following(forms.matches(r"^[.,!?;:)\]]$"))
    leans_left = leans_left & ~(leans_right & words.previous(forms.matches(r"^([(\[:—–]|--+)$")))
    is_last = np.roll(words.is_first, -1)
    opens = (leans_right | ~leans_left) & ~(is_last & ~words.is_first)
    closes = (leans_left | ~leans_right) & ~(words.is_first & ~is_last)
    straight = forms.among('" “ ”')
    # Marks of the wrong shape are common, so one that clearly leans goes by that.
    may_open = straight & opens & ~(forms.among("”") & closes) | forms.among("`` « „")
    may_close = straight & closes & ~(forms.among("“") & opens) | forms.among("'' »")
    may_open |= forms.among("''") & leans_right & ~leans_left
    yield may_open, may_close, follows_stop | may_open
    apostrophe = forms.among("'")
    may_open = forms.among("‘ `") | forms.matches("^'$") & opens & ~leans_left
    may_open &= ~words.following(forms.among(_ELISIONS) | forms.matches(r"^\d\d(s|$)"))
    is_possessive = words.previous(forms.matches(r"(s|in)$")) & ~follows_stop
    yield may_open, apostrophe & closes, ~is_possessive


def _marks(documents: Documents, may_open: Flags, may_close: Flags, is_sure: Flags) -> list[_Mark]:
    tokens, paragraphs = np.flatnonzero(may_open | may_close), documents.paragraph_of_token
    own = paragraphs[tokens]
    columns = (
        *(tokens, may_open[tokens], may_close[tokens], is_sure[tokens]),
        *(documents.document_of_token[tokens], own),
        *(np.searchsorted(paragraphs, own), np.searchsorted(paragraphs, own, "right")),
    )
    return list(map(_Mark, *(column.tolist() for column in columns)))


def _pairs(marks: Sequence[_Mark], is_single: bool) -> Iterator[tuple[int, int]]:
    place, covered = 0, 0
    while place < len(marks):
        mark = marks[place]
        if mark.may_open:
            place, end = _end(marks, place, is_single)
            if end != NONE:
                yield mark.token, end
                covered = end
        elif mark.is_sure and not is_single and covered <= mark.paragraph_start:
            # An excerpt may begin inside a quotation.
            covered = mark.token + 1
            yield mark.paragraph_start, covered
        place += 1


def _end(marks: Sequence[_Mark], place: int, is_single: bool) -> tuple[int, int]:
    """The last mark that belongs to the quotation which opens at `place`, and where that ends."""
    last, doubtful = marks[place], NONE
    while place + 1 < len(marks) and marks[place + 1].document == last.document:
        mark = marks[place + 1]
        distance = mark.paragraph - last.paragraph
        is_resumed = distance == 1 and mark.may_open and mark.token == mark.paragraph_start
        if distance and doubtful != NONE:
            break
        if is_resumed:  # Each paragraph of a long quotation opens anew, and only the last closes.
            last = mark
        elif distance and (mark.may_open or is_single or distance > _MOST_PARAGRAPHS):
            break
        elif not mark.may_close:
            if is_single:
                break
            # An inner quotation with the same marks, if both close.
            ahead = marks[place + 2 : place + 4]
            if len(ahead) < 2 or any(it.may_open or it.paragraph != mark.paragraph for it in ahead):
                return place, mark.token
            place += 1
        elif mark.is_sure or not is_single:
            return place + 1, mark.token + 1
        elif doubtful == NONE:
            doubtful = mark.token + 1
        place += 1
    if is_single and (doubtful != NONE or last.token != last.paragraph_start):
        return place, doubtful
    return place, last.paragraph_end
