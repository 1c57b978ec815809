"""The columns to group by: whom and what a row's phrases refer to, and whose words it is."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, offsets_of
from raybook.corpus.batch import Batch
from raybook.documents.phrase_entities import PhraseEntities
from raybook.documents.words import NONE, take
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.events.event_rows import EventRows
from raybook.extraction.events.slots import OBJECT, RELATION, SUBJECT, Construction
from raybook.extraction.events.tokens import row_tokens


def entity_columns(
    batch: Batch, plain: pa.Array, trees: ClauseTrees, judgements: Array, found: EventRows
) -> dict[str, pa.Array]:
    tokens, phrases = row_tokens(batch, found), PhraseEntities(batch, plain)
    rows, roles, heads, firsts, lasts = tokens.phrases
    count, kinds = len(found.rows), np.array([it.published for it in Construction])
    describes = np.isin(kinds, ["copula", "apposition"])[found.rows["construction"]][rows]
    describes &= roles == OBJECT
    # A clause is no thing, but the "tall" of "Ana is tall" is what is said of her.
    head_places = heads + 2 * tokens.sentences[rows] + 1
    is_clause = trees.words["is_clause"][head_places] & ~describes
    # Nor are the words that someone utters: "“Colonel Kossuth,” he said."
    verbs = head_places + (tokens.predicates[rows] - heads)
    is_uttered = (roles == OBJECT) & (head_places < verbs) & judgements["is_quoted"][head_places]
    is_uttered &= ~judgements["is_quoted"][verbs] & (trees.words["head"][verbs] == 0)
    is_uttered &= ~trees.words["is_passive"][verbs] & trees.words["is_clause"][verbs] & ~describes
    chosen = np.flatnonzero((roles != RELATION) & ~is_clause & ~is_uttered)
    reporting = np.flatnonzero(tokens.sources != NONE)
    sources, sentences = tokens.sources[reporting], tokens.sentences[reporting]
    entities, types = phrases.of(
        np.append(heads[chosen], sources),
        np.append(firsts[chosen], batch.offsets()[sentences]),
        np.append(lasts[chosen], batch.offsets()[sentences + 1] - 1),
        np.append(describes[chosen], np.zeros(len(sources), np.bool_)),
    )
    places = _scattered(len(rows), chosen, np.arange(len(chosen)))
    reporters = take(entities, _scattered(count, reporting, len(chosen) + np.arange(len(sources))))
    columns = {"speaker": pc.coalesce(reporters, phrases.speakers(tokens.predicates))}
    for name, role in (("subject", SUBJECT), ("object", OBJECT)):
        own = _scattered(count, rows[roles == role], places[roles == role])
        columns |= {f"{name}_entity": take(entities, own), f"{name}_type": take(types, own)}
    offsets, others = (
        offsets_of(np.bincount(rows[roles > OBJECT], minlength=count)),
        places[roles > OBJECT],
    )
    for name, values in (("others_entities", entities), ("others_types", types)):
        columns[name] = pa.ListArray.from_arrays(offsets, take(values, others))
    return columns


def _scattered(size: int, places: Array, values: Array) -> Array:
    result = np.full(size, NONE)
    result[places] = values
    return result
