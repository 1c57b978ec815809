"""The columns of a table of events."""

from collections.abc import Iterable, Mapping, Sequence

import pyarrow as pa

from raybook.corpus.schema import INTEGERS, STRINGS, free_name
from raybook.errors import UsageError

FORMAT_VERSION = 2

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
# These came after version 1, so users may keep columns of the same names.
_LATER = [
    ("event_id", pa.string()),
    ("parent_id", pa.string()),
    ("sentence_number", pa.int32()),
    ("doc_offset", pa.int64()),
    ("construction", pa.string()),
    ("factuality", pa.string()),
    ("speaker", pa.string()),
    ("subject_entity", pa.string()),
    ("object_entity", pa.string()),
    ("others_entities", STRINGS),
    ("subject_type", pa.string()),
    ("object_type", pa.string()),
    ("others_types", STRINGS),
]
LATER_COLUMNS = tuple(name for name, _ in _LATER)


def event_schema(kept: Iterable[pa.Field] = ()) -> pa.Schema:
    """The sentence's columns, those that the user keeps, then the event's."""
    fields = list(kept)
    check_kept(field.name for field in fields)
    metadata = {"raybook.events_version": str(FORMAT_VERSION)}
    taken = {field.name for field in fields}
    later = [(free_name(name, taken), type) for name, type in _LATER]
    return pa.schema([*_SENTENCE, *fields, *_EVENT, *later], metadata)


def in_order(columns: Mapping[str, pa.Array], kept: Sequence[pa.Array]) -> list[pa.Array]:
    """raybook's columns, given by their plain names, and the user's, as `event_schema` has them."""
    before, after = ([columns[name] for name, _ in part] for part in (_SENTENCE, _EVENT + _LATER))
    return [*before, *kept, *after]


def check_kept(names: Iterable[str]) -> None:
    for name in sorted(set(names) & dict([*_SENTENCE[:1], *_EVENT]).keys()):
        raise UsageError(
            f"Cannot keep the column {name!r}, because events have one of that name. Rename it "
            "in the input, or leave it out and join on `doc_id` or `sentence_id` afterwards."
        )
