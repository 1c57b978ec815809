"""The understood subject of a verb to which the graph gives none: "She called to ask a favour".

A classifier chooses among the rules' own answer and the phrases of the clauses nearby.
"""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.clauses.lexicon import BASE, BE, NOUN, NUMBER
from raybook.extraction.events.classifier import (
    Attribute,
    Classifier,
    TreeWords,
    best_of_each,
    first_that_holds,
    symbols,
)

CONTROLLERS = Classifier(
    "controllers.tsv",
    classes=("no", "yes"),
    templates=(
        *("link", "link relation inflection", "link agreement inflection", "link head inflection"),
        *("link host", "link kind agreement", "link argument", "link side relation"),
        *("link voice relation", "verb", "link head", "link distance agreement"),
    ),
)
# What the rules chose needs less, since PropBank leaves many understood subjects unlabelled.
KEEP_ABOVE, ADD_ABOVE = 0.15, 0.6

_LINKS = (
    *("rule", "subject of host", "object of host", "recipient of host", "agent of host"),
    *("subject above host", "head", "previous subject"),
)


class ControlCandidates(NamedTuple):
    """Places among the words."""

    verbs: Array
    arguments: Array
    hosts: Array
    links: Array


def assign_controllers(words: TreeWords) -> None:
    found = control_candidates(words)
    probabilities = CONTROLLERS.probabilities(control_attributes(words, found))[:, 1]
    bounds = np.where(found.links == _LINKS.index("rule"), KEEP_ABOVE, ADD_ABOVE)
    chosen = best_of_each(found.verbs, probabilities - bounds, probabilities > bounds)
    verbs = found.verbs[chosen]
    words["subject"][found.verbs] = 0
    words["subject"][verbs] = found.arguments[chosen] - words.starts[verbs]


def control_candidates(words: TreeWords) -> ControlCandidates:
    clauses, follow = words.clauses, words.follow
    is_open = (words["arg1"][clauses] == 0) & (words["copula"][clauses] == 0)
    is_open &= ~words["is_passive"][clauses] & ~words.has("form", clauses, BE)
    # A bare verb at the top is an imperative, and a raised subject is the graph's own.
    is_open &= (words["head"][clauses] > 0) | ~words.has("tag", clauses, BASE)
    raised = follow("subject", follow("arg2", clauses))
    is_open &= (
        (raised == 0) | (raised != follow("arg1", follow("arg2", clauses))) | (raised > clauses)
    )
    verbs, previous = clauses[is_open], np.append(0, clauses)[:-1][is_open]
    previous = np.where(words.starts[previous] == words.starts[verbs], previous, 0)
    hosts = words.clause_above(verbs)
    arguments = np.array(
        [
            *(follow("subject", verbs), follow("subject", hosts)),
            *(follow(field, hosts) for field in ("arg2", "arg3", "arg1")),
            follow("subject", words.clause_above(hosts)),
            *(words.heads[verbs], follow("subject", previous)),
        ]
    )
    is_usable = words.has("category", arguments, NOUN | NUMBER) & (
        arguments != follow("arg2", verbs)
    )
    for link in range(1, len(_LINKS)):  # A phrase is a candidate once, by its first link.
        is_usable[link] &= (arguments[:link] != arguments[link]).all(axis=0)
    links, chosen = np.nonzero(is_usable)
    return ControlCandidates(verbs[chosen], arguments[links, chosen], hosts[chosen], links)


def control_attributes(words: TreeWords, found: ControlCandidates) -> dict[str, Attribute]:
    verbs, arguments, hosts, links = found
    distances, subjects = np.abs(verbs - arguments), words.follow("subject", verbs)
    agreement = {
        "subject of host": arguments == words.follow("subject", hosts),
        "no rival": subjects == 0,
    }
    side = {
        "no host": hosts == 0,
        "between": (hosts < arguments) & (arguments < verbs),
        "before": arguments < verbs,
    }
    return {
        "link": symbols(_LINKS, links),
        "verb": words.lemma(verbs),
        "argument": words.lemma(arguments),
        "head": words.lemma(words.heads[verbs]),
        "host": words.lemma(hosts),
        "relation": words.relation(verbs),
        "inflection": words.inflection(verbs),
        "kind": words.kind(arguments),
        "agreement": first_that_holds(agreement),
        "side": first_that_holds(side),
        "voice": first_that_holds(
            {
                "passive": words["is_passive"][hosts],
                "copula": words["copula"][hosts],
                "be": words.has("form", hosts, BE),
            }
        ),
        "distance": first_that_holds({f"under {it}": distances < it for it in (3, 6, 12, 24)}),
    }
