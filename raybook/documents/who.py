"""The step that fills `quotations`, and completes `mentions` with entities, pronouns and nouns."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array
from raybook.corpus.schema import MENTIONS, QUOTATIONS
from raybook.documents.categorical import flags
from raybook.documents.documents import Documents
from raybook.documents.mentions import Kind, Mentions
from raybook.documents.quotations import by_sentence, find_quotations
from raybook.documents.resolution import Resolution, resolve
from raybook.documents.terms import Terms
from raybook.documents.words import NONE, take


def resolve_references(documents: Documents) -> None:
    words, batch = documents.words, documents.batch
    quotations = find_quotations(documents)
    owners, starts, ends = by_sentence(words, quotations)
    speakers: dict[str, pa.Array] = {}
    if batch[MENTIONS].null_count < len(batch) and len(mentions := Mentions(documents, quotations)):
        resolution = resolve(mentions)
        entities = _Entities(mentions, resolution)
        speakers = entities.fields(resolution.speakers[owners])
        documents.fill(MENTIONS, _mention_column(mentions, resolution, entities))
    missing = np.zeros(len(batch), np.bool_)
    documents.fill(QUOTATIONS, words.span_column(QUOTATIONS, starts, ends, speakers, missing))


class _Entities:
    """Those that the model has named, and any other that is referred to."""

    def __init__(self, m: Mentions, resolution: Resolution) -> None:
        referents, named = resolution.referents, m.named
        is_listed = np.zeros(len(m) + 1, np.bool_)
        is_listed[referents[referents != np.arange(len(m))]] = is_listed[resolution.speakers] = True
        is_listed[referents[m.of_names(named.is_found | flags(named.types.is_valid()))]] = True
        roots = np.flatnonzero(is_listed[:-1])
        self.positions = np.full(len(m) + 1, NONE)  # by mention, the entity that it begins
        self.positions[roots] = np.arange(len(roots))
        self._numbers = pa.array(
            np.arange(len(roots)) - np.searchsorted(m.document[roots], m.document[roots])
        )
        self._names, self.types = (
            take(named.names, m.names[roots]),
            take(named.types, m.names[roots]),
        )
        is_gendered = np.isin(roots, referents[(m.kinds == Kind.HE) | (m.kinds == Kind.SHE)])
        is_person = is_gendered & flags(self._names.is_valid()) & flags(self.types.is_null())
        self.types = pc.if_else(is_person, "PERSON", self.types)
        self._terms, nouns = take(named.terms, m.names[roots]), roots[m.is_noun[roots]]
        if len(nouns):
            sentences, offsets = m.sentences[nouns], m.words.offsets
            terms = Terms(m.words).of(
                m.heads[nouns], offsets[sentences], offsets[sentences + 1] - 1
            )
            self._terms = pc.replace_with_mask(self._terms, m.is_noun[roots], terms)

    def fields(self, referents: Array) -> dict[str, pa.Array]:
        columns = {
            "entity": self._numbers,
            "name": self._names,
            "term": self._terms,
            "type": self.types,
        }
        return {name: take(values, self.positions[referents]) for name, values in columns.items()}


def _mention_column(m: Mentions, resolution: Resolution, entities: _Entities) -> pa.Array:
    words, referents = m.words, resolution.referents
    is_third_person = (m.kinds >= Kind.HE) & (m.kinds <= Kind.THEY)
    chosen = np.flatnonzero((entities.positions[referents] != NONE) | is_third_person)
    fields = entities.fields(referents[chosen])
    is_name = m.is_name[chosen] & flags(fields["type"].is_valid())
    fields["kind"] = pc.if_else(is_name, "name", pc.if_else(m.forms[chosen] > 0, "pronoun", "noun"))
    # An unresolved pronoun's score is the probability that its best candidate was wrong.
    scores = np.where(referents == NONE, 1 - resolution.scores, resolution.scores)
    fields["score"] = pa.array(
        np.where(m.is_name, m.of_names(m.named.scores), scores)[chosen], pa.float32()
    )

    given, (starts, ends) = words.batch.flat(MENTIONS), words.spans(MENTIONS)
    values = np.flatnonzero(flags(pc.equal(given.field("kind"), "value")))
    starts, ends = (
        np.append(m.starts[chosen], starts[values]),
        np.append(m.ends[chosen], ends[values]),
    )
    order = np.lexsort((-ends, starts))
    for name, own in fields.items():
        fields[name] = pa.concat_arrays(
            [own.cast(given.field(name).type), given.field(name).take(values)]
        ).take(order)
    missing = flags(words.batch[MENTIONS].is_null())
    return words.span_column(MENTIONS, starts[order], ends[order], fields, missing)
