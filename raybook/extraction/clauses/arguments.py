"""A verb's voice and particle, and which of its arguments are its subject and its object."""

from raybook.extraction.clauses.auxiliaries import is_finite
from raybook.extraction.clauses.lexicon import (
    APPROXIMATOR,
    AS,
    BE,
    BY,
    DATE,
    DETERMINER,
    DO,
    GENITIVE,
    HAVE,
    HYPHEN,
    ING,
    INSTRUMENTAL,
    LINKER,
    MODAL,
    NAMING,
    NOUN,
    NUMBER,
    PARTICIPLE,
    PARTICLE,
    PARTICLE_OR_PREPOSITION,
    PREPOSITION,
    TIME,
    TO,
)
from raybook.extraction.clauses.tree import (
    ARGUMENT,
    COMPLEMENT,
    CONJUNCT,
    MAX_NESTING,
    PART,
    RELATIVE,
    Sentence,
    after,
    among_children,
    arcless_between,
    attach,
    branch,
    first_conjunct,
    is_arcless,
    is_nominal,
)
from raybook.jit import i64, routine

_PARTICLE_WINDOW = i64(8)  # words from a verb, over its object, to its particle


@routine
def find_voice(s: Sentence, verb: int) -> None:
    """Decide whether a verb is passive. It need not have "be": "the mill, built in 1901"."""
    v = s[verb]
    if v.copula or v.tag & ING or v.form & BE:
        v.is_passive = False
    elif v.is_passive and _is_contracted_perfect(s, verb):
        v.is_passive = False
        if not v.arg1 and v.arg3:
            v.arg1, v.arg2, v.arg3 = v.arg2, v.arg3, 0
    elif v.is_passive:
        if 0 < v.arg1 < verb and is_nominal(s, v.arg1) and not 0 < v.arg2 < verb:
            v.arg1, v.arg2, v.arg3 = 0, v.arg1, v.arg3 or v.arg2  # No agent precedes "was".
    elif v.arg1 > verb:
        v.is_passive = arcless_between(s, verb, v.arg1, BY) > 0
    elif not v.arg1 and (v.auxiliaries & BE or not v.auxiliaries & (TO | HAVE | DO | MODAL)):
        is_about_noun = 0 < v.arg2 < verb or 0 < v.arg3 < verb
        v.is_passive = is_about_noun or bool(v.tag & PARTICIPLE and not v.arg2)


@routine
def _is_contracted_perfect(s: Sentence, verb: int) -> bool:
    """Whether the "'s" before a participle is "has": "She's bought a mill"."""
    v = s[verb]
    if v.auxiliaries != s[v.first_auxiliary].form or not v.auxiliaries & GENITIVE:
        return False
    noun = v.arg3 or v.arg2
    has_object = noun > verb and is_nominal(s, noun) and not s[verb + 1].form & PREPOSITION
    return 0 < v.arg1 < verb or (has_object and not v.lemma & NAMING)


@routine
def find_name(s: Sentence, verb: int) -> None:
    """Make "him" the object of "They called him a fool", though DM treats it as a recipient."""
    v = s[verb]
    if v.lemma & NAMING and 0 < v.arg3 < v.arg2 and is_nominal(s, v.arg3):
        v.arg2, v.arg3 = v.arg3, v.arg2


@routine
def find_particle(s: Sentence, verb: int) -> None:
    """Find the particle of "gave up her seat" or "turned the light off"; not of "relied on her"."""
    v = s[verb]
    if v.copula or v.form & BE:
        return
    word = _after_object(s, verb)
    w, follower = s[word], s[word + 1]
    is_free = not w.in_graph or (w.head == verb and not w.arg2 and not w.first_child)
    if (
        not is_free
        or follower.joins == word
        or (follower.no_space_before and follower.form & HYPHEN)
    ):
        return
    awaits_noun = max(v.arg1, v.arg2, v.arg3) > word
    awaits_noun |= bool(follower.category & (NOUN | NUMBER | DETERMINER))
    has_fronted_noun = 0 < v.arg2 < verb and is_nominal(s, v.arg2)
    is_limit = w.form & APPROXIMATOR and follower.form & TO  # "up to ten"
    stands_alone = w.form & PARTICLE_OR_PREPOSITION and not awaits_noun and not has_fronted_noun
    if (w.form & PARTICLE and not is_limit) or stands_alone:
        v.particle = word
    elif is_arcless(s, word, PREPOSITION) and has_fronted_noun and not awaits_noun:
        v.stranded = 0 if v.is_passive or w.head else word
    attach(s, v.particle or v.stranded, verb, PART)


@routine
def _after_object(s: Sentence, verb: int) -> int:
    noun = s[verb].arg2
    for word in after(s, verb, _PARTICLE_WINDOW):
        if not is_nominal(s, noun) or (word != noun and not branch(s, noun, word)):
            return word
    return 0


@routine
def find_agent(s: Sentence, verb: int) -> None:
    """Find the agent of a passive, where the graph has taken it for something else."""
    v = s[verb]
    if not v.is_passive or v.arg1:
        return
    if is_nominal(s, v.arg3) and s[s[v.arg3].marker].form & BY:
        v.arg1, v.arg3 = v.arg3, 0
    for word in among_children(s, verb):
        if s[word].head == verb:
            v.arg1 = v.arg1 or _agent_after(s, word)
    # In "induced in rats by heat" the graph may hang "by" from "rats".
    noun = s[verb + 1].arg2 if s[verb + 1].head == verb and s[verb + 1].category & LINKER else 0
    if not v.arg1 and noun > verb and s[noun + 1].head == noun and _agent_after(s, noun + 1):
        s[noun + 1].head, v.last_child = verb, max(v.last_child, noun + 1)
        v.arg1 = s[noun + 1].arg2


@routine
def _agent_after(s: Sentence, preposition: int) -> int:
    noun = s[preposition].arg2
    is_actor = s[noun].category & NOUN and not is_time(s, noun)  # not "by May"
    return noun if s[preposition].form & BY and is_actor else 0


@routine
def is_time(s: Sentence, word: int) -> bool:
    return bool(s[word].category & DATE or s[word].lemma & TIME)


@routine
def subject_of(s: Sentence, clause: int) -> int:
    """The grammatical subject: in a passive, the one that is acted on."""
    return _own_subject(s, clause) or _raised_subject(s, clause) or _controller(s, clause)


@routine
def _own_subject(s: Sentence, clause: int) -> int:
    c = s[clause]
    if not c.is_passive:
        return c.arg1 if is_nominal(s, c.arg1) or c.arg1 < clause else 0
    nearest = 0
    for argument in (c.arg2, c.arg3, c.arg4):
        if nearest < argument < clause:
            nearest = argument
    return nearest or (c.arg2 if is_nominal(s, c.arg2) and not s[c.arg2].marker else 0)


@routine
def _raised_subject(s: Sentence, clause: int) -> int:
    """The subject that DM gives to the inner verb alone: "Ana seems to sleep"."""
    for inner in (s[clause].arg1, s[clause].arg2):
        for _ in range(MAX_NESTING):
            if inner < clause or is_nominal(s, inner):
                break
            subject = _own_subject(s, inner)
            if 0 < subject < clause:
                return subject
            inner = s[inner].arg1 or s[inner].arg2
    return 0


@routine
def _controller(s: Sentence, clause: int) -> int:
    """The understood subject of a clause: "She left, crying", "She left to buy milk"."""
    c, host = s[clause], s[clause].head
    if c.relation == CONJUNCT:
        return s[host].subject
    if c.relation == RELATIVE or is_finite(s, clause):
        return 0
    if s[host].category & LINKER and not s[host].is_clause:
        is_remark = s[host].form & AS and c.is_passive  # "as shown above"
        host = 0 if is_remark else s[first_conjunct(s, host)].head
    if c.relation == COMPLEMENT and s[host].relation == ARGUMENT and not s[host].is_clause:
        owner, above = s[host].determiner, s[host].head  # "her plan to go", "had a chance to go"
        if s[owner].possesses:
            return owner
        return s[above].subject if s[above].arg2 == host and not s[above].form & BE else 0
    h = s[host]
    if not h.is_clause or clause in (h.arg1, _own_subject(s, host)):
        return 0
    if c.head == host and c.relation == COMPLEMENT:
        if host < h.arg2 < clause and is_nominal(s, h.arg2):  # "told him to leave"
            return h.arg2
        if h.form & BE:  # "The plan is to leave"
            return 0
    elif h.is_passive and not c.is_passive:  # "It was washed to remove the salt"
        is_instrument = h.lemma & INSTRUMENTAL and c.auxiliaries & TO and not h.arg1
        return _own_subject(s, host) if is_instrument else h.arg1
    subject = h.subject or _own_subject(s, host)
    return subject if is_nominal(s, subject) else 0


@routine
def raised_object(s: Sentence, verb: int) -> int:
    """The object that DM gives to the inner predicate alone: "made him wash", "made him happy"."""
    v = s[verb]
    if v.copula or v.form & BE or is_nominal(s, v.arg2):
        return 0
    if s[v.arg2].is_clause and is_finite(s, v.arg2):
        return 0
    noun = _own_subject(s, v.arg2)
    return noun if verb < noun < v.arg2 else 0


@routine
def object_of(s: Sentence, verb: int) -> int:
    """What is acted on, in the passive too, or what "become" and "seem" say of their subject."""
    v, second = s[verb], s[s[verb].arg2]
    if is_nominal(s, v.arg2):
        return 0 if marker_of(s, verb, v.arg2) else v.arg2
    if v.is_passive:
        return v.subject
    if not v.arg2 and is_nominal(s, v.arg3) and not marker_of(s, verb, v.arg3):  # "paid me"
        return v.arg3
    is_adjective = not (second.is_clause or second.category & LINKER or second.marker)
    return raised_object(s, verb) or (v.arg2 if is_adjective and v.arg2 != v.particle else 0)


@routine
def marker_of(s: Sentence, verb: int, argument: int) -> int:
    """The preposition that introduces an argument, or that the argument has left behind."""
    if argument > verb and s[argument].marker:
        return s[argument].marker
    for word in among_children(s, verb):
        if s[word].head == verb and s[word].category & LINKER and s[word].arg2 == argument:
            return word
    return s[verb].stranded if argument == s[verb].arg2 else 0
