"""For each match, the whole phrase of each slot, and how true its clause is said to be."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, owners_of
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.coordination import is_alternative, is_excluded
from raybook.extraction.events.doubts import NEGATED, POSSIBLE, UNCLEAR
from raybook.extraction.events.negation import has_negative_quantifier
from raybook.extraction.events.phrases import phrase
from raybook.extraction.events.table import Extraction
from raybook.jit import i64, writer
from raybook.queries.search.pattern import Pattern


class Described(NamedTuple):
    """Tokens count through the batch."""

    clauses: Array  # the word that heads the match's clause
    is_negated: Flags
    doubts: Array
    heads: Array  # by match and slot
    firsts: Array
    lasts: Array


def describe(pattern: Pattern, extraction: Extraction, tokens: Array) -> Described:
    batch, trees, judgements = extraction.batch, extraction.trees, extraction.judgements
    places, matches = trees.token_places(), np.arange(len(tokens))
    # The outermost clause that the pattern names: "plans" in "{a} plans to buy {b}".
    dependents = {edge.dependent for edge in pattern.edges}
    outermost = sorted(range(len(pattern.nodes)), key=lambda node: node in dependents)
    is_clause = trees.words["is_clause"][places[tokens[:, outermost]]]
    clauses = tokens[:, outermost][matches, is_clause.argmax(axis=1)]
    sentences = owners_of(batch.offsets())[clauses].astype(np.int64)
    shifts, slots = batch.offsets()[sentences, None] - 1, list(pattern.slots.values())
    # A slot's phrase leaves out the word that it was found by, such as a relative clause's verb.
    partners = tokens[:, [_partner(pattern, node) for node in slots]]
    words = np.stack([tokens[:, slots] - shifts, partners - shifts], axis=2).astype(np.int64)
    results = np.zeros((len(tokens), len(slots), 3), np.int64)
    _describe_slots(trees, sentences, np.ascontiguousarray(words), results)
    firsts, lasts, of_slots = results.transpose(2, 0, 1)
    of_slots = np.bitwise_or.reduce(of_slots, axis=1)
    own = judgements[places[clauses]]
    doubts = np.where(extraction.is_english[sentences], own["doubts"] | of_slots, i64(UNCLEAR))
    is_negated = own["is_negated"] | (of_slots & i64(NEGATED) != 0)
    return Described(clauses, is_negated, doubts, tokens[:, slots], firsts + shifts, lasts + shifts)


def _partner(pattern: Pattern, node: int) -> int:
    """The node whose argument this one is, or else itself."""
    return next((edge.head for edge in pattern.edges if edge.dependent == node), node)


@writer
def _describe_slots(trees: ClauseTrees, sentences: Array, words: Array, results: Array) -> None:
    for match in range(len(sentences)):
        s = trees.words[trees.starts[sentences[match]] : trees.starts[sentences[match] + 1]]
        for slot in range(words.shape[1]):
            head, partner, result = (
                words[match, slot, 0],
                words[match, slot, 1],
                results[match, slot],
            )
            result[0], result[1] = phrase(s, head, partner, False)
            if has_negative_quantifier(s, head) or is_excluded(s, head):
                result[2] |= NEGATED
            if is_alternative(s, head):
                result[2] |= POSSIBLE
