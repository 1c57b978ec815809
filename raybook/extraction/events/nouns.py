"""Which nouns name events, and which phrase has which role in them.

Each phrase that is linked to a noun of the lexicon is a candidate, and a classifier gives it one of
PropBank's roles, or none. `jobs/event_rules/fit.py` learns the lexicon and the weights.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags
from raybook.extraction.clauses.lexicon import (
    BY,
    DATE,
    DEFINITE,
    HYPHEN,
    LINKER,
    MODIFIER,
    NAME,
    NOUN,
    NUMBER,
    OF,
    PLURAL,
    PRONOUN,
    TO,
)
from raybook.extraction.clauses.tree import ADJUNCT, ARGUMENT, COMPLEMENT, CONJUNCT, PART, RELATIVE
from raybook.extraction.events.classifier import (
    Attribute,
    Classifier,
    TreeWords,
    best_of_each,
    first_that_holds,
    symbols,
)

LEXICON = files("raybook.extraction.events") / "nouns.tsv"
NOUN_ROLES = Classifier(
    "noun_roles.tsv",
    classes=("none", "ARG0", "ARG1", "later"),
    templates=(
        *("link", "noun", "link marker", "link marker kind", "link marker noun"),
        *("link marker shape", "link marker valency", "link marker frame", "link determiner kind"),
        *("link argument", "link host", "link host noun", "link host determiner"),
        *("shape determiner", "link shape valency", "link frame valency"),
    ),
)
# A noun names an event if some role is this likely. One that is spelt like its verb, as "block" and
# "task" are, more often names a thing. Its other role then needs less.
EVENT_ABOVE, SAME_AS_VERB_ABOVE, ROLE_ABOVE = 0.48, 0.65, 0.3

# How a candidate is linked to its noun.
_LINKS = (
    *("possessor", "compound", "adjective", "of", "preposition", "clause"),  # under the noun
    *("subject of host", "object of host", "preposition of host", "head"),  # outside its phrase
)
_SHAPES = ("same as verb", "ing", "ion", "ment", "derived")
_VALENCIES = ("no agent", "intransitive", "unaccusative", "transitive")


class NounLexicon(NamedTuple):
    nouns: pa.Array
    verbs: pa.Array
    shapes: Array
    valencies: Array
    is_thing: Flags  # more often than it is an event


class NounCandidates(NamedTuple):
    """Places among the words."""

    nouns: Array
    arguments: Array
    markers: Array
    hosts: Array  # the word whose argument the noun is
    links: Array
    entries: Array  # the noun's place in the lexicon


def assign_noun_roles(words: TreeWords) -> None:
    """Fill in `noun_subject` and `noun_object`, each with the noun's likeliest candidate."""
    found = noun_candidates(words)
    probabilities = NOUN_ROLES.probabilities(noun_attributes(words, found))
    numbers, likeliest = found.arguments - words.starts[found.nouns], probabilities[:, 1:].max(1)
    is_like_verb = noun_lexicon().shapes[found.entries] == _SHAPES.index("same as verb")
    is_sure = probabilities[:, 1:3].max(1) > np.where(is_like_verb, SAME_AS_VERB_ABOVE, EVENT_ABOVE)
    is_event = _of_any(found.nouns, is_sure)
    is_event &= ~noun_lexicon().is_thing[found.entries] | _has_both_roles(found, probabilities)
    for field, role in (("noun_subject", "ARG0"), ("noun_object", "ARG1")):
        own = probabilities[:, NOUN_ROLES.classes.index(role)]
        chosen = best_of_each(found.nouns, own, is_event & (own > ROLE_ABOVE) & (own == likeliest))
        words[field][found.nouns[chosen]] = numbers[chosen]
    # In "tumour growth" the tumour is the subject, as it is in "the tumour grows".
    nouns, valencies = found.nouns[chosen], noun_lexicon().valencies[found.entries[chosen]]
    is_theme = np.isin(valencies, [_VALENCIES.index("no agent"), _VALENCIES.index("unaccusative")])
    is_theme &= ~words["is_clause"][found.arguments[chosen]] & (words["noun_subject"][nouns] == 0)
    moved = nouns[is_theme]
    words["noun_subject"][moved], words["noun_object"][moved] = words["noun_object"][moved], 0


def _has_both_roles(found: NounCandidates, probabilities: Array) -> Flags:
    """For each candidate, whether its noun is like that of "the effect of salt on growth"."""
    is_agent, is_patient = probabilities[:, 1:3].T > EVENT_ABOVE
    return _of_any(found.nouns, is_agent) & _of_any(found.nouns, is_patient)


def _of_any(nouns: Array, is_chosen: Flags) -> Flags:
    """For each candidate, whether any one of its noun is chosen."""
    has_one = np.zeros(nouns.max(initial=0) + 1, np.bool_)
    has_one[nouns[is_chosen]] = True
    return has_one[nouns]


def verbs_of_nouns(lemmas: pa.Array) -> pa.Array:
    lexicon = noun_lexicon()
    return pc.coalesce(lexicon.verbs.take(pc.index_in(lemmas, lexicon.nouns)), lemmas)


def noun_candidates(words: TreeWords) -> NounCandidates:
    known = pc.index_in(words.lemmas, noun_lexicon().nouns).fill_null(-1).to_numpy()
    entries = known[words.lemma_numbers]
    listed = np.flatnonzero(entries >= 0)
    is_common = words["category"][listed] & (NOUN | NAME | PRONOUN) == NOUN
    nouns, entries[listed[~is_common]] = listed[is_common], -1

    _raise_agents(words, entries)
    heads, follow, hosts = words.heads, words.follow, np.zeros(len(entries), np.int64)
    above = np.where(words["relation"][nouns] == CONJUNCT, heads[heads[nouns]], heads[nouns])
    is_linked = words.has("category", above, LINKER) & ~words["is_clause"][above]
    hosts[nouns] = host = np.where(is_linked, heads[above], above)
    found = []

    def add(link: str, chosen: Flags, own: Array, arguments: Array, markers: Array) -> None:
        chosen = chosen & (arguments > 0) & (arguments != own)
        chosen &= ~words.has("category", arguments, DATE | NUMBER)
        own, links = own[chosen], np.full(chosen.sum(), _LINKS.index(link))
        found.append((own, arguments[chosen], markers[chosen], hosts[own], links, entries[own]))

    children = np.flatnonzero(entries[heads] >= 0)
    own, relations, blank = heads[children], words["relation"][children], np.zeros_like(children)
    category, is_adjunct = words["category"][children], relations == ADJUNCT
    is_adjective = (category & MODIFIER != 0) & (words["incorporated"][children] == 0)
    is_infinitive = (relations == RELATIVE) & words.has("auxiliaries", children, TO)
    is_prefix = words.has("form", children + 1, HYPHEN) & (children + 2 == own)  # "co-injection"
    add("possessor", is_adjunct & (words["possesses"][children] > 0), own, children, blank)
    add("compound", (relations == PART) & (category & NOUN != 0) & ~is_prefix, own, children, blank)
    add("adjective", is_adjunct & is_adjective & (children < own), own, children, blank)
    add("of", relations == ARGUMENT, own, children, follow("marker", children))
    add(
        "preposition",
        is_adjunct & (category & LINKER != 0),
        own,
        follow("arg2", children),
        children,
    )
    add("clause", (relations == COMPLEMENT) | is_infinitive, own, children, blank)

    markers, is_clause, follower = (
        np.where(is_linked, above, 0),
        words["is_clause"][host],
        nouns + 1,
    )
    is_beside = words.has("category", follower, LINKER) & (heads[follower] == host) & is_clause
    add("subject of host", is_clause, nouns, follow("subject", host), markers)
    add("object of host", is_clause, nouns, follow("arg3", host), np.zeros_like(nouns))
    add("object of host", is_clause & is_linked, nouns, follow("arg2", host), markers)
    add("preposition of host", is_beside, nouns, follow("arg2", follower), follower)
    add("head", words.has("category", host, NOUN), nouns, host, markers)
    return NounCandidates(*map(np.concatenate, zip(*found, strict=True)))


def _raise_agents(words: TreeWords, entries: Array) -> None:
    """Move the "by" of "the seizure of the farm by the bank" from "farm" to "seizure"."""
    heads, same = words.heads, _SHAPES.index("same as verb")
    by = np.flatnonzero(words["form"] & BY)
    own = entries[heads[by]]
    is_derived = (own >= 0) & (noun_lexicon().shapes[own] != same)
    by = by[(words["relation"][by] == ADJUNCT) & ~is_derived]
    by = by[words["relation"][heads[by]] == ARGUMENT]
    above = heads[heads[by]]
    above = np.where(words.has("form", above, OF), heads[above], above)
    is_raised = entries[above] >= 0
    by, nouns = by[is_raised], above[is_raised]
    heads[by], words["head"][by] = nouns, nouns - words.starts[nouns]
    np.maximum.at(words["last_child"], nouns, by - words.starts[by])


def noun_attributes(words: TreeWords, found: NounCandidates) -> dict[str, Attribute]:
    lexicon, determiners = noun_lexicon(), words.follow("determiner", found.nouns)
    determiner = {
        "possessed": words["possesses"][determiners],
        "definite": words.has("form", determiners, DEFINITE),
        "indefinite": determiners,
        "plural": words.has("tag", found.nouns, PLURAL),
    }
    return {
        "link": symbols(_LINKS, found.links),
        "noun": words.lemma(found.nouns),
        "argument": words.lemma(found.arguments),
        "marker": words.lemma(found.markers),
        "host": words.lemma(found.hosts),
        "kind": words.kind(found.arguments),
        "determiner": first_that_holds(determiner),
        "shape": symbols(_SHAPES, lexicon.shapes[found.entries]),
        "valency": symbols(_VALENCIES, lexicon.valencies[found.entries]),
        "frame": _frames(words, found),
    }


def _frames(words: TreeWords, found: NounCandidates) -> Attribute:
    """Which of four dependents each candidate's noun has."""
    is_inside = found.links <= _LINKS.index("clause")
    tests = {
        "possessor": found.links == _LINKS.index("possessor"),
        "compound": found.links == _LINKS.index("compound"),
        "of": is_inside & words.has("form", found.markers, OF),
        "by": is_inside & words.has("form", found.markers, BY),
    }
    frames = np.zeros(len(words.starts), np.int8)
    for bit, test in enumerate(tests.values()):
        frames[found.nouns[test]] |= 1 << bit
    subsets = range(1 << len(tests))
    names = ["+".join(it for bit, it in enumerate(tests) if bits >> bit & 1) for bits in subsets]
    return symbols(names, frames[found.nouns])


def base_forms(forms: pa.Array) -> pa.Array:
    """The verb of each of a few regular participles in lower case. Other words stay as they are."""
    return pa.array([_participles().get(it, it) for it in forms.to_pylist()], pa.string())


@cache
def _participles() -> dict[str, str]:
    table = {}
    for verb in sorted(noun_lexicon().verbs.unique().to_pylist()):
        for ending in ("ed", "ing"):
            table[verb.removesuffix("e") + ending] = table[verb + verb[-1] + ending] = verb
    return table


@cache
def noun_lexicon() -> NounLexicon:
    _, *rows = (line.split("\t") for line in LEXICON.read_text("utf-8").splitlines())
    nouns, verbs, valencies, readings = zip(*rows, strict=True)
    shapes = np.array(list(map(_shape, nouns, verbs)))
    numbers = np.array(list(map(_VALENCIES.index, valencies)))
    return NounLexicon(
        pa.array(nouns), pa.array(verbs), shapes, numbers, np.array(readings) == "thing"
    )


def _shape(noun: str, verb: str) -> int:
    if noun == verb:
        return _SHAPES.index("same as verb")
    return _SHAPES.index(next(filter(noun.endswith, ("ing", "ion", "ment")), "derived"))
