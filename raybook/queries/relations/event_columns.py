"""A stored table of events, of any release, as the columns that relations are made from."""

from collections import Counter
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.schema import PREFIX, STRINGS
from raybook.errors import InputError, UsageError
from raybook.extraction.events.schema import OTHER
from raybook.formats.base.columns import convert

_STRING, _OTHERS = pa.string(), pa.list_(OTHER)
_SHARED = {
    **dict.fromkeys(("sentence_id", "doc_id", "text", "predicate", "subject", "object"), _STRING),
    "others": _OTHERS,
    "score": pa.float64(),
}
_CURRENT = {
    **dict.fromkeys(("construction", "factuality", "subject_entity", "object_entity"), _STRING),
    **dict.fromkeys(("subject_type", "object_type"), _STRING),
    **dict.fromkeys(("others_entities", "others_types"), STRINGS),
}
_EARLIER = {
    **dict.fromkeys(("subject_lemma", "object_lemma"), _STRING),
    "asserted": pa.bool_(),
    "negated": pa.bool_(),
    "predicate_start": pa.int64(),
    "predicate_end": pa.int64(),
}
_NEEDED = ("text", "predicate")
_PRONOUNS = pa.array("i me we us you he him she her it they them this that these those".split())  # noqa: SIM905


class EventColumns:
    """Which of a table's columns are needed, and under which names they stand."""

    def __init__(self, schema: pa.Schema, by: Sequence[str], source: str) -> None:
        names, version = schema.names, (schema.metadata or {}).get(b"raybook.events_version")
        if version and (not version.isdigit() or int(version) > 2):
            raise InputError(
                f"{source} was written by a newer raybook. Upgrade raybook to read it."
            )
        has_entities = {"subject_entity", "object_entity", "factuality"} <= set(names)
        self.is_current = has_entities and version != b"1"
        if not set(_NEEDED) <= set(names) or not (self.is_current or "subject_lemma" in names):
            raise InputError(f"{source} is no table of events. Make one with `raybook events`.")
        if missing := [name for name in by if name not in names]:
            raise UsageError(
                f"--by {missing[0]}: {source} has no such column. Make the events again with "
                f"--keep {missing[0]}."
            )
        self.types = _SHARED | (_CURRENT if self.is_current else _EARLIER)
        self._stored = {name: _own_name(name, names) for name in self.types if name in names}
        self._by, self._source = by, source
        self.needed = list(dict.fromkeys([*self._stored.values(), *by]))

    def of(self, rows: pa.RecordBatch, counts: Counter[str]) -> dict[str, pa.Array]:
        """Under the names of today's columns, and `by0`, `by1` and so on."""
        columns = {}
        for name, kind in self.types.items():
            stored = rows[self._stored[name]] if name in self._stored else pa.nulls(len(rows))
            try:
                columns[name] = convert(stored, kind)
            except (pa.ArrowException, AttributeError, TypeError) as error:
                raise InputError(
                    f"{self._source}: column `{name}` is {stored.type}, but must be {kind}."
                ) from error
        if not self.is_current:
            counts["earlier"] += len(rows)
            columns |= _from_lemmas(columns)
        return columns | {f"by{place}": rows[name] for place, name in enumerate(self._by)}


def _own_name(name: str, names: Sequence[str]) -> str:
    """Where the user keeps a column of the same name, raybook's has a prefix."""
    while PREFIX + name in names:
        name = PREFIX + name
    return name


def _from_lemmas(columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
    others, nothing = columns["others"], pa.nulls(len(columns["text"]), _STRING)
    texts = pc.replace_substring_regex(others.flatten().field("text"), r"(?i)^(an?|the) ", "")
    predicates, starts = columns["predicate"], columns["predicate_start"]
    is_verbless = pc.and_(pc.equal(predicates, "be"), starts.is_null())
    # A possessive's predicate is its 's, which is shorter than "has".
    is_short = pc.less_equal(pc.subtract(columns["predicate_end"], starts), 2).fill_null(False)
    is_possessive = pc.and_(pc.equal(predicates, "have"), is_short)
    unasserted = pc.if_else(columns["negated"].fill_null(False), "negated", "unclear")
    return {
        "subject_entity": _unless_pronoun(columns["subject_lemma"]),
        "object_entity": _unless_pronoun(columns["object_lemma"]),
        "others_entities": pa.ListArray.from_arrays(
            pc.subtract(others.offsets, others.offsets[0]), _unless_pronoun(texts)
        ),
        "factuality": pc.if_else(columns["asserted"].fill_null(False), "fact", unasserted),
        "construction": pc.if_else(
            is_verbless, "apposition", pc.if_else(is_possessive, "possessive", "verb")
        ),
        "subject_type": nothing,
        "object_type": nothing,
        "others_types": pa.nulls(len(nothing), STRINGS),
    }


def _unless_pronoun(words: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(pc.utf8_lower(words), _PRONOUNS), None, words)
