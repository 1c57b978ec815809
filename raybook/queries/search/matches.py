"""A batch of graphs to a table of a pattern's matches."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, owners_of, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import free_name
from raybook.documents.categorical import Categorical, flags
from raybook.documents.phrase_entities import PhraseEntities
from raybook.documents.words import Words
from raybook.errors import UsageError
from raybook.extraction.events.doubts import FACTUALITIES, factuality_numbers
from raybook.extraction.events.table import Extraction, extractions
from raybook.formats.tables.lemma_filter import may_have_lemmas
from raybook.queries.search.arcs import TreeTokens, search_arcs
from raybook.queries.search.matcher import find_matches
from raybook.queries.search.pattern import Pattern
from raybook.queries.search.phrases import Described, describe

FORMAT_VERSION = 1
VERSION_KEY = b"raybook.matches_version"

_SENTENCE = [("sentence_id", pa.string()), ("doc_id", pa.string()), ("text", pa.string())]
_CLAUSE = [("negated", pa.bool_()), ("factuality", pa.string())]
_SLOT = [("", pa.string()), ("_entity", pa.string()), ("_start", pa.int32()), ("_end", pa.int32())]
OWN_COLUMNS = tuple(name for name, _ in _SENTENCE + _CLAUSE)
_BYTES_AT_A_TIME = 16 << 20


def match_schema(pattern: Pattern, kept: Iterable[pa.Field] = ()) -> pa.Schema:
    fields = list(kept)
    taken = {field.name for field in fields}
    own = [(free_name(name, taken), kind) for name, kind in _SENTENCE + _CLAUSE]
    slots = [(slot + ending, kind) for slot in pattern.slots for ending, kind in _SLOT]
    schema = pa.schema([*own, *fields, *slots], {VERSION_KEY: str(FORMAT_VERSION)})
    for name, count in Counter(schema.names).items():
        if count > 1:
            raise UsageError(f"Matches would have two columns called {name!r}. Rename the slot.")
    return schema


def candidates(pattern: Pattern, batch: Batch) -> Batch:
    """The sentences that have the lemmas that a pattern asks for, or have yet to get theirs."""
    may_match = may_have_lemmas(batch["lemmas"], pattern.lemmas)
    return batch if may_match.all() else Batch(batch.rows.filter(may_match))


def search(pattern: Pattern, batch: Batch, counts: Counter[str]) -> Iterator[pa.RecordBatch]:
    """At least one table, so that even no matches give the schema."""
    schema = match_schema(pattern, batch.kept)
    yield pa.RecordBatch.from_pylist([], schema)
    batch = candidates(pattern, batch)
    for extraction in extractions(batch) if len(batch) else ():
        yield from _tables(pattern, extraction, schema, counts)


def _tables(
    pattern: Pattern, extraction: Extraction, schema: pa.Schema, counts: Counter[str]
) -> Iterator[pa.RecordBatch]:
    batch, anchored = extraction.batch, extraction.anchored
    arcs = search_arcs(batch, TreeTokens(batch, extraction.trees))
    tokens, is_cut_short = find_matches(pattern, _admits(pattern, batch), arcs, batch.offsets())
    counts["cut_short"] += int(is_cut_short.sum())
    if not len(tokens):
        return
    found = describe(pattern, extraction, tokens)
    slots, is_wanted = _slots(pattern, batch, found)
    sentences = owners_of(batch.offsets())[found.clauses]
    kept = batch.rows.select(batch.kept.names)
    # Matches that differ only in words which no slot holds are one.
    keys = np.column_stack([found.clauses, found.heads])[is_wanted]
    chosen = np.flatnonzero(is_wanted)[np.unique(keys, axis=0, return_index=True)[1]]
    sizes = pc.binary_length(anchored.texts).to_numpy() + kept.nbytes // len(batch)
    for start, stop in runs_by_size(sizes[sentences[chosen]], _BYTES_AT_A_TIME):
        some = chosen[start:stop]
        columns = [
            it.take(sentences[some]) for it in (batch["id"], batch["doc_id"], anchored.texts)
        ]
        columns.append(pa.array(found.is_negated[some]))
        columns.append(pa.array(FACTUALITIES).take(factuality_numbers(found.doubts[some])))
        columns += kept.take(sentences[some]).columns if kept.num_columns else []
        for entities, first, last in zip(
            slots, found.firsts[some].T, found.lasts[some].T, strict=True
        ):
            ends = anchored.anchors["start"][first], anchored.anchors["end"][last]
            columns += [anchored.slices(first, last), entities.take(some), *map(pa.array, ends)]
        yield pa.record_batch(columns, schema=schema)


def _admits(pattern: Pattern, batch: Batch) -> Flags:
    words = Words(batch)
    anything = np.ones(len(words), np.bool_)
    return np.array(
        [_among(words.lemmas, it.lemmas) if it.lemmas else anything for it in pattern.nodes]
    )


def _slots(pattern: Pattern, batch: Batch, found: Described) -> tuple[list[pa.Array], Flags]:
    """The entities of each slot, and which matches have the types that are asked for."""
    phrases, slots = PhraseEntities(batch), []
    is_wanted = np.ones(len(found.clauses), np.bool_)
    for column, node in enumerate(it for it in pattern.nodes if it.slot):
        entities, types = phrases.of(
            *(it[:, column] for it in (found.heads, found.firsts, found.lasts))
        )
        slots.append(entities)
        if node.types:
            is_wanted &= _among(Categorical(types), [kind.lower() for kind in node.types])
    return slots, is_wanted


def _among(values: Categorical, wanted: Iterable[str]) -> Array:
    plain = [word.replace("’", "'") for word in wanted]
    return flags(pc.is_in(values.folded, pa.array(plain)))[values.codes]
