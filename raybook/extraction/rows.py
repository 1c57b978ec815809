"""The kernel that runs the rules over a batch, and writes a row for each choice of conjuncts."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.rules.analysis import analyse
from raybook.extraction.rules.assertion import polarity
from raybook.extraction.rules.constructions import CONSTRUCTIONS, construct
from raybook.extraction.rules.coordination import count_conjuncts
from raybook.extraction.rules.draft import DRAFT, EVENT, RELATION
from raybook.extraction.rules.lexicon import TO
from raybook.extraction.rules.phrases import fixed_expression, phrase, whole_words
from raybook.extraction.rules.sentence import WORD, Record, Sentence, words
from raybook.extraction.words import Words, load_sentence
from raybook.jit import i64, kernel, routine

MAX_ROWS = 256  # for one predicate; a coordination that would pass it stays whole

# Words count from 1 in their sentence. `prefix` is the "up" of "up-regulates". `own` and `above`
# are the records of the event's word and of its governor.
_ROW_NUMBERS = ("sentence", "copies", "prefix", "governor_first", "governor_last")
ROW = np.dtype(
    [*EVENT, *((name, np.int64) for name in _ROW_NUMBERS), ("own", WORD), ("above", WORD)],
    align=True,
)
_PHRASE_NUMBERS = (
    *("row", "role", "position", "head", "first", "last", "marker_first", "marker_last"),
    *("category", "relation", "is_infinitive"),  # of its head
)
PHRASE = np.dtype([(name, np.int32) for name in _PHRASE_NUMBERS])


class Found(NamedTuple):
    rows: Array
    phrases: Array

    def slice(self, start: int, stop: int) -> "Found":
        first, last = np.searchsorted(self.phrases["row"], [start, stop])
        phrases = self.phrases[first:last].copy()
        phrases["row"] -= start
        return Found(self.rows[start:stop], phrases)


def find_rows(batch: Words) -> Found:
    scratch = np.empty(np.diff(batch.offsets).max(initial=0) + 2, WORD)
    cells = scratch.view(np.int64).reshape(len(scratch), -1)
    room = len(batch.forms) // 5 + MAX_ROWS
    while True:
        found = Found(np.empty(room, ROW), np.zeros(5 * room, PHRASE))
        rows, phrases = _fill(batch, scratch, cells, np.zeros(1, DRAFT), found)
        if rows >= 0:
            return Found(found.rows[:rows], found.phrases[:phrases])
        room *= 4


@kernel
def _fill(
    batch: Words, scratch: Sentence, cells: Array, drafts: Array, found: Found
) -> tuple[int, int]:
    """How many rows and phrases there are, or -1 if they need more room."""
    (rows, phrases), event = found, drafts[0]
    row = written = i64(0)
    for sentence in range(len(batch.offsets) - 1):
        s = scratch[: batch.offsets[sentence + 1] - batch.offsets[sentence] + 2]
        load_sentence(batch, sentence, s, cells)
        analyse(s)
        for word in words(s):
            for construction in range(CONSTRUCTIONS):
                copies = _split(s, event) if construct(construction, s, word, event) else 0
                if row + copies > len(rows) or written + copies * event.size > len(phrases):
                    return -1, -1
                for _ in range(copies):
                    rows[row].sentence, rows[row].copies = sentence, copies
                    _write_row(s, event, rows[row])
                    written = _write_phrases(s, event, row, phrases, written)
                    _advance(s, event)
                    row += 1
    return row, written


@routine
def _conjuncts(s: Sentence, event: Record, slot: Record) -> int:
    return 1 if slot.role == RELATION else count_conjuncts(s, slot.head, slot.marker, event.word)


@routine
def _split(s: Sentence, event: Record) -> int:
    """Choose the slots whose conjuncts get a row each, and count the rows."""
    copies = 1
    for slot in event.slots[: event.size]:
        conjuncts = _conjuncts(s, event, slot)
        slot.choice = slot.head if 0 < copies * conjuncts <= MAX_ROWS else 0
        copies *= conjuncts if slot.choice else 1
    return copies


@routine
def _advance(s: Sentence, event: Record) -> None:
    """Step to the next choice of conjuncts, as an odometer does."""
    for slot in event.slots[: event.size][::-1]:
        if slot.choice and _conjuncts(s, event, slot) > 1:
            slot.choice = s[slot.choice].conjunct or slot.head
            if slot.choice != slot.head:
                return


@routine
def _write_row(s: Sentence, event: Record, out: Record) -> None:
    out.word, out.construction, out.predicate = event.word, event.construction, event.predicate
    out.modal, out.governor = event.modal, event.governor
    out.prefix, _ = whole_words(s, event.predicate, event.predicate)
    out.governor_first, out.governor_last = fixed_expression(s, event.governor or event.word)
    out.negated, out.asserted = polarity(s, event)
    out.own, out.above = s[event.word], s[event.governor]


@routine
def _write_phrases(s: Sentence, event: Record, row: int, phrases: Array, written: int) -> int:
    start = written
    for slot in event.slots[: event.size]:
        head, out = slot.choice or slot.head, phrases[written]
        if slot.role == RELATION:
            first, last = whole_words(s, head, head)
            previous = phrases[written - 1]
            if written > start and previous.role == RELATION and previous.last >= first - 1:
                previous.last = last  # one slice, so that "didn't" stays as it is written
                continue
        else:
            first, last = phrase(s, head, event.word, not slot.choice)
        if slot.marker:
            out.marker_first, out.marker_last = fixed_expression(s, slot.marker)
            first += first == slot.marker < last
        out.row, out.role, out.position = row, slot.role, slot.position
        out.head, out.first, out.last = head, first, last
        out.category, out.relation = s[head].category, s[head].relation
        out.is_infinitive = s[head].auxiliaries & TO != 0
        written += 1
    return written
