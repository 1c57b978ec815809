"""One thing that a sentence says, as a plain Python object."""

from dataclasses import dataclass
from typing import NamedTuple


class Other(NamedTuple):
    """A phrase beside the subject and the object. Its role is its preposition, if it has one."""

    role: str
    text: str


@dataclass(kw_only=True, repr=False)
class Event:
    """A row of the table of events, with a field for each column."""

    sentence_id: str | None
    doc_id: str | None
    text: str
    predicate: str
    subject: str | None
    object: str | None
    others: list[Other]
    negated: bool
    modal: str | None
    governor: str | None
    asserted: bool
    tuple: list[str]
    score: float
    subject_lemma: str | None
    object_lemma: str | None
    predicate_start: int | None
    predicate_end: int | None
    subject_start: int | None
    subject_end: int | None
    object_start: int | None
    object_end: int | None
    others_starts: list[int]
    others_ends: list[int]
    event_id: str | None = None
    parent_id: str | None = None
    sentence_number: int | None = None
    doc_offset: int | None = None
    construction: str | None = None
    factuality: str | None = None
    speaker: str | None = None
    subject_entity: str | None = None
    object_entity: str | None = None
    others_entities: list[str | None] | None = None
    subject_type: str | None = None
    object_type: str | None = None
    others_types: list[str | None] | None = None

    def __post_init__(self) -> None:
        self.others = [Other(**o) if isinstance(o, dict) else Other(*o) for o in self.others]

    def __repr__(self) -> str:
        phrases = [repr(self.subject), repr(self.object)]
        phrases += [f"{role}: {text!r}" for role, text in self.others]
        status = "asserted" if self.asserted else "negated" if self.negated else "not asserted"
        return f"<Event {self.predicate}({', '.join(phrases)}), {status}>"
