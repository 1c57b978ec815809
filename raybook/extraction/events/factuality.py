"""How true a sentence presents each clause to be. A fact needs a reason at every step.

From a clause up to the top of its sentence, each step may add doubts, and may shield the clause
from those above it: in "She did not go, because it rained" the "not" does not reach "rained".
"""

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Flags, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import IS_ENGLISH, QUOTATIONS
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.arguments import is_time
from raybook.extraction.clauses.auxiliaries import is_finite, is_past
from raybook.extraction.clauses.coordination import is_alternative
from raybook.extraction.clauses.extents import start_of
from raybook.extraction.clauses.graphs import look_up
from raybook.extraction.clauses.lexicon import (
    BASE,
    BE,
    CLOSING_QUOTE,
    COMMA,
    CONDITIONAL,
    DEFINITE,
    DOUBLE_QUOTE,
    ENTAILING,
    FREE_CHOICE,
    FUTURE_MODAL,
    HAVE,
    HEARSAY,
    HEDGE,
    LATER_TIME,
    LINKER,
    MODIFIER,
    NAME,
    NO,
    NOT,
    PRESUPPOSING,
    PROSPECTIVE,
    QUESTION_MARK,
    STOP,
    TEMPORAL,
    TO,
    WH,
    WHEN,
    WHETHER,
    WITHOUT,
    WOULD,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    COMPLEMENT,
    CONJUNCT,
    MARKER,
    MAX_DISTANCE,
    RELATIVE,
    Sentence,
    among_children,
    clause_above,
    governor,
    is_nominal,
    is_punctuation,
    root,
    words,
)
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
from raybook.extraction.events.moods import sentence_mood
from raybook.extraction.events.negation import has_negative_quantifier, is_negated
from raybook.extraction.events.signatures import (
    Complement,
    Signature,
    complement_form,
    signature_for,
    signature_table,
)
from raybook.jit import routine, writer

# The doubts that reach a clause which is taken for granted.
_PROJECTING = REPORTED | CONDITION


def judge_clauses(batch: Batch, trees: ClauseTrees, lemmas: pa.DictionaryArray) -> Array:
    """A `JUDGEMENT` for each of the trees' words, with the doubts of those that head a clause."""
    judgements, places = np.zeros(len(trees.words), JUDGEMENT), trees.token_places()
    signatures = look_up(lemmas.dictionary, signature_table())
    judgements["signatures"][places] = signatures[lemmas.indices.to_numpy()]
    quotations = batch.spans(QUOTATIONS)
    starts = trees.starts[owners_of(quotations.offsets)] + 1
    _, quoted = ranges(starts + quotations.starts, starts + quotations.ends)
    judgements["is_quoted"][quoted] = True
    _judge_batch(trees, np.array(batch[QUOTATIONS].is_null()), judgements)
    return judgements


def is_english(batch: Batch) -> Flags:
    """For each sentence. One of unknown language counts as English."""
    return np.array(batch[IS_ENGLISH].fill_null(True))


@writer
def _judge_batch(trees: ClauseTrees, lacks_quotations: Flags, judgements: Array) -> None:
    for sentence in range(len(lacks_quotations)):
        start, stop = trees.starts[sentence], trees.starts[sentence + 1]
        s, judged = trees.words[start:stop], judgements[start:stop]
        if lacks_quotations[sentence]:
            mark_quotations(s, judged)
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
def mark_quotations(s: Sentence, judged: Judgements) -> None:
    """Mark the words between double quotation marks, or between one and the sentence's edge."""
    is_inside, is_first = False, True
    for word in words(s):
        w = s[word]
        if not w.form & DOUBLE_QUOTE:
            judged[word].is_quoted = is_inside
            continue
        ends_word = w.no_space_before and (
            not s[word + 1].no_space_before or is_punctuation(s, word + 1)
        )
        closes = w.form & CLOSING_QUOTE or ends_word
        if not (is_first and closes):
            is_inside = not is_inside
        elif is_punctuation(s, word - 1):  # and is no sign for inches
            for earlier in range(1, word):
                judged[earlier].is_quoted = True
        is_first = False


@routine
def _complete(s: Sentence, judged: Judgements, word: int) -> None:
    own = judged[word]
    if not s[word].is_clause:
        host = judged[clause_above(s, word)]
        own.doubts, own.rule, own.source = host.doubts, host.rule, host.source
        own.is_negated = host.is_negated
    if own.is_quoted:
        add_doubts(own, REPORTED, Rule.mark_quotations)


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
            result.source = _hearsay_source(s, clause)
        if not c.head or _is_coordinated_sentence(s, clause):
            mood = sentence_mood(s, clause) | judged[c.head].own_doubts & CONDITION
            add_doubts(result, mood & reach, Rule.sentence_mood)
            return
        above, shared = clause_above(s, clause), ALL_DOUBTS
        if c.relation == CONJUNCT:
            doubts, rule = conjunct_doubts(s, clause), Rule.conjunct_doubts
            shared = _shared_doubts(s, clause)
        elif c.relation == RELATIVE:
            doubts, rule, negation = relative_doubts(s, clause), Rule.relative_doubts, UNCLEAR
            reach &= _reach_into_relative(s, clause)
        elif c.relation != COMPLEMENT:
            doubts, rule, negation = adjunct_doubts(s, clause), Rule.adjunct_doubts, UNCLEAR
        elif s[c.head].category & LINKER and not s[c.head].is_clause:
            doubts, rule = conjunction_doubts(s, judged, clause) & reach, Rule.conjunction_doubts
            negation = UNCLEAR
            if not doubts and _is_presupposed(s, clause):
                reach &= _PROJECTING
        else:
            signature = _signature(s, judged, clause)
            doubts, rule = complement_doubts(s, judged, clause, signature), Rule.complement_doubts
            if judged[clause].complement != Complement.FINITE or not reach & CONDITION:
                doubts &= reach
            elif doubts & NEGATED and not reach & NEGATED:
                doubts = REPORTED
            if doubts & NEGATED:
                doubts = doubts & ~NEGATED | (UNCLEAR if result.doubts & NEGATED else negation)
            if doubts and not result.source:
                result.source = _source(s, judged, clause, signature)
            if signature == Signature.FACTIVE:
                reach &= _PROJECTING | POSSIBLE | FUTURE | UNCLEAR | WEAK
            elif signature not in (Signature.IMPLICATIVE.value, Signature.INTENTION.value):
                negation = UNCLEAR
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
def own_doubts(s: Sentence, clause: int) -> Doubts:
    """The doubts that a clause's negator, modal, quantifiers and adjuncts raise."""
    c, doubts = s[clause], NO_DOUBT
    if is_negated(s, clause):
        doubts |= NEGATED
    for argument in (c.subject, c.arg1, c.arg2):  # Each conjunct's row is judged on its own.
        if has_negative_quantifier(s, argument) and not (
            argument > clause and s[argument].conjunct
        ):
            doubts |= NEGATED
    if c.modal:
        is_reported_future = (
            s[c.modal].form & WOULD and is_past(s, governor(s, clause)) and not c.auxiliaries & HAVE
        )
        doubts |= FUTURE if s[c.modal].form & FUTURE_MODAL or is_reported_future else POSSIBLE
    elif s[c.first_auxiliary].form & BE and c.auxiliaries & TO:  # "is to be sold"
        doubts |= FUTURE
    if is_alternative(s, clause):
        doubts |= POSSIBLE
    for word in among_children(s, clause):
        if s[word].head == clause and s[word].relation in (ADJUNCT, MARKER):
            doubts |= _adjunct_effect(s, clause, word)
    return doubts


@routine
def _adjunct_effect(s: Sentence, clause: int, adjunct: int) -> Doubts:
    a = s[adjunct]
    form, lemma = a.form | s[a.joins].form, a.lemma | s[a.joins].lemma
    if form & CONDITIONAL and (s[a.arg2].is_clause or not a.is_clause):
        return CONDITION
    if lemma & HEDGE:
        return POSSIBLE
    if lemma & HEARSAY:
        return REPORTED
    if is_past(s, clause) or s[clause].auxiliaries & HAVE:
        return NO_DOUBT
    if form & WHEN and s[a.arg2].is_clause and not is_past(s, a.arg2):
        return CONDITION
    return (
        FUTURE if (lemma | s[adjunct - 1].lemma) & LATER_TIME and is_time(s, adjunct) else NO_DOUBT
    )


@routine
def _hearsay_source(s: Sentence, clause: int) -> int:
    """The "Ana" of "according to Ana"."""
    for word in among_children(s, clause):
        w = s[word]
        if w.head == clause and (w.lemma | s[w.joins].lemma) & HEARSAY and is_nominal(s, w.arg2):
            return w.arg2
    return 0


@routine
def _is_coordinated_sentence(s: Sentence, clause: int) -> bool:
    """Whether a clause is a main one after "and", with a subject of its own."""
    c, first = s[clause], s[s[clause].head]
    return (
        c.relation == CONJUNCT and c.subject > 0 and c.subject != first.subject and not first.head
    )


@routine
def conjunct_doubts(s: Sentence, clause: int) -> Doubts:
    """A conjunct is as true as the first one, if that is a clause too."""
    return NO_DOUBT if s[s[clause].head].is_clause or is_finite(s, clause) else UNCLEAR


@routine
def _shared_doubts(s: Sentence, conjunct: int) -> Doubts:
    """Which of the first conjunct's own doubts cover a later one."""
    c = s[conjunct]
    if c.tag & BASE and not c.first_auxiliary:
        return ~NEGATED
    return _PROJECTING if s[c.head].modal or is_alternative(s, conjunct) else _PROJECTING | POSSIBLE


@routine
def relative_doubts(s: Sentence, relative: int) -> Doubts:
    """The clauses of "anyone who ...", "no drug that ..." and "a house to live in" are no facts."""
    r, noun = s[relative], s[s[relative].head]
    if r.auxiliaries & TO and not is_finite(s, relative):
        return FUTURE if r.is_passive else UNCLEAR
    quantifier = noun.form | s[noun.determiner].form
    if quantifier & NO or (quantifier & FREE_CHOICE and not is_past(s, relative)):
        return UNCLEAR
    return NO_DOUBT if r.subject else UNCLEAR


@routine
def _reach_into_relative(s: Sentence, relative: int) -> Doubts:
    """The doubts from above that apply to a relative clause.

    None reach one after a comma. A noun that is identified is taken for granted, with its clause:
    "Will she sell the mill that she bought?".
    """
    r = s[relative]
    if s[start_of(s, relative) - 1].form & COMMA and is_finite(s, relative):
        return NO_DOUBT
    is_complete = is_past(s, relative) or bool(r.auxiliaries & HAVE)
    if is_identified(s, r.head):
        return REPORTED | (NO_DOUBT if is_complete else CONDITION)
    return ALL_DOUBTS if clause_above(s, relative) else _PROJECTING | QUESTION


@routine
def is_identified(s: Sentence, noun: int) -> bool:
    """Whether a noun phrase is a name, "the ..." or "her ..."."""
    determiner = s[s[noun].determiner]
    return bool(s[noun].category & NAME or determiner.form & DEFINITE or determiner.possesses)


@routine
def adjunct_doubts(s: Sentence, clause: int) -> Doubts:
    """A participle is as true as its host: "The storm hit, destroying ten houses"."""
    if s[clause].auxiliaries & TO and not is_finite(s, clause):
        return FUTURE
    return NO_DOUBT if s[clause].relation == ADJUNCT else UNCLEAR


@routine
def conjunction_doubts(s: Sentence, judged: Judgements, clause: int) -> Doubts:
    """None after "because". After "when" only in the past, as "when it rains" is a condition."""
    c, complement = s[clause], complement_form(s, clause)
    form = s[c.head].form | s[s[c.head].joins].form
    judged[clause].complement = complement
    if form & CONDITIONAL:
        return CONDITION
    if s[c.head - 1].form & NOT and s[c.head - 1].head != clause_above(s, clause):
        return UNCLEAR  # "not because ..."
    if c.auxiliaries & TO and complement != Complement.FINITE:
        return FUTURE
    if form & TEMPORAL:
        if is_past(s, clause if is_finite(s, clause) else clause_above(s, c.head)):
            return NO_DOUBT
        if form & WHEN:
            return CONDITION
    signature = signature_for(judged[c.head].signatures, complement)
    holds = form & (PRESUPPOSING | ENTAILING) or signature in (
        Signature.FACTIVE.value,
        Signature.IMPLICATIVE.value,
    )
    return NO_DOUBT if holds else UNCLEAR if form & (PROSPECTIVE | WITHOUT) else WEAK


@routine
def _is_presupposed(s: Sentence, clause: int) -> bool:
    """Whether a clause after a conjunction is taken for granted: "because ...", "when she left"."""
    form = s[s[clause].head].form
    return is_finite(s, clause) and bool(
        form & PRESUPPOSING or (form & TEMPORAL and is_past(s, clause))
    )


@routine
def _signature(s: Sentence, judged: Judgements, clause: int) -> int:
    """That of a clause's governor, for the form that the clause has."""
    c, complement = s[clause], complement_form(s, clause)
    judged[clause].complement = complement
    if s[c.head].form & BE and complement == Complement.INFINITIVE and s[c.head + 1].form & TO:
        return Signature.INTENTION.value  # "is to be sold"
    return signature_for(judged[c.head].signatures, complement)


@routine
def complement_doubts(s: Sentence, judged: Judgements, clause: int, signature: int) -> Doubts:
    """The doubts that a governor casts on its clause, by its signature."""
    opener = s[start_of(s, clause)].form | s[s[clause].marker].form
    if opener & (CONDITIONAL | WHETHER):
        return QUESTION
    if signature in (Signature.FACTIVE.value, Signature.IMPLICATIVE.value):
        is_asked = opener & WH and judged[s[clause].head].own_doubts
        return UNCLEAR if is_asked else NO_DOUBT
    if opener & WH:
        return WEAK if judged[clause].complement == Complement.FINITE else UNCLEAR
    if signature in (Signature.COUNTERFACTUAL.value, Signature.DENIAL.value):
        return UNCLEAR if judged[s[clause].head].own_doubts else NEGATED
    if signature == Signature.REPORT:
        return REPORTED
    if signature == Signature.HEDGE:
        return POSSIBLE
    if signature == Signature.INTENTION:
        return FUTURE
    # An unknown word with a "that" may well report.
    is_statement = (
        judged[clause].complement == Complement.FINITE and not s[s[clause].head].category & MODIFIER
    )
    return UNCLEAR if is_statement else WEAK


@routine
def _source(s: Sentence, judged: Judgements, clause: int, signature: int) -> int:
    """Who reports, denies or believes a clause: "Ana said that ...", "Ana's claim that ..."."""
    head = s[clause].head
    h, is_finite_clause = s[head], judged[clause].complement == Complement.FINITE
    # "promised that ..." is a claim, and "promised to ..." is none.
    is_claim = signature in (Signature.REPORT.value, Signature.DENIAL.value) or (
        is_finite_clause and signature in (Signature.HEDGE.value, Signature.INTENTION.value)
    )
    if not is_claim or judged[head].own_doubts & NEGATED:
        return 0
    if not h.is_clause:
        return h.determiner if s[h.determiner].possesses else 0
    speaker = h.arg1 if h.is_passive else h.subject
    return speaker if is_nominal(s, speaker) else 0


@routine
def carry_over(s: Sentence, judged: Judgements) -> None:
    """Extend a report or a condition to the next main clause, which the graph does not connect.

    So it reaches into the next piece of a sentence that was parsed in pieces.
    """
    tree = source = carried_source = 0
    pending = carried = NO_DOUBT
    for word in words(s):
        w = s[word]
        if w.form & (STOP | DOUBLE_QUOTE):
            pending = NO_DOUBT
        elif w.form & CONDITIONAL and not w.head and (word == 1 or w.arg2):
            pending |= CONDITION
        if not w.is_clause:
            continue
        if root(s, word) != tree:
            tree, carried, carried_source = root(s, word), pending, source
        own = judged[word]
        awaits_main_clause = not s[tree].is_clause or own.rule == Rule.sentence_mood
        pending, source = own.doubts & (_PROJECTING if awaits_main_clause else REPORTED), own.source
        add_doubts(own, carried, Rule.carry_over)
        if carried & REPORTED and not own.source:
            own.source = carried_source
