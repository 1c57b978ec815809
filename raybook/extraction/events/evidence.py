"""The last word on clauses for which the rules have a reason, and no particular doubt.

A classifier estimates whether people take such a clause to have happened. It lets a weak reason
count where that is very likely, and overrules a good one where it is not. It never overrules a
plain statement, and never lifts a doubt.
"""

import numpy as np

from raybook.corpus.arrays import Array, Flags
from raybook.extraction.clauses.lexicon import (
    BASE,
    FINITE,
    PARTICIPLE,
    PRETERITE,
    PRONOUN,
    READER,
    THIRD_PERSON,
)
from raybook.extraction.clauses.tree import CONJUNCT
from raybook.extraction.events.classifier import (
    Attribute,
    Classifier,
    TreeWords,
    first_that_holds,
    symbols,
)
from raybook.extraction.events.doubts import (
    COMMAND,
    CONDITION,
    FUTURE,
    POSSIBLE,
    QUESTION,
    REPORTED,
    UNCLEAR,
    WEAK,
    Rule,
)
from raybook.extraction.events.signatures import Complement

EVIDENCE = Classifier(
    "evidence.tsv",
    classes=("no", "yes"),
    templates=(
        *("verb", "verb inflection", "tag", "previous", "previous_tag", "next"),
        *("subject inflection", "object inflection", "head inflection", "host relation"),
        *("reason kind inflection", "reason voice kind", "host_doubt", "main_inflection"),
        *("context", "reader", "modal", "past"),
    ),
)
# The probability from which a clause is a fact, with a weak reason and with a good one.
WEAK_ABOVE, GOOD_ABOVE = 0.72, 0.74


def weigh_evidence(words: TreeWords, judgements: Array) -> None:
    """Turn each `WEAK` into no doubt or into `UNCLEAR`."""
    clauses, doubts = reasoned_clauses(words, judgements), judgements["doubts"]
    is_weak = doubts[clauses] & WEAK != 0
    is_open = is_weak | ~_is_plain(words, judgements, clauses)
    clauses, is_weak = clauses[is_open], is_weak[is_open]
    truth = EVIDENCE.probabilities(evidence_attributes(words, judgements, clauses))[:, 1]
    holds = truth > np.where(is_weak, WEAK_ABOVE, GOOD_ABOVE)
    doubts[clauses[holds]] &= ~WEAK
    doubts[clauses[~holds]] |= WEAK
    judgements["rule"][clauses[holds == is_weak]] = Rule.weigh_evidence
    unsettled = words.clauses[doubts[words.clauses] & WEAK != 0]
    doubts[unsettled] = doubts[unsettled] & ~WEAK | UNCLEAR


def _is_plain(words: TreeWords, judgements: Array, clauses: Array) -> Flags:
    """Whether a clause is a main one with a tense that states, or its governor entails it.

    "You turn left" may instruct, and "I am leaving" may announce.
    """
    is_main = (words["head"][clauses] == 0) | (words["relation"][clauses] == CONJUNCT)
    is_tensed = words.has("tag", clauses, PRETERITE | PARTICIPLE | THIRD_PERSON)
    is_tensed |= words["copula"][clauses] > 0
    subjects = words.follow("subject", clauses)
    is_impersonal = (subjects > 0) & ~words.has("category", subjects, PRONOUN)
    is_tensed |= is_impersonal & words.has("tag", clauses, FINITE | BASE)
    is_entailed = judgements["rule"][clauses] == Rule.complement_doubts
    is_entailed &= judgements["complement"][clauses] <= Complement.PASSIVE_INFINITIVE
    return (is_main & is_tensed) | is_entailed


def reasoned_clauses(words: TreeWords, judgements: Array) -> Array:
    return words.clauses[judgements["doubts"][words.clauses] & ~(WEAK | REPORTED) == 0]


def evidence_attributes(
    words: TreeWords, judgements: Array, clauses: Array
) -> dict[str, Attribute]:
    hosts, subjects = words.clause_above(clauses), words.follow("subject", clauses)
    doubts, everyone = judgements["doubts"], words.clauses
    is_weak = doubts[clauses] & WEAK != 0
    reasons = [f"{strength} {rule.name}" for strength in ("good", "weak") for rule in Rule]
    earlier = np.append(0, everyone)[np.searchsorted(everyone, clauses)]
    earlier = np.where(words.starts[earlier] == words.starts[clauses], earlier, 0)
    context = {
        "first clause": earlier == 0,
        "after a command": doubts[earlier] & (COMMAND | QUESTION),
        "after a supposition": doubts[earlier] & (CONDITION | POSSIBLE | FUTURE),
        "after the past": words.has("tag", earlier, PRETERITE),
    }
    host_doubt = {"no host": hosts == 0, "none": doubts[hosts] == 0, "weak": doubts[hosts] & WEAK}
    is_readers = words.has("lemma", words.follow("subject", everyone), READER)
    return {
        "reason": symbols(reasons, is_weak * len(Rule) + judgements["rule"][clauses]),
        "verb": words.lemma(clauses),
        "previous": words.lemma(clauses - 1),
        "next": words.lemma(clauses + 1),
        "subject": words.lemma(subjects),
        "head": words.lemma(words.heads[clauses]),
        "host": words.lemma(hosts),
        "kind": words.kind(subjects),
        "object": words.kind(words.follow("arg2", clauses)),
        "relation": words.relation(clauses),
        "inflection": words.inflection(clauses),
        "main_inflection": words.inflection(_main_clauses(words, clauses)),
        "tag": words.tag(clauses),
        "previous_tag": words.tag(clauses - 1),
        "context": first_that_holds(context),
        "host_doubt": first_that_holds(host_doubt),
        "voice": first_that_holds({"passive": words["is_passive"][clauses]}),
        "reader": _sides(words, clauses, is_readers),
        "modal": _sides(words, clauses, words["modal"][everyone] > 0),
        "past": _sides(words, clauses, words.has("tag", everyone, PRETERITE)),
    }


def _main_clauses(words: TreeWords, clauses: Array) -> Array:
    while (hosts := words.clause_above(clauses)).any():
        clauses = np.where(hosts > 0, hosts, clauses)
    return clauses


def _sides(words: TreeWords, clauses: Array, is_chosen: Flags) -> Attribute:
    """On which sides of each clause its sentence has one of the chosen among all clauses."""
    chosen = np.concatenate([[0], words.clauses[is_chosen], [0]])
    earlier = chosen[np.searchsorted(chosen[1:-1], clauses)]
    later = chosen[np.searchsorted(chosen[1:-1], clauses, "right") + 1]
    is_before, is_after = (
        (other > 0) & (words.starts[other] == words.starts[clauses]) for other in (earlier, later)
    )
    return symbols(("neither", "before", "after", "both"), is_before + 2 * is_after)
