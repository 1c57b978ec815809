"""Pairing quotation marks, over sentences and paragraphs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, owners_of, ranges
from raybook.documents.documents import Documents
from raybook.documents.words import NONE, Words
from raybook.jit import routine, writer

_MOST_PARAGRAPHS = 12  # over which a quotation reaches without a mark at the start of each
_ELISIONS = "em tis twas twill twould til till cause bout n un im er ere ead ave"


class Quotations(NamedTuple):
    """Sorted spans of tokens with their marks. One inside another is listed apart."""

    starts: Array
    ends: Array
    inner_starts: Array
    inner_ends: Array


class _Marks(NamedTuple):
    tokens: Array
    may_open: Flags
    may_close: Flags
    is_sure: Flags  # to be no apostrophe, and no sign for inches
    documents: Array
    paragraphs: Array
    paragraph_starts: Array
    paragraph_ends: Array


def find_quotations(documents: Documents) -> Quotations:
    double, single = (_marks(documents, *it) for it in _directions(documents.words))
    starts, ends = np.hstack([_pairs(double, is_single=False), _pairs(single, is_single=True)])
    order = np.lexsort((-ends, starts))
    starts, ends = starts[order], ends[order]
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
    follows_stop = words.previous(forms.shape_matches(r"^([.,!?;:…—–]+|--+)$"))
    leans_left, leans_right = words.is_glued, words.following(words.is_glued)
    leans_right &= ~words.following(forms.shape_matches(r"^[.,!?;:)\]]$"))
    leans_left = leans_left & ~(
        leans_right & words.previous(forms.shape_matches(r"^([(\[:—–]|--+)$"))
    )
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
    may_open = forms.among("‘ `") | forms.shape_matches("^'$") & opens & ~leans_left
    may_open &= ~words.following(forms.among(_ELISIONS) | forms.shape_matches(r"^\d\d(s|$)"))
    is_possessive = words.previous(forms.ends_with("s in")) & ~follows_stop
    yield may_open, apostrophe & closes, ~is_possessive


def _marks(documents: Documents, may_open: Flags, may_close: Flags, is_sure: Flags) -> _Marks:
    tokens, paragraphs = np.flatnonzero(may_open | may_close), documents.paragraph_of_token
    own = paragraphs[tokens]
    return _Marks(
        *(tokens, may_open[tokens], may_close[tokens], is_sure[tokens]),
        *(documents.document_of_token[tokens], own),
        *(np.searchsorted(paragraphs, own), np.searchsorted(paragraphs, own, "right")),
    )


def _pairs(marks: _Marks, is_single: bool) -> Array:
    """A row of starts and a row of ends."""
    spans = np.empty((2, len(marks.tokens)), np.intp)
    return spans[:, : _pair(marks, is_single, spans)]


@writer
def _pair(marks: _Marks, is_single: bool, spans: Array) -> int:
    mark, count, covered = 0, 0, 0
    while mark < len(marks.tokens):
        start, end = marks.tokens[mark], NONE
        if marks.may_open[mark]:
            mark, end = _end(marks, mark, is_single)
        elif marks.is_sure[mark] and not is_single and covered <= marks.paragraph_starts[mark]:
            # An excerpt may begin inside a quotation.
            start, end = marks.paragraph_starts[mark], start + 1
        if end != NONE:
            spans[0, count], spans[1, count] = start, end
            count, covered = count + 1, end
        mark += 1
    return count


@routine
def _end(marks: _Marks, opener: int, is_single: bool) -> tuple[int, int]:
    """The last mark that belongs to the quotation which `opener` begins, and where that ends."""
    mark, doubtful = opener + 1, NONE
    while mark < len(marks.tokens) and marks.documents[mark] == marks.documents[opener]:
        token, distance = marks.tokens[mark], marks.paragraphs[mark] - marks.paragraphs[opener]
        if distance and doubtful != NONE:
            break
        if distance == 1 and marks.may_open[mark] and token == marks.paragraph_starts[mark]:
            opener = mark  # Each paragraph of a long quotation opens anew, and the last closes.
        elif distance and (marks.may_open[mark] or is_single or distance > _MOST_PARAGRAPHS):
            break
        elif not marks.may_close[mark]:
            if is_single:
                break
            if not _opens_inner(marks, mark):
                return mark - 1, token
            mark += 1
        elif marks.is_sure[mark] or not is_single:
            return mark, token + 1
        elif doubtful == NONE:
            doubtful = token + 1
        mark += 1
    if is_single and (doubtful != NONE or marks.tokens[opener] != marks.paragraph_starts[opener]):
        return mark - 1, doubtful
    return mark - 1, marks.paragraph_ends[opener]


@routine
def _opens_inner(marks: _Marks, mark: int) -> bool:
    """A quotation inside one with the same marks, which is believed only if both close."""
    if mark + 2 >= len(marks.tokens) or marks.paragraphs[mark + 2] != marks.paragraphs[mark]:
        return False
    return not (marks.may_open[mark + 1] or marks.may_open[mark + 2])
