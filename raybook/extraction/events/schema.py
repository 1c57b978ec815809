"""The columns of a table of events."""

from collections.abc import Iterable

import pyarrow as pa

from raybook.corpus.schema import INTEGERS, STRINGS
from raybook.errors import UsageError

FORMAT_VERSION = 1

OTHER = pa.struct([("role", pa.string()), ("text", pa.string())])

_SENTENCE = [("sentence_id", pa.string()), ("doc_id", pa.string()), ("text", pa.string())]
_EVENT = [
    ("predicate", pa.string()),
    ("subject", pa.string()),
    ("object", pa.string()),
    ("others", pa.list_(OTHER)),
    ("negated", pa.bool_()),
    ("modal", pa.string()),
    ("governor", pa.string()),
    ("asserted", pa.bool_()),
    ("tuple", STRINGS),
    ("score", pa.float64()),
    ("subject_lemma", pa.string()),
    ("object_lemma", pa.string()),
    ("predicate_start", pa.int32()),
    ("predicate_end", pa.int32()),
    ("subject_start", pa.int32()),
    ("subject_end", pa.int32()),
    ("object_start", pa.int32()),
    ("object_end", pa.int32()),
    ("others_starts", INTEGERS),
    ("others_ends", INTEGERS),
]


def event_schema(kept: Iterable[pa.Field] = ()) -> pa.Schema:
    """The sentence's columns, those that the user keeps, then the event's."""
    fields = list(kept)
    check_kept(field.name for field in fields)
    metadata = {"raybook.events_version": str(FORMAT_VERSION)}
    return pa.schema([*_SENTENCE, *fields, *_EVENT], metadata)


def check_kept(names: Iterable[str]) -> None:
    for name in sorted(set(names) & dict([*_SENTENCE[:1], *_EVENT]).keys()):
        raise UsageError(
            f"Cannot keep the column {name!r}, because events have one of that name. Rename it "
            "in the input, or leave it out and join on `doc_id` or `sentence_id` afterwards."
        )
