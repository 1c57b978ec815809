"""The head for named entities. It is not on the trunk, but on a branch: see `entities/`."""

from collections.abc import Iterator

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

    def decode(self, analysis: Analysis, classes: tuple[str, ...], spans: FoundSpans) -> None:
        """Mentions of an earlier branch stay, unless these overlap them or are of their type."""
        starts, ends, numbers, scores = spans
        types, offsets = named(classes, numbers).dictionary_decode(), analysis.words.offsets
        if (earlier := analysis.columns.get(MENTIONS)) is not None:
            old, firsts = earlier.flatten(), offsets[np.asarray(earlier.value_parent_indices())]
            old_starts, old_ends = (firsts + np.asarray(old.field(it)) for it in ("start", "end"))
            is_free = np.searchsorted(starts, old_ends) == np.searchsorted(ends, old_starts + 1)
            kept = is_free & ~_is_in(old.field("type"), classes)
            starts = np.append(starts, old_starts[kept])
            order = np.argsort(starts)
            starts, ends = starts[order], np.append(ends, old_ends[kept])[order]
            types = pa.concat_arrays([types, old.field("type").filter(kept)]).take(order)
            scores = np.append(scores, np.asarray(old.field("score"))[kept])[order]
        analysis.columns[MENTIONS] = mentions_column(offsets, starts, ends, types, scores)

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
