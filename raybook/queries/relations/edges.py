"""Each event that counts, as an edge from one entity to another."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, offsets_of, owners_of
from raybook.documents.categorical import Categorical, flags
from raybook.documents.countries import country_named
from raybook.documents.lexicon import NOUN_TYPES, look_up
from raybook.documents.words import NONE, take
from raybook.learning.strings import hash_folded
from raybook.queries.relations.keys import entity_keys
from raybook.queries.relations.selection import Selection

Columns = Mapping[str, pa.Array]

# These say where only before a place. Others, such as "during" and "near", are never a target's.
_OF_PLACES = "in at on over across around through throughout within along"
_PREPOSITIONS = (
    *f"{_OF_PLACES} about against among as between by for from into of off onto".split(),
    *("to", "toward", "towards", "upon", "via", "with", "out of", "because of", "due to"),
)
_TIME = (
    r"(?i)(^|\s)(\d{4}s?|\d\d?:\d\d|[ap]\.?m\.?|noon|midnight|(mon|tues|wednes|thurs|fri|satur|sun)?days?|"
    r"(second|minute|hour|week|month|year|decade|night|morning|evening|moment|time|period|season)s?|"
    r"afternoon|weekend|century|spring|summer|autumn|winter|past|future|end|start|january|"
    r"february|march|april|may|june|july|august|september|october|november|december)$"
)
_PRONOUNS = (
    *("i", "me", "we", "us", "you", "he", "him", "she", "her", "it", "they", "them"),
    *(
        "myself",
        "ourselves",
        "yourself",
        "yourselves",
        "himself",
        "herself",
        "itself",
        "themselves",
    ),
)
# Where the preposition belongs to the verb, the place is what the relation is about.
_GOVERNED = pa.array(["invest in", "intervene in", "rely on", "depend on", "focus on", "spy on"])


def edge_schema(splits: Sequence[pa.Field]) -> pa.Schema:
    ends = [end + part for end in ("source", "target") for part in ("", "_key", "_type")]
    strings = [(name, pa.string()) for name in (*ends, "relation", "sentence_id", "doc_id", "text")]
    by = [(f"by{place}", field.type) for place, field in enumerate(splits)]
    return pa.schema([*strings, ("score", pa.float64()), *by])


def edges_of(events: Columns, selection: Selection, counts: Counter[str]) -> pa.RecordBatch:
    """`counts` says why the other events do not count."""
    counts["events"] += len(events["text"])
    predicates = [it.lower() for it in selection.predicates]
    is_counted = _among(events["factuality"], selection.counted_factualities)
    counts["other_factuality"] += int((~is_counted).sum())
    if not predicates:
        is_verbless = _among(events["construction"], ["possessive", "apposition"])
        counts["verbless"] += int((is_counted & is_verbless).sum())
        is_counted &= ~is_verbless
    events = {name: values.filter(is_counted) for name, values in events.items()}
    edges, has_both = _ends(events)
    is_known = flags(pc.and_(edges["source"].is_valid(), edges["target"].is_valid()))
    is_wanted = np.ones(len(is_known), np.bool_)
    if predicates:
        is_wanted = _among(events["predicate"], predicates) | _among(edges["relation"], predicates)
    counts["one_sided"] += int((is_wanted & ~has_both).sum())
    counts["unresolved"] += int((is_wanted & has_both & ~is_known).sum())
    carried = (
        name
        for name in events
        if name in ("sentence_id", "doc_id", "text", "score") or name[:2] == "by"
    )
    edges |= {name: events[name] for name in carried}
    edges = {name: values.filter(is_wanted & is_known) for name, values in edges.items()}
    for end in ("source", "target"):
        edges[end], edges[f"{end}_type"] = _renamed(edges[end], edges[f"{end}_type"], selection)
        edges[f"{end}_key"] = entity_keys(edges[end])
    rows = pa.record_batch(edges)
    is_loop = flags(pc.equal(rows["source_key"], rows["target_key"]))
    if is_loop.any():
        is_loop &= _has_coreferent_ends(events)[is_wanted & is_known]
    counts["reflexive"] += int(is_loop.sum())
    return rows.filter(_fits(rows, selection) & ~is_loop)


def _has_coreferent_ends(events: Columns) -> Flags:
    """Whether ends with equal entities would be one thing, unlike in "Proteins bind proteins".

    They are if one is a pronoun, or another phrase for a named subject: "Joe became the boss".
    """
    owners, others = owners_of(_offsets(events["others"])), events["others"].flatten()
    has_pronoun = _among(events["subject"], _PRONOUNS) | _among(events["object"], _PRONOUNS)
    has_pronoun[owners[_among(others.field("text"), _PRONOUNS)]] = True
    is_reworded = flags(pc.not_equal(events["subject"], events["object"]))
    return has_pronoun | is_reworded & flags(events["subject_type"].is_valid())


def _ends(events: Columns) -> tuple[dict[str, pa.Array], Flags]:
    """The source, relation and target of each event, and whether it has two ends at all."""
    has_subject, has_object = (
        flags(pc.or_(events[part].is_valid(), events[f"{part}_entity"].is_valid()))
        for part in ("subject", "object")
    )
    others = _first_prepositional(events, has_subject != has_object)
    is_direct, prepositions = (
        has_subject & has_object,
        take(events["others"].flatten().field("role"), others),
    )
    edges = {
        "relation": pc.coalesce(
            pc.binary_join_element_wise(events["predicate"], prepositions, " "), events["predicate"]
        )
    }
    for ending, single, plural in (("", "entity", "entities"), ("_type", "type", "types")):
        subjects, objects = events[f"subject_{single}"], events[f"object_{single}"]
        edges[f"source{ending}"] = pc.if_else(has_subject, subjects, objects)
        of_others = take(_by_other(events, f"others_{plural}"), others)
        edges[f"target{ending}"] = pc.if_else(is_direct, objects, of_others)
    return edges, is_direct | (others != NONE)


def _first_prepositional(events: Columns, is_open: Flags) -> Array:
    """For each open event, the place among all `others` of its first phrase that is a target."""
    owners, roles = owners_of(_offsets(events["others"])), events["others"].flatten().field("role")
    # With a clause, the verb has a second argument: "said in a statement that ...".
    is_open = is_open & (np.bincount(owners, _among(roles, ["clause", "that"]), len(is_open)) == 0)
    chosen = np.flatnonzero(is_open[owners] & _among(roles, _PREPOSITIONS))
    roles, types = roles.take(chosen), _by_other(events, "others_types").take(chosen)
    entities = Categorical(_by_other(events, "others_entities").take(chosen))
    heads = pc.replace_substring_regex(entities.distinct, r"^.* | of .*", "")
    nouns = look_up("noun_type", hash_folded(heads))[entities.codes]
    is_untyped, is_name = flags(types.is_null()), entities.matches(r"^\p{Lu}\p{Ll}")
    is_time = _among(types, ["date", "time"]) | is_untyped & entities.matches(_TIME)
    is_place = _among(types, ["gpe", "loc", "fac"])
    is_place |= is_untyped & np.where(
        is_name, _among(roles, ["in", "at"]), nouns == NOUN_TYPES.index("place")
    )
    relations = pc.binary_join_element_wise(events["predicate"].take(owners[chosen]), roles, " ")
    is_place &= _among(roles, _OF_PLACES.split()) & ~flags(pc.is_in(relations, _GOVERNED))
    chosen, first = chosen[~is_time & ~is_place][::-1], np.full(len(is_open), NONE)
    first[owners[chosen]] = chosen
    return first


def _by_other(events: Columns, column: str) -> pa.Array:
    """A list column's items, one for each of `others`; null where the lists' lengths differ."""
    wanted, given = _offsets(events["others"]), _offsets(events[column])
    owners = owners_of(wanted)
    places = np.arange(wanted[-1]) + (given - wanted)[owners]
    return take(
        events[column].flatten(),
        np.where((np.diff(wanted) == np.diff(given))[owners], places, NONE),
    )


def _offsets(lists: pa.Array) -> Array:
    return offsets_of(pc.list_value_length(lists).fill_null(0).to_numpy())


def _renamed(names: pa.Array, types: pa.Array, selection: Selection) -> tuple[pa.Array, pa.Array]:
    if not selection.aliases:
        return names, types
    fields = selection.aliases.renamed(
        selection.aliases.rows_of(names), {"name": names, "type": types}
    )
    return fields["name"], fields["type"]


def _fits(edges: pa.RecordBatch, selection: Selection) -> Flags:
    fits = np.ones(len(edges), np.bool_)
    if selection.entities:
        names = pa.array(
            [*selection.entities, *filter(None, map(country_named, selection.entities))]
        )
        renamed, _ = _renamed(names, pa.nulls(len(names), pa.string()), selection)
        keys = entity_keys(pa.concat_arrays([names, renamed]))
        # "Korin" asks for Korin Corp too.
        keys = pa.concat_arrays([keys, pc.binary_join_element_wise(keys, "co", " ")])
        fits &= flags(pc.or_(*(pc.is_in(edges[end], keys) for end in ("source_key", "target_key"))))
    if selection.types:
        is_typed = np.zeros(len(edges), np.bool_)
        for wanted in selection.types:
            source, colon, target = wanted.lower().partition(":")
            ends = (("source_type", source), ("target_type", target if colon else source))
            one, other = (_among(edges[end], [kind]) | (not kind) for end, kind in ends)
            is_typed |= one & other if colon else one | other
        fits &= is_typed
    return fits


def _among(values: pa.Array, wanted: Sequence[str]) -> Flags:
    """Whatever their case."""
    encoded = values.dictionary_encode()
    return flags(
        pc.is_in(pc.utf8_lower(encoded.dictionary), pa.array(wanted)).take(encoded.indices)
    )
