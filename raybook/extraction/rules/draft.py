"""What a construction fills in: an event, and a slot for each of its phrases."""

import numpy as np

from raybook.extraction.rules.sentence import Record, numbers
from raybook.jit import i64, routine

VERBAL, COPULAR, APPOSITIVE, TITULAR, POSSESSIVE = numbers(0, 5)

# The roles after `object` are those of the column `others`, where a slot has no marker to name
# it. The words of the relation are in the tuple alone.
ROLES = (
    *("relation", "subject", "object"),
    *("indirect", "complement", "clause", "time", "place", "adverb"),
)
RELATION, SUBJECT, OBJECT, INDIRECT, PREDICATIVE, CLAUSE, TIMING, PLACE, ADVERBIAL = numbers(0, 9)

# Where a slot stands in the tuple. One that is AFTER_RELATION gives its marker to the relation.
IN_RELATION, FIRST, AFTER_RELATION, LATER, FRONTED, NOWHERE = numbers(0, 6)

# `choice` is the conjunct that the row being written takes, or 0 for all of them together.
SLOT = np.dtype([(name, np.int64) for name in ("role", "head", "marker", "position", "choice")])
_NUMBERS = ("word", "construction", "predicate", "modal", "governor")
EVENT = [*((name, np.int64) for name in _NUMBERS), ("negated", np.bool_), ("asserted", np.bool_)]
DRAFT = np.dtype([*EVENT, ("size", np.int64), ("slots", SLOT, (128,))], align=True)


@routine
def begin(event: Record, word: int, construction: int) -> None:
    """`word` is the one that makes the event: a predicate, an appositive, a title or an owner."""
    event.word, event.construction = word, construction
    event.size = event.predicate = event.modal = event.governor = 0
    event.negated, event.asserted = False, True


@routine
def add(event: Record, role: int, head: int, position: int) -> None:
    add_marked(event, role, head, position, i64(0))


@routine
def add_marked(event: Record, role: int, head: int, position: int, marker: int) -> None:
    """Slots are kept in the order of the sentence."""
    if not head or event.size == len(event.slots):
        return
    index = event.size
    while index and event.slots[index - 1].head > head:
        event.slots[index] = event.slots[index - 1]
        index -= 1
    slot = event.slots[index]
    slot.role, slot.head, slot.position, slot.marker = role, head, position, marker
    event.size += 1


@routine
def count(event: Record, role: int) -> int:
    total = 0
    for slot in event.slots[: event.size]:
        total += slot.role == role
    return total
