"""How likely a row is to be right: a logistic regression over a few features of its shape.

`jobs/benchmarks/fit_event_score.py` fits the weights. No feature reads the parser's own scores,
so a graph gives the same rows whichever model made it and whichever format stored it.
"""

import json
from functools import cache
from importlib.resources import files

import numpy as np

from raybook.corpus.arrays import Array
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.lexicon import ING, NAME, PRONOUN, TO, VERB
from raybook.extraction.clauses.tree import ADJUNCT, COMPLEMENT, CONJUNCT, RELATIVE
from raybook.extraction.events.event_rows import EventRows
from raybook.extraction.events.slots import (
    CLAUSE,
    FIRST,
    FRONTED,
    IN_RELATION,
    NOWHERE,
    OBJECT,
    Construction,
)

WEIGHTS = files("raybook.extraction.events") / "weights.json"


def scores(trees: ClauseTrees, found: EventRows) -> Array:
    weights = _weights()
    logits = sum(weights[name] * values for name, values in features(trees, found).items())
    return np.round(1 / (1 + np.exp(-logits)), 4)


@cache
def _weights() -> dict[str, float]:
    return dict(json.loads(WEIGHTS.read_text()))


def features(trees: ClauseTrees, found: EventRows) -> dict[str, Array]:
    rows = found.rows
    sentences, construction = rows["sentence"].copy(), rows["construction"].copy()
    is_usual = ~np.isin(construction, [Construction.NOUN, Construction.COMPOUND])
    return {
        "bias": np.ones(len(rows)),
        "place in the sentence": rows["word"] / np.diff(trees.starts)[sentences],
        "sentence length": np.log(np.diff(trees.starts) - 1)[sentences],
        "rows of the sentence": np.log1p(np.bincount(sentences, is_usual)[sentences]),
        "rows of the predicate": np.log(rows["copies"]),
        "asserted": rows["doubts"] == 0,
        "copula": construction == Construction.COPULA,
        "apposition": construction == Construction.APPOSITION,
        "title": construction == Construction.TITLE,
        "possessive": construction == Construction.POSSESSIVE,
        "noun": construction == Construction.NOUN,
        "compound": construction == Construction.COMPOUND,
        **_of_clause(trees, rows),
        **_of_tuple(trees, found),
    }


def _of_clause(trees: ClauseTrees, rows: Array) -> dict[str, Array]:
    own = trees.words.take(trees.starts[rows["sentence"]] + rows["word"])
    relation, is_bare = own["relation"], own["first_auxiliary"] == 0
    is_under_clause = trees.field("is_clause", rows["sentence"], rows["governor"])
    facts = {
        "passive": own["is_passive"],
        "top": own["is_top"],
        "loose clause": (relation == 0) & ~own["is_top"],
        "conjoined clause": relation == CONJUNCT,
        "relative clause": relation == RELATIVE,
        "participial clause": relation == ADJUNCT,
        "under a predicate": (relation == COMPLEMENT) & is_under_clause,
        "under another word": (relation == COMPLEMENT) & ~is_under_clause,
        "understood subject": (own["arg1"] == 0) & (own["subject"] > 0) & ~own["is_passive"],
        "infinitive": own["auxiliaries"] & TO != 0,
        "bare -ing": is_bare & (own["tag"] & ING != 0),
        "bare participle": is_bare & own["is_passive"],
        "not tagged as a verb": (own["copula"] == 0) & (own["tag"] & VERB == 0),
    }
    is_clause = rows["construction"] <= Construction.COPULA
    return {name: fact & is_clause for name, fact in facts.items()}


def _of_tuple(trees: ClauseTrees, found: EventRows) -> dict[str, Array]:
    rows, phrases = found
    owners, position = phrases["row"].astype(np.intp), phrases["position"]

    def total(values: Array) -> Array:
        return np.bincount(owners, values, len(rows))

    sentences, lengths = rows["sentence"][owners], phrases["last"] - phrases["first"] + 1
    heads = trees.starts[sentences] + phrases["head"]
    category, relation, auxiliaries = (
        trees.words[name][heads] for name in ("category", "relation", "auxiliaries")
    )
    is_first, is_rest = position == FIRST, (position > FIRST) & (position < NOWHERE)
    is_clause, rest = is_rest & (phrases["role"] == CLAUSE), total(is_rest * lengths)
    is_conjunct = (relation == CONJUNCT) & (category & VERB == 0)
    sentence_lengths = np.diff(trees.starts)[rows["sentence"]]
    return {
        "relation length": np.log1p(total((position == IN_RELATION) * lengths)),
        "share of the sentence": total((position != NOWHERE) * lengths) / sentence_lengths,
        "no first argument": total(is_first) == 0,
        "first argument length": np.log1p(total(is_first * lengths)),
        "first argument a pronoun": total(is_first & (category & PRONOUN != 0)),
        "first argument a name": total(is_first & (category & NAME != 0)),
        "no other argument": rest == 0,
        "other arguments": total(is_rest),
        "their length": np.log1p(rest),
        "their length past 12": np.log(np.maximum(rest / 12, 1)),
        "later conjuncts": total(is_conjunct),
        "object": total(is_rest & (phrases["role"] == OBJECT)),
        "clause": total(is_clause) > 0,
        "infinitive clause": total(is_clause & (auxiliaries & TO != 0)) > 0,
        "fronted": total(position == FRONTED) > 0,
    }
