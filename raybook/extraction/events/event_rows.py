"""The kernel that finds a batch's events, and writes a row for each choice of conjuncts."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.coordination import count_conjuncts, is_alternative, is_excluded
from raybook.extraction.clauses.lexicon import RESPECTIVELY, STOP
from raybook.extraction.clauses.tree import MAX_DISTANCE, Sentence, after, among_children, words
from raybook.extraction.events.constructions import CONSTRUCTION_COUNT, construct, may_make_event
from raybook.extraction.events.doubts import NEGATED, NO_DOUBT, POSSIBLE, REPORTED, Judgements, Rule
from raybook.extraction.events.negation import has_negative_quantifier
from raybook.extraction.events.noun_factuality import is_negated_noun, noun_doubts
from raybook.extraction.events.phrases import (
    beside_participle,
    fixed_expression,
    phrase,
    whole_words,
)
from raybook.extraction.events.slots import (
    OBJECT,
    RELATION,
    ROW,
    SLOT,
    SUBJECT,
    Construction,
    PendingEvent,
    Row,
    Slot,
)
from raybook.extraction.records import record_type
from raybook.jit import i64, routine, writer

MAX_ROWS = 256  # for one predicate; a coordination that would pass it stays whole
_SLOTS_PER_WORD = 2  # A word is at most one phrase's head, and one word of the relation.
_SPARE_SLOTS = 32  # for the relation's words that several verbs of a chain share


class Phrase:
    """A phrase of a row. Words count from 1 in their sentence."""

    row: int
    role: int
    position: int
    head: int
    first: int
    last: int
    marker_first: int
    marker_last: int


PHRASE = record_type(Phrase)


class EventRows(NamedTuple):
    """The rows of a batch in the order of their words, and their phrases in that of the rows."""

    rows: Array
    phrases: Array

    def slice(self, start: int, stop: int) -> "EventRows":
        first, last = np.searchsorted(self.phrases["row"], [start, stop])
        phrases = self.phrases[first:last].copy()
        phrases["row"] -= start
        return EventRows(self.rows[start:stop], phrases)


def find_rows(trees: ClauseTrees, judgements: Array) -> EventRows:
    longest = np.diff(trees.starts).max(initial=0)
    slots = np.zeros(_SLOTS_PER_WORD * longest + _SPARE_SLOTS, SLOT)
    room = len(trees.words) // 5 + MAX_ROWS
    while True:
        found = EventRows(np.empty(room, ROW), np.zeros(5 * room, PHRASE))
        rows, phrases = _fill(trees, judgements, np.zeros(1, ROW), slots, found)
        if rows >= 0:
            return EventRows(found.rows[:rows], found.phrases[:phrases])
        room *= 4


@writer
def _fill(
    trees: ClauseTrees, judgements: Array, pending: Array, slots: Array, found: EventRows
) -> tuple[int, int]:
    """Returns how many rows and phrases there are, or -1 if they need more room."""
    (rows, phrases), event = found, PendingEvent(pending[0], slots)
    row = written = i64(0)
    for sentence in range(len(trees.starts) - 1):
        start, stop = trees.starts[sentence], trees.starts[sentence + 1]
        s, judged = trees.words[start:stop], judgements[start:stop]
        event.row.sentence = sentence
        for word in words(s):
            if not may_make_event(s, word):
                continue
            for construction in range(CONSTRUCTION_COUNT):
                if not construct(construction, s, word, event):
                    continue
                _describe(s, judged, event.row)
                copies = event.row.copies = _split(s, event)
                needed = copies * event.row.slot_count
                if row + copies > len(rows) or written + needed > len(phrases):
                    return -1, -1
                for _ in range(copies):
                    rows[row] = event.row
                    _judge_conjuncts(s, event, rows[row])
                    written = _write_phrases(s, event, row, phrases, written)
                    _advance(s, event)
                    row += 1
    return row, written


@routine
def _conjuncts(s: Sentence, event: PendingEvent, slot: Slot) -> int:
    is_compound = event.row.construction == Construction.COMPOUND
    if slot.role == RELATION or (is_compound and _precedes_compound(s, slot.head)):
        return 1
    return count_conjuncts(s, slot.head, slot.marker, event.row.word)


@routine
def _precedes_compound(s: Sentence, noun: int) -> bool:
    """Whether a later conjunct has its own participle: "sun-dried figs and oven-dried plums"."""
    while s[noun].conjunct:
        noun = s[noun].conjunct
        for word in among_children(s, noun):
            if s[word].incorporated and s[word].antecedent == noun:
                return True
    return False


@routine
def _split(s: Sentence, event: PendingEvent) -> int:
    """Choose the slots whose conjuncts get a row each, and count the rows."""
    copies, event.row.is_respective = 1, False
    for slot in event.slots[: event.row.slot_count]:
        conjuncts = _conjuncts(s, event, slot)
        if conjuncts == copies > 1 and _says_respectively(s, event):
            slot.choice, event.row.is_respective = slot.head, True
            continue
        fits = 0 < copies * conjuncts <= MAX_ROWS and (
            conjuncts == 1 or not event.row.is_respective
        )
        slot.choice = slot.head if fits else 0
        copies *= conjuncts if fits else 1
    return copies


@routine
def _says_respectively(s: Sentence, event: PendingEvent) -> bool:
    for word in after(s, event.slots[0].head, MAX_DISTANCE):
        if s[word].lemma & RESPECTIVELY:
            return True
        if s[word].form & STOP:
            break
    return False


@routine
def _advance(s: Sentence, event: PendingEvent) -> None:
    """Step to the next combination of conjuncts. The last slot changes fastest."""
    for slot in event.slots[: event.row.slot_count][::-1]:
        if slot.choice and _conjuncts(s, event, slot) > 1:
            slot.choice = s[slot.choice].conjunct or slot.head
            if slot.choice != slot.head and not event.row.is_respective:
                return


@routine
def _describe(s: Sentence, judged: Judgements, row: Row) -> None:
    """Fill in what all rows of an event share."""
    row.prefix, _ = whole_words(s, row.predicate, row.predicate)
    row.governor_first, row.governor_last = fixed_expression(s, row.governor or row.word)
    own = judged[row.word]
    if row.construction in (Construction.NOUN.value, Construction.COMPOUND.value):
        is_compound = row.construction == Construction.COMPOUND
        noun = s[row.word].antecedent if is_compound else row.word
        row.doubts, row.rule = noun_doubts(s, judged, noun, is_compound), Rule.noun_doubts.value
        row.source, row.negated = own.source, is_negated_noun(s, noun)
        row.prefix = row.predicate if is_compound else row.prefix
    elif s[row.word].is_clause and row.predicate:
        row.doubts, row.rule, row.source = own.doubts, own.rule, own.source
        row.negated = own.is_negated
    else:
        row.doubts = REPORTED if own.is_quoted else NO_DOUBT
        row.rule, row.source = Rule.find_quotations.value, own.source if own.is_quoted else 0
        row.negated = False


@routine
def _judge_conjuncts(s: Sentence, event: PendingEvent, row: Row) -> None:
    """Add the doubts that follow from a row's choice of conjuncts."""
    doubts = NO_DOUBT
    for slot in event.slots[: event.row.slot_count]:
        head = slot.choice or slot.head
        if slot.role == RELATION or head == row.word:
            continue
        is_core = slot.role in (SUBJECT, OBJECT)
        if (is_core and has_negative_quantifier(s, head)) or (slot.choice and is_excluded(s, head)):
            doubts, row.negated = doubts | NEGATED, True
        if slot.choice and is_alternative(s, head):
            doubts |= POSSIBLE
    if doubts and not row.doubts:
        row.rule = Rule.conjunct_doubts.value
    row.doubts |= doubts


@routine
def _write_phrases(s: Sentence, event: PendingEvent, row: int, phrases: Array, written: int) -> int:
    start = written
    for slot in event.slots[: event.row.slot_count]:
        head, out = slot.choice or slot.head, phrases[written]
        if slot.role == RELATION:
            first, last = whole_words(s, head, head)
            if event.row.construction == Construction.COMPOUND:
                first = last = head
            previous = phrases[written - 1]
            if written > start and previous.role == RELATION and previous.last >= first - 1:
                previous.last = last  # one slice, so that "didn't" stays as it is written
                continue
        else:
            first, last = phrase(s, head, event.row.word, not slot.choice)
            if event.row.construction == Construction.COMPOUND:
                first, last = beside_participle(s, event.row.word, head, first, last)
        if slot.marker:
            out.marker_first, out.marker_last = fixed_expression(s, slot.marker)
            if first == slot.marker and first < last:
                first += 1
        out.row, out.role, out.position = row, slot.role, slot.position
        out.head, out.first, out.last = head, first, last
        written += 1
    return written
