"""What a construction fills in: an event's row, and a slot for each of its phrases."""

from enum import IntEnum
from typing import NamedTuple

from raybook.corpus.arrays import Array
from raybook.extraction.events.doubts import Doubts
from raybook.extraction.records import constants, record_type
from raybook.jit import i64, routine


class Construction(IntEnum):
    VERB = 0
    COPULA = 1
    APPOSITION = 2
    TITLE = 3
    POSSESSIVE = 4
    NOUN = 5
    COMPOUND = 6
    GAPPING = 7

    @property
    def published(self) -> str:
        """Its value in the column `construction`."""
        return {"TITLE": "apposition", "GAPPING": "verb"}.get(self.name, self.name.lower())


# The roles after `object` are those of the column `others`, where a slot has no marker to name
# it. The words of the relation are in the tuple alone.
ROLES = (
    *("relation", "subject", "object"),
    *("indirect", "complement", "clause", "time", "place", "adverb"),
)
RELATION, SUBJECT, OBJECT, INDIRECT, PREDICATIVE, CLAUSE, TIMING, PLACE, ADVERBIAL = constants(0, 9)

# Where a slot stands in the tuple. One that is AFTER_RELATION gives its marker to the relation.
IN_RELATION, FIRST, AFTER_RELATION, LATER, FRONTED, NOWHERE = constants(0, 6)


class Slot:
    role: int
    head: int
    marker: int
    position: int
    choice: int  # the conjunct that the row being written takes, or 0 for all of them together


class Row:
    """A row of the table, in numbers. Words count from 1 in their sentence, and 0 is none."""

    sentence: int
    word: int  # the one that makes the event: a predicate, an appositive, a title or an owner
    construction: int
    predicate: int
    prefix: int  # the "up" of "up-regulates", or else the predicate
    modal: int
    governor: int
    governor_first: int
    governor_last: int
    slot_count: int
    copies: int  # how many rows the event has
    doubts: Doubts
    rule: int  # behind the doubts
    source: int  # whose report or claim it is
    negated: bool
    is_respective: bool  # Its conjuncts pair up in their order.


SLOT, ROW = record_type(Slot), record_type(Row)


class PendingEvent(NamedTuple):
    """The event that is being built. There is room for as many slots as its sentence can fill."""

    row: Row
    slots: Array


@routine
def begin(event: PendingEvent, word: int, construction: Construction) -> None:
    row = event.row
    row.word, row.construction = word, construction.value
    row.slot_count = row.predicate = row.modal = row.governor = 0


@routine
def add(event: PendingEvent, role: int, head: int, position: int) -> None:
    add_marked(event, role, head, position, i64(0))


@routine
def add_marked(event: PendingEvent, role: int, head: int, position: int, marker: int) -> None:
    """Add a slot with the preposition that introduces it. Slots stay in the sentence's order."""
    if not head:
        return
    index = event.row.slot_count
    while index and event.slots[index - 1].head > head:
        event.slots[index] = event.slots[index - 1]
        index -= 1
    slot = event.slots[index]
    slot.role, slot.head, slot.position, slot.marker = role, head, position, marker
    event.row.slot_count += 1


@routine
def count(event: PendingEvent, role: int) -> int:
    total = 0
    for slot in event.slots[: event.row.slot_count]:
        total += slot.role == role
    return total
