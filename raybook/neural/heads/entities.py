"""The head for named entities. It is not on the trunk, but on a branch: see `entities/`."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Flags, Floats, Ints, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTION, MENTIONS
from raybook.evaluation.tally import fraction
from raybook.neural.entities.crf import FoundSpans
from raybook.neural.entities.labels import alternatives, labelled_types
from raybook.neural.heads.base import Head
from raybook.steps.analysis import Analysis
from raybook.steps.base import inventory, named

KINDS = ("name", "value")
# Mentions of these OntoNotes types are of the kind `value`, and all others of the kind `name`.
VALUE_TYPES = ("DATE", "TIME", "PERCENT", "MONEY", "QUANTITY", "ORDINAL", "CARDINAL")


class EntityHead(Head):
    name, column, loss_weight = "entities", MENTIONS, 1.0

    def classes(self, bank: Batch) -> tuple[str, ...]:
        labels = inventory(bank.flat(MENTIONS).field("type"))
        return tuple(dict.fromkeys(name for label in labels for name in alternatives(label)))

    def decode(self, analysis: Analysis, classes: tuple[str, ...], spans: FoundSpans) -> pa.Array:
        """The column of mentions."""
        starts, ends, numbers, scores = spans
        types = named(classes, numbers).dictionary_decode()
        return mentions_column(analysis.words.offsets, starts, ends, types, scores)

    def metric(self, gold: Batch, parsed: Batch) -> float:
        """F1 of exact spans with their types."""
        verdicts = [is_right for _, is_right in judged(gold, parsed[MENTIONS])]
        return fraction(2 * sum(verdicts), len(verdicts) + len(gold.flat(MENTIONS)))


def judged(gold: Batch, mentions: pa.Array) -> Iterator[tuple[float, bool]]:
    """The score of each name or value of a type that `gold` labels, and whether it is right."""
    rows = gold[MENTIONS].to_pylist(), mentions.to_pylist(), labelled_types(gold)
    for wanted, given, labelled in zip(*rows, strict=True):
        right = {(it["start"], it["end"]): alternatives(it["type"]) for it in wanted}
        for it in given:
            if it["type"] in labelled and it["kind"] in KINDS:
                yield it["score"], it["type"] in right.get((it["start"], it["end"]), ())


def merged(
    offsets: Ints,
    new: pa.Array,
    earlier: pa.Array,
    replaced: tuple[str, ...],
    limits: Mapping[str, float],
) -> pa.Array:
    """The `new` mentions, and the `earlier` ones that are not of a `replaced` type.

    Where two overlap the new one stays, unless the earlier one scores above its type's limit.
    """
    ours, theirs = _Mentions.of(new, offsets), _Mentions.of(earlier, offsets)
    theirs = theirs.filter(~_is_in(theirs.types, replaced))
    is_sure = theirs.scores > np.array([limits.get(it, 1.0) for it in theirs.types.to_pylist()])
    ours = ours.filter(~ours.overlap(theirs.filter(is_sure)))
    theirs = theirs.filter(~theirs.overlap(ours))
    starts, ends = np.append(ours.starts, theirs.starts), np.append(ours.ends, theirs.ends)
    types = pa.concat_arrays([ours.types, theirs.types])
    scores, order = np.append(ours.scores, theirs.scores), np.argsort(starts)
    return mentions_column(offsets, starts[order], ends[order], types.take(order), scores[order])


def overlapped(offsets: Ints, mentions: pa.Array, by: pa.Array) -> Iterator[tuple[str, float]]:
    """The type and score of each of the `mentions` that one of the others overlaps."""
    own = _Mentions.of(mentions, offsets)
    own = own.filter(own.overlap(_Mentions.of(by, offsets)))
    return zip(own.types.to_pylist(), own.scores.tolist(), strict=True)


class _Mentions(NamedTuple):
    """Sorted, without overlaps, and counted from the start of the batch."""

    starts: Ints
    ends: Ints
    types: pa.Array
    scores: Floats

    @classmethod
    def of(cls, column: pa.Array, offsets: Ints) -> "_Mentions":
        flat, firsts = column.flatten(), np.repeat(offsets[:-1], column.value_lengths())
        starts, ends = (firsts + np.asarray(flat.field(it)) for it in ("start", "end"))
        return cls(starts, ends, flat.field("type"), np.asarray(flat.field("score")))

    def filter(self, kept: Flags) -> "_Mentions":
        types = self.types.filter(kept)
        return _Mentions(self.starts[kept], self.ends[kept], types, self.scores[kept])

    def overlap(self, others: "_Mentions") -> Flags:
        begun = np.searchsorted(others.starts, self.ends)
        return np.asarray(begun > np.searchsorted(others.ends, self.starts, "right"))


def mentions_column(
    offsets: Ints, starts: Ints, ends: Ints, types: pa.Array, scores: Floats
) -> pa.Array:
    """The column, from sorted spans that count from the start of the batch."""
    bounds = np.searchsorted(starts, offsets).astype(np.int32)
    firsts = offsets[owners_of(bounds)]
    kinds = named(KINDS, _is_in(types, VALUE_TYPES).astype(np.int32))
    known = {
        "start": starts - firsts,
        "end": ends - firsts,
        "kind": kinds.dictionary_decode(),
        "type": types,
        "score": scores,
    }
    fields = [known.get(field.name, pa.nulls(len(starts), field.type)) for field in MENTION]
    return pa.ListArray.from_arrays(bounds, pa.StructArray.from_arrays(fields, fields=MENTION))


def _is_in(types: pa.Array, names: tuple[str, ...]) -> Flags:
    return np.asarray(pc.is_in(types, pa.array(names, pa.string())))
