"""The event of a clause, and the role that each of its phrases has in it."""

from raybook.extraction.clauses.arguments import is_time, marker_of, object_of
from raybook.extraction.clauses.auxiliaries import is_finite
from raybook.extraction.clauses.lexicon import (
    BE,
    CONNECTIVE,
    COORDINATOR,
    LINKER,
    NAMING,
    NOT,
    NUMBER,
    ONLY,
    PRESUPPOSING,
    RELATING,
    RESPECTIVELY,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    AUXILIARY,
    MAX_DISTANCE,
    MAX_NESTING,
    Sentence,
    among_children,
    first_conjunct,
    governor,
    is_nominal,
    is_punctuation,
)
from raybook.extraction.events.filters import is_function_verb, is_well_formed
from raybook.extraction.events.slots import (
    ADVERBIAL,
    AFTER_RELATION,
    CLAUSE,
    FIRST,
    FRONTED,
    IN_RELATION,
    INDIRECT,
    LATER,
    NOWHERE,
    OBJECT,
    PLACE,
    PREDICATIVE,
    RELATION,
    SUBJECT,
    TIMING,
    Construction,
    PendingEvent,
    add,
    add_marked,
    begin,
    count,
)
from raybook.jit import inline, routine

_CATENATIVE_WINDOW = 2  # words from a verb to the infinitive that joins its relation


@inline
def is_copular(s: Sentence, clause: int) -> bool:
    return bool(s[clause].copula or s[clause].form & BE)


@routine
def clause_event(s: Sentence, word: int, event: PendingEvent) -> bool:
    """Build the event of a verb or a copula: "Ana sold the mill", "Ana is tall"."""
    c = s[word]
    if not c.is_clause or is_function_verb(s, word):
        return False
    begin(event, word, Construction.COPULA if is_copular(s, word) else Construction.VERB)
    event.row.predicate, event.row.modal, event.row.governor = (
        c.copula or word,
        c.modal,
        governor(s, word),
    )
    if c.copula:
        _add_copular_arguments(s, word, event)
    else:
        _add_verbal_arguments(s, word, event)
    _add_adjuncts(s, word, event)
    if c.is_passive and c.lemma & RELATING and not count(event, SUBJECT):
        _make_related_pair(s, word, event)
    if not is_well_formed(s, word, event):
        return False
    _add_relation(s, word, event)
    return True


@routine
def _add_copular_arguments(s: Sentence, predicate: int, event: PendingEvent) -> None:
    p = s[predicate]
    add(event, SUBJECT, p.subject, FIRST)
    if p.category & LINKER and p.arg2:
        add_marked(event, ADVERBIAL, p.arg2, LATER, predicate)
    else:
        add(event, OBJECT, predicate, LATER)
    if p.arg1 != p.subject:  # "It is likely that ..."
        add(event, CLAUSE, p.arg1, LATER)


@routine
def _add_verbal_arguments(s: Sentence, verb: int, event: PendingEvent) -> None:
    v, actor, undergoer = s[verb], s[verb].subject, object_of(s, verb)
    if v.is_passive:
        is_deadline = v.arg1 > verb and is_time(s, v.arg1) and s[v.arg1 - 1].tag & NUMBER
        actor = v.arg1 if is_nominal(s, v.arg1) and not is_deadline else 0  # "by 7 weeks"
        add_marked(event, SUBJECT, actor, LATER, marker_of(s, verb, actor))
    else:
        add(event, SUBJECT, actor, FIRST)
    add(event, OBJECT, undergoer, FIRST if undergoer == v.subject else LATER)
    for argument in (v.arg1, v.arg2, v.arg3, v.arg4):
        a, position = s[argument], FIRST if argument == v.subject else LATER
        if not argument or argument in (actor, undergoer, v.particle):
            continue
        if a.is_clause:
            add_marked(event, CLAUSE, argument, position, a.marker)
        elif a.category & LINKER and a.arg2:  # "put it on the table"
            add_marked(event, ADVERBIAL, a.arg2, position, argument)
        else:
            role = INDIRECT if is_nominal(s, argument) and not v.lemma & NAMING else PREDICATIVE
            add_marked(event, role, argument, position, marker_of(s, verb, argument))


@routine
def _make_related_pair(s: Sentence, verb: int, event: PendingEvent) -> None:
    """Make a subject and an object of the two things in "Smoking is associated with gout".

    "Gout associated with smoking" gets the row of "smoking-associated gout".
    """
    slots, is_modifier = event.slots[: event.row.slot_count], not s[verb].first_auxiliary
    for other in slots:
        if other.marker == verb + 1 and is_nominal(s, other.head) and count(event, OBJECT):
            for slot in slots:
                if slot.role == OBJECT and not is_modifier:
                    slot.role = SUBJECT
            other.role = SUBJECT if is_modifier else OBJECT
            return


@routine
def _add_adjuncts(s: Sentence, predicate: int, event: PendingEvent) -> None:
    p = s[predicate]
    for word in among_children(s, predicate):
        w, position = s[word], LATER if word > predicate else FRONTED
        if w.head != predicate or w.relation != ADJUNCT or _is_already_used(s, predicate, word):
            continue
        if w.category & LINKER and w.arg2:
            _add_linked(s, word, position, event)
        elif w.is_clause:
            add(event, CLAUSE, word, NOWHERE)
        elif is_time(s, word):
            add(event, TIMING, word, position)
        elif w.form & CONNECTIVE:
            add(event, ADVERBIAL, word, NOWHERE)
        else:
            is_medial = 0 < p.subject < word < predicate and not w.first_child  # "often sells"
            add(event, ADVERBIAL, word, IN_RELATION if is_medial else position)
    if s[p.antecedent].locates == predicate:  # "the town where she lived"
        add(event, TIMING if is_time(s, p.antecedent) else PLACE, p.antecedent, FRONTED)


@routine
def _is_already_used(s: Sentence, predicate: int, adjunct: int) -> bool:
    """Whether an adjunct is in another column already, or only holds the sentence together."""
    p, a = s[predicate], s[adjunct]
    if adjunct in (p.negator, p.particle) or a.form & COORDINATOR or is_punctuation(s, adjunct):
        return True
    if a.lemma & RESPECTIVELY:
        return True
    if a.category & LINKER and a.arg2:
        return a.arg2 in (p.arg1, p.arg2, p.arg3)
    is_not_only = a.form & (NOT | ONLY) and (s[adjunct - 1].form & NOT or a.form & NOT)
    return bool(is_not_only) or 0 < p.copula < adjunct < predicate


@routine
def _add_linked(s: Sentence, linker: int, position: int, event: PendingEvent) -> None:
    """Add the phrase after a preposition or conjunction and its conjuncts: "in May and in June"."""
    for _ in range(MAX_DISTANCE):
        if not s[linker].category & LINKER:
            break
        is_parenthetical = s[linker].form & PRESUPPOSING and s[s[linker].arg2].is_clause
        add_marked(
            event, ADVERBIAL, s[linker].arg2, NOWHERE if is_parenthetical else position, linker
        )
        linker = s[linker].conjunct


@routine
def _add_relation(s: Sentence, predicate: int, event: PendingEvent) -> None:
    """Add the verb, its auxiliaries, and the verbs that share its subject: "did try to sell"."""
    _mark_selected_preposition(s, predicate, event)
    for _ in range(MAX_NESTING):
        p = s[predicate]
        verb = 0 if p.copula and predicate == event.row.word else predicate
        for word in (verb, p.particle, p.negator, s[p.negator].joins):
            add(event, RELATION, word, IN_RELATION)
        owner = (
            s[p.first_auxiliary].head if s[p.first_auxiliary].relation == AUXILIARY else predicate
        )
        for word in among_children(s, owner):
            if s[word].head == owner and s[word].relation == AUXILIARY:
                add(event, RELATION, word, IN_RELATION)
        above = governor(s, predicate)
        if not _is_catenative(s, above, first_conjunct(s, predicate)):
            break
        predicate = above


@routine
def _mark_selected_preposition(s: Sentence, predicate: int, event: PendingEvent) -> None:
    """Make the preposition of "is in" and "relies on" part of the tuple's relation."""
    p = s[predicate]
    for slot in event.slots[: event.row.slot_count]:
        is_selected = slot.head == p.arg2 and slot.marker and not p.is_passive
        if is_selected and slot.marker in (predicate, (p.particle or predicate) + 1):
            slot.position = AFTER_RELATION


@routine
def _is_catenative(s: Sentence, verb: int, inner: int) -> bool:
    if not s[verb].is_clause or s[verb].form & BE or is_finite(s, inner):
        return False
    start = s[inner].first_auxiliary or inner
    return 0 < s[inner].subject == s[verb].subject and 0 < start - verb <= _CATENATIVE_WINDOW
