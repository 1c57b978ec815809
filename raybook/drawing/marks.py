"""What to draw for a sentence: its arcs and tops, each with a side and, given gold, a verdict."""

from collections import defaultdict
from enum import StrEnum
from typing import NamedTuple

from raybook.drawing.sides import ABOVE, choose_sides
from raybook.formats.base.rows import Row


class Verdict(StrEnum):
    UNJUDGED = "unjudged"
    CORRECT = "correct"
    MISSING = "missing"
    WRONG = "wrong"
    MISLABELLED = "mislabelled"


class Mark(NamedTuple):
    """An arc, or a top, which has no head."""

    head: int | None
    dependent: int
    label: str
    side: int | None = None
    verdict: Verdict = Verdict.UNJUDGED
    gold_label: str = ""

    @property
    def span(self) -> tuple[int, int]:
        head = self.dependent if self.head is None else self.head
        return min(head, self.dependent), max(head, self.dependent)


def marks_of(row: Row, gold: Row | None = None) -> list[Mark]:
    # Sides come first, so that a comparison leaves the system's arcs where they were.
    marks = _with_sides(_listed(row))
    return marks if gold is None else _with_sides(_judged(marks, _listed(gold)))


def _listed(row: Row) -> list[Mark]:
    marks = [Mark(a["head"], a["dependent"], a["label"], a["page"]) for a in row["arcs"] or ()]
    marks += [Mark(None, top, "top", ABOVE) for top in row["tops"] or ()]
    return list({mark[:3]: mark for mark in marks}.values())


def _with_sides(marks: list[Mark]) -> list[Mark]:
    sides = choose_sides([mark.span for mark in marks], [mark.side for mark in marks])
    return [mark._replace(side=side) for mark, side in zip(marks, sides, strict=True)]


def _judged(system: list[Mark], gold: list[Mark]) -> list[Mark]:
    found, expected = ({mark[:3] for mark in marks} for marks in (system, gold))
    unmatched = defaultdict(list)
    for mark in gold:
        if mark[:3] not in found:
            unmatched[mark.head, mark.dependent].append(mark)

    judged = []
    for mark in system:
        if mark[:3] in expected:
            judged.append(mark._replace(verdict=Verdict.CORRECT))
        elif rivals := unmatched[mark.head, mark.dependent]:
            judged.append(mark._replace(verdict=Verdict.MISLABELLED, gold_label=rivals.pop().label))
        else:
            judged.append(mark._replace(verdict=Verdict.WRONG))
    return judged + [
        mark._replace(verdict=Verdict.MISSING, side=ABOVE if mark.head is None else None)
        for marks in unmatched.values()
        for mark in marks
    ]
