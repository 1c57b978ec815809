"""The last word on clauses for which the rules have a reason, and no particular doubt.

A classifier estimates whether people take such a clause to have happened. It lets a weak reason
count where that is very likely, and overrules a good one where it is not. It never overrules a
plain main clause, and never lifts a doubt.
"""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.clauses.lexicon import BE, ING, PRETERITE, THIRD_PERSON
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

EVIDENCE = Classifier(
    "evidence.tsv",
    classes=("no", "yes"),
    templates=(
        *("reason", "reason inflection", "reason relation inflection", "subject inflection"),
        *("reason kind inflection", "head inflection", "verb", "verb inflection", "previous"),
        *("inflection above relation", "reason above", "host relation", "object inflection"),
        *("context inflection", "next", "reason voice kind"),
    ),
)
WEAK_ABOVE, GOOD_ABOVE = 0.82, 0.84


def weigh_evidence(words: TreeWords, judgements: Array) -> None:
    """Turn each `WEAK` into no doubt or into `UNCLEAR`."""
    clauses, doubts = reasoned_clauses(words, judgements), judgements["doubts"]
    truth = EVIDENCE.probabilities(evidence_attributes(words, judgements, clauses))[:, 1]
    is_weak = doubts[clauses] & WEAK != 0
    is_plain = (words["head"][clauses] == 0) | (
        judgements["rule"][clauses] == Rule.complement_doubts
    )
    is_plain |= words.has("tag", clauses, PRETERITE | THIRD_PERSON) & (
        words["relation"][clauses] == CONJUNCT
    )
    is_plain &= ~words.has("auxiliaries", clauses, BE) | ~words.has("tag", clauses, ING)
    holds = np.where(is_weak, truth > WEAK_ABOVE, is_plain | (truth > GOOD_ABOVE))
    # The graph has lost whatever governs a second main clause that nothing sets off.
    is_later = np.append(False, np.diff(words.starts[words.clauses]) == 0)
    is_later = is_later[np.searchsorted(words.clauses, clauses)]
    holds &= ~(is_weak & is_later & (words["head"][clauses] == 0) & ~words["is_top"][clauses])
    doubts[clauses[holds]] &= ~WEAK
    doubts[clauses[~holds]] |= WEAK
    judgements["rule"][clauses[holds == is_weak]] = Rule.weigh_evidence
    unsettled = words.clauses[doubts[words.clauses] & WEAK != 0]
    doubts[unsettled] = doubts[unsettled] & ~WEAK | UNCLEAR


def reasoned_clauses(words: TreeWords, judgements: Array) -> Array:
    return words.clauses[judgements["doubts"][words.clauses] & ~(WEAK | REPORTED) == 0]


def evidence_attributes(
    words: TreeWords, judgements: Array, clauses: Array
) -> dict[str, Attribute]:
    hosts, subjects = words.clause_above(clauses), words.follow("subject", clauses)
    is_weak = judgements["doubts"][clauses] & WEAK != 0
    reasons = [f"{strength} {rule.name}" for strength in ("good", "weak") for rule in Rule]
    earlier = np.append(0, words.clauses)[np.searchsorted(words.clauses, clauses)]
    earlier = np.where(words.starts[earlier] == words.starts[clauses], earlier, 0)
    context = {
        "first clause": earlier == 0,
        "after a command": judgements["doubts"][earlier] & (COMMAND | QUESTION),
        "after a supposition": judgements["doubts"][earlier] & (CONDITION | POSSIBLE | FUTURE),
        "after the past": words.has("tag", earlier, PRETERITE),
    }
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
        "above": words.inflection(hosts),
        "context": first_that_holds(context),
        "voice": first_that_holds({"passive": words["is_passive"][clauses]}),
    }
