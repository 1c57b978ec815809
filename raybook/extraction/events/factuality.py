"""How true a sentence presents each clause to be. A fact needs a reason at every step.

From a clause up to the top of its sentence, each step may add doubts, and may shield the clause
from those above it: in "She did not go, because it rained" the "not" does not reach "rained".
"""

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import QUOTATIONS
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.auxiliaries import is_finite
from raybook.extraction.clauses.graphs import look_up
from raybook.extraction.clauses.lexicon import DOUBLE_QUOTE, LINKER, QUESTION_MARK, STOP
from raybook.extraction.clauses.tree import (
    COMPLEMENT,
    CONJUNCT,
    MAX_DISTANCE,
    RELATIVE,
    Sentence,
    clause_above,
    root,
    words,
)
from raybook.extraction.events.clause_doubts import hearsay_source, own_doubts
from raybook.extraction.events.doubts import (
    ALL_DOUBTS,
    CONDITION,
    FUTURE,
    JUDGEMENT,
    NEGATED,
    NO_DOUBT,
    POSSIBLE,
    QUESTION,
    REPORTED,
    UNCLEAR,
    WEAK,
    Doubts,
    Judgement,
    Judgements,
    Rule,
)
from raybook.extraction.events.embedding import (
    PROJECTING,
    adjunct_doubts,
    claim_source,
    complement_doubts,
    conjunct_doubts,
    conjunction_doubts,
    governor_signature,
    is_presupposed,
    reach_into_relative,
    relative_doubts,
    shared_doubts,
)
from raybook.extraction.events.moods import opens_condition, sentence_mood
from raybook.extraction.events.negation import is_negated
from raybook.extraction.events.signatures import Complement, Signature, signature_table
from raybook.jit import routine, writer


def judge_clauses(batch: Batch, trees: ClauseTrees, lemmas: pa.DictionaryArray) -> Array:
    """A `JUDGEMENT` for each of the trees' words, with the doubts of those that head a clause."""
    judgements, places = np.zeros(len(trees.words), JUDGEMENT), trees.token_places()
    signatures = look_up(lemmas.dictionary, signature_table())
    judgements["signatures"][places] = signatures[lemmas.indices.to_numpy()]
    quotations = batch.spans(QUOTATIONS)
    starts = trees.starts[owners_of(quotations.offsets)] + 1
    _, quoted = ranges(starts + quotations.starts, starts + quotations.ends)
    judgements["is_quoted"][quoted] = True
    _judge_batch(trees, judgements)
    return judgements


@writer
def _judge_batch(trees: ClauseTrees, judgements: Array) -> None:
    for sentence in range(len(trees.starts) - 1):
        start, stop = trees.starts[sentence], trees.starts[sentence + 1]
        s, judged = trees.words[start:stop], judgements[start:stop]
        for word in words(s):
            if s[word].is_clause:
                judged[word].own_doubts = own_doubts(s, word)
        for word in words(s):
            if s[word].is_clause:
                _judge_clause(s, judged, word)
        carry_over(s, judged)


@writer
def judge_words(trees: ClauseTrees, judgements: Array) -> None:
    """Give every other word the judgement of its clause, and mark quoted words as reported."""
    for sentence in range(len(trees.starts) - 1):
        start, stop = trees.starts[sentence], trees.starts[sentence + 1]
        s, judged = trees.words[start:stop], judgements[start:stop]
        for word in words(s):
            _complete(s, judged, word)


@routine
def _complete(s: Sentence, judged: Judgements, word: int) -> None:
    own = judged[word]
    if not s[word].is_clause:
        host = judged[clause_above(s, word)]
        own.doubts, own.rule, own.source = host.doubts, host.rule, host.source
        own.is_negated = host.is_negated
    if own.is_quoted:
        add_doubts(own, REPORTED, Rule.find_quotations)


@routine
def add_doubts(judgement: Judgement, doubts: Doubts, rule: Rule) -> None:
    if doubts and not judgement.doubts:
        judgement.rule = rule.value
    judgement.doubts |= doubts


@routine
def _judge_clause(s: Sentence, judged: Judgements, clause: int) -> None:
    result = judged[clause]
    result.is_negated = is_negated(s, clause)
    # `reach` has the doubts that still apply, and `shared` those of the clause's own among them.
    reach = shared = ALL_DOUBTS
    negation = NEGATED  # what follows for the result if the clause is negated
    for _ in range(MAX_DISTANCE):
        c, doubts = s[clause], judged[clause].own_doubts & reach & shared
        if doubts & NEGATED:
            doubts = doubts & ~NEGATED | negation
        add_doubts(result, doubts, Rule.own_doubts)
        if doubts & REPORTED and not result.source:
            result.source = hearsay_source(s, clause)
        if not c.head or _is_coordinated_sentence(s, clause):
            mood = sentence_mood(s, judged, clause) | judged[c.head].own_doubts & CONDITION
            add_doubts(result, mood & reach, Rule.sentence_mood)
            return
        above, shared = clause_above(s, clause), ALL_DOUBTS
        if c.relation == CONJUNCT:
            doubts, rule = conjunct_doubts(s, clause), Rule.conjunct_doubts
            shared = shared_doubts(s, clause)
        elif c.relation == RELATIVE:
            doubts, rule, negation = relative_doubts(s, clause), Rule.relative_doubts, UNCLEAR
            reach &= reach_into_relative(s, clause)
        elif c.relation != COMPLEMENT:
            doubts, rule, negation = adjunct_doubts(s, clause), Rule.adjunct_doubts, UNCLEAR
        elif s[c.head].category & LINKER and not s[c.head].is_clause:
            doubts, rule = conjunction_doubts(s, judged, clause) & reach, Rule.conjunction_doubts
            negation = UNCLEAR
            if not doubts and is_presupposed(s, clause):
                reach &= PROJECTING
        else:
            doubts, reach, negation = _judge_complement(s, judged, clause, result, reach, negation)
            rule = Rule.complement_doubts
        add_doubts(result, doubts, rule)
        if not result.doubts and result.rule == Rule.sentence_mood:
            result.rule = rule.value
        if not above:  # The sentence is a phrase, as a heading is.
            is_asked = s[len(s) - 2].form & QUESTION_MARK
            add_doubts(result, (QUESTION if is_asked else WEAK) & reach, Rule.sentence_mood)
            return
        clause = above
    add_doubts(result, UNCLEAR, Rule.sentence_mood)


@routine
def _judge_complement(
    s: Sentence, judged: Judgements, clause: int, result: Judgement, reach: Doubts, negation: Doubts
) -> tuple[Doubts, Doubts, Doubts]:
    """The step from a clause to its governor: its doubts, and the new `reach` and `negation`."""
    signature = governor_signature(s, judged, clause)
    doubts = complement_doubts(s, judged, clause, signature)
    if judged[clause].complement != Complement.FINITE or not reach & CONDITION:
        doubts &= reach
    elif doubts & NEGATED and not reach & NEGATED:
        doubts = REPORTED
    if doubts & NEGATED:
        doubts = doubts & ~NEGATED | (UNCLEAR if result.doubts & NEGATED else negation)
    if doubts and not result.source:
        result.source = claim_source(s, judged, clause, signature)
    if signature == Signature.FACTIVE:
        return doubts, reach & (PROJECTING | POSSIBLE | FUTURE | UNCLEAR | WEAK), negation
    passes_negation = signature in (Signature.IMPLICATIVE.value, Signature.INTENTION.value)
    return doubts, reach, negation if passes_negation else UNCLEAR


@routine
def _is_coordinated_sentence(s: Sentence, clause: int) -> bool:
    """Whether a clause is a main one after "and", with a subject of its own."""
    c, first = s[clause], s[s[clause].head]
    return (
        c.relation == CONJUNCT and c.subject > 0 and c.subject != first.subject and not first.head
    )


@routine
def carry_over(s: Sentence, judged: Judgements) -> None:
    """Extend a report or a condition to the next main clause, which the graph does not connect.

    So it reaches into the next piece of a sentence that was parsed in pieces. An unattached clause
    without a tense belongs to the clause before it, and gets all its doubts.
    """
    tree = source = carried_source = 0
    pending = carried = previous = NO_DOUBT
    for word in words(s):
        w = s[word]
        if w.form & (STOP | DOUBLE_QUOTE):
            pending = previous = NO_DOUBT
        elif opens_condition(s, word) and not w.head and (word == 1 or w.arg2):
            pending |= CONDITION
        if not w.is_clause:
            continue
        if root(s, word) != tree:
            tree, carried, carried_source = root(s, word), pending, source
            if s[tree].is_clause and not (s[tree].is_top or is_finite(s, tree)):
                carried |= previous & ~NEGATED | (UNCLEAR if previous & NEGATED else NO_DOUBT)
        own = judged[word]
        awaits_main_clause = not s[tree].is_clause or own.rule == Rule.sentence_mood
        pending, source = own.doubts & (PROJECTING if awaits_main_clause else REPORTED), own.source
        add_doubts(own, carried, Rule.carry_over)
        previous = own.doubts
        if carried & REPORTED and not own.source:
            own.source = carried_source
