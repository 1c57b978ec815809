"""Constructions that DM cannot express or that parsers often miss, known by their words.

These rules come before the others, and so settle the heads that they give.
"""

from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    AMPERSAND,
    AND,
    AT,
    BASE,
    CAPITALISED,
    CAUSAL,
    CAUSATIVE,
    CLOSING,
    COMMA,
    COMPOUNDING,
    COORDINATOR,
    DATE,
    DESCRIPTION,
    DETERMINER,
    HYPHEN,
    IN_NAME,
    ING,
    MODIFIER,
    NAME,
    NEGATING_NOUN,
    NO,
    NO_CATEGORY,
    NOUN,
    NUMBER,
    OF,
    OPENING,
    PARTICIPLE,
    PARTNERS,
    PLURAL,
    PREPOSITION,
    PRETERITE,
    PRONOUN,
    SINGULAR_AUXILIARY,
    STOP,
    TENSED,
    THIRD_PERSON,
    TIME,
    TITLE,
    VERB,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    ARGUMENT,
    CONJUNCT,
    MAX_DISTANCE,
    PART,
    REMNANT,
    Sentence,
    after,
    attach,
    before,
    is_nominal,
    is_punctuation,
)
from raybook.jit import i64, inline, routine

_NOUN_PHRASE_WINDOW = i64(5)  # words from a noun phrase's first to its head
_CLAUSE_WINDOW = i64(12)  # words from a negative phrase to its verb


@inline
def _looks_nominal(s: Sentence, word: int) -> bool:
    """Whether a word is a noun, even if it has no arc."""
    return bool((s[word].category or s[word].tag) & NOUN) and not is_punctuation(s, word)


@routine
def _head_from(s: Sentence, start: int) -> int:
    """The head of a noun phrase that begins at a word: the last of its first run of nouns."""
    head = 0
    for word in after(s, start - 1, _NOUN_PHRASE_WINDOW):
        if _looks_nominal(s, word) and not (head and s[word].category & PRONOUN):
            head = word
        elif head or not (s[word].category or s[word].tag) & (DETERMINER | MODIFIER | NUMBER):
            break
    return head


@routine
def _redirect(s: Sentence, old: int, new: int) -> None:
    """Lead to one word the arguments that lead to another."""
    for word in range(max(old - MAX_DISTANCE, 1), min(old + MAX_DISTANCE, len(s) - 1)):
        w = s[word]
        if old <= word <= new:
            continue
        if w.arg1 == old:
            w.arg1 = new
        if w.arg2 == old:
            w.arg2 = new
        if w.arg3 == old:
            w.arg3 = 0 if w.arg2 == new else new


@routine
def find_compound(s: Sentence, participle: int) -> None:
    """Find a noun and a participle that modify another noun: "drug-induced hepatitis"."""
    p, is_hyphenated = s[participle], bool(s[participle - 1].form & HYPHEN)
    noun = participle - 1 - is_hyphenated
    if noun < 1 or not (p.tag & (PARTICIPLE | PRETERITE | ING) or p.category & VERB):
        return
    is_typical = p.lemma & (CAUSAL | COMPOUNDING) or (p.tag & ING and is_hyphenated)
    if not ((p.frame or p.tag) & VERB or is_typical):
        return
    if is_hyphenated:
        n = s[noun]
        ends_name = n.form & CLOSING or (n.tag & NUMBER and n.no_space_before)
        is_mistagged = p.lemma & CAUSAL and n.tag & ADJECTIVE  # as the names of drugs often are
        is_noun = _looks_nominal(s, noun) or ends_name or is_mistagged
        is_compound = p.no_space_before and not p.tag & (BASE | THIRD_PERSON) and bool(is_noun)
    else:
        is_compound = _looks_nominal(s, noun) and _is_open_compound(s, noun, participle)
    if not is_compound or (p.is_argument and _looks_nominal(s, participle) and p.determiner):
        return
    head = _modified_noun(s, participle)
    if not head:
        return
    _redirect(s, participle, head)
    if not s[noun].compound and not s[noun].form & CLOSING:
        _redirect(s, noun, head)
    p.category, p.arg1, p.arg2, p.arg3, p.subordinate_to = MODIFIER, 0, 0, 0, 0
    p.antecedent, s[head].category = head, s[head].category or NOUN
    s[head].is_top, p.is_top = s[head].is_top or p.is_top or s[noun].is_top, False
    attach(s, participle, head, ADJUNCT)
    p.incorporated = _attach_incorporated(s, participle, noun)


@routine
def _attach_incorporated(s: Sentence, participle: int, noun: int) -> int:
    """Attach the noun or nouns before a compound's participle, and return the first's head."""
    if s[noun].form & CLOSING:  # "ethambutol (EMB)-induced"
        for word in before(noun, _NOUN_PHRASE_WINDOW):
            if s[word].form & OPENING and word > 1:
                for inner in range(word, noun + 1):
                    attach(s, inner, word - 1, PART)
                noun = word - 1
                break
    s[noun].category = s[noun].category if s[noun].category & NOUN else NOUN
    start = noun
    while (
        start > 1
        and start > noun - 2
        and (s[start - 1].compound in (noun, participle) or s[start - 1].arg1 == noun)
    ):
        start -= 1
    first = noun
    for word in before(start, _NOUN_PHRASE_WINDOW):  # "heat- and cold-induced"
        is_suspended = (
            s[word].form & HYPHEN and s[word].no_space_before and not s[word + 1].form & HYPHEN
        )
        if is_suspended and s[word + 1].form & (COMMA | COORDINATOR) and word > 1:
            s[word - 1].conjunct, s[word - 1].category = first, NOUN
            for inner in range(word + 1, start):
                if not s[inner].form & (COMMA | COORDINATOR | HYPHEN) and first == noun:
                    attach(s, inner, noun, PART)
            first = word - 1
    attach(s, first, participle, PART)
    conjunct = first
    while conjunct != noun:
        conjunct = s[conjunct].conjunct
        attach(s, conjunct, first, CONJUNCT)
    return first


@routine
def _is_open_compound(s: Sentence, noun: int, participle: int) -> bool:
    """Whether a noun and the participle after it are a compound, without a hyphen."""
    n, p = s[noun], s[participle]
    if n.compound == participle:
        return bool(p.category & VERB or p.lemma & COMPOUNDING)
    if n.tag & (PLURAL | PRONOUN):
        return False
    if p.tag & PARTICIPLE and p.lemma & CAUSAL:  # "drug induced", unless that is subject and verb
        return p.arg1 != noun and bool((s[participle + 1].tag) & (NOUN | ADJECTIVE))
    if not (p.tag & ING and p.lemma & COMPOUNDING):
        return False
    return (
        _looks_nominal(s, participle + 1)
        and not s[noun - 1].lemma & CAUSATIVE
        and not n.lemma & TIME
    )


@routine
def _modified_noun(s: Sentence, participle: int) -> int:
    p = s[participle]
    if s[participle + 1].category & DETERMINER:
        return 0
    for noun in (p.arg2, p.arg1, p.compound):
        if participle < noun <= participle + 2 * _NOUN_PHRASE_WINDOW and is_nominal(s, noun):
            return s[noun].compound if s[noun].compound > noun else noun
    return _head_from(s, participle + 1)


@routine
def merge_single_entity(s: Sentence, word: int) -> None:
    """Make one phrase of conjuncts for one thing: "Hale and Sons", "my friend and ally Ana"."""
    w = s[word]
    if w.tag & IN_NAME and not s[word - 1].conjunct and not s[word + 1].is_conjoined:
        _merge_unlinked_name(s, word)
    other = w.conjunct
    if other <= word or not is_nominal(s, word):
        return
    conjunction = 0
    for between in before(other, min(other - word - 1, _NOUN_PHRASE_WINDOW)):
        if s[between].form & AND:
            conjunction = between
            break
    if not conjunction:
        return
    bearer = _bearer_of_titles(s, word, other)
    if bearer or _is_one_name(s, word, conjunction, other):
        w.conjunct, w.coordination = s[other].conjunct, s[other].coordination
        s[other].conjunct = 0
        attach(s, conjunction, word, PART)
        attach(s, s[other].compound if s[other].compound > other else other, word, PART)
        attach(s, bearer, word, PART)


@routine
def _merge_unlinked_name(s: Sentence, conjunction: int) -> None:
    """Attach the half of a name that the graph has left out to the other half."""
    left, right = conjunction - 1, conjunction + 1
    if not s[left].in_graph:
        attach(s, left, right, PART)
        attach(s, conjunction, right, PART)
    elif not s[right].in_graph:
        attach(s, right, left, PART)
        attach(s, conjunction, left, PART)


@routine
def _is_one_name(s: Sentence, first: int, conjunction: int, second: int) -> bool:
    left, right, verb = s[conjunction - 1], s[conjunction + 1], s[second + 1]
    if s[conjunction].tag & IN_NAME:
        return True
    if not left.tag & right.tag & s[first].tag & s[second].tag & CAPITALISED:
        return False
    if right.lemma & PARTNERS or s[conjunction].form & AMPERSAND:
        return True
    if s[first].is_conjoined or s[second].conjunct:
        return False
    if s[first + 1].form & OF and first + 2 < conjunction and not s[second + 1].form & OF:
        return (not s[second].determiner and not s[first + 2].tag & NAME) or s[
            conjunction - 1
        ].conjunct == second
    is_subject = verb.arg1 == first or verb.form & TENSED
    if (
        is_subject
        and (verb.tag & THIRD_PERSON or verb.form & SINGULAR_AUXILIARY)
        and not s[first - 1].form & PREPOSITION
    ):
        return True
    # Common nouns with capitals, inside a sentence: "read Pride and Prejudice".
    are_common = not (left.tag & left.category & NAME or right.tag & right.category & NAME)
    are_common &= bool(left.tag & right.tag & NOUN)
    return are_common and first > 1 and not s[first - 1].tag & CAPITALISED


@routine
def _bearer_of_titles(s: Sentence, first: int, second: int) -> int:
    """The name after two nouns with one determiner: "his wife and business partner Ana Ruiz"."""
    one, other = s[first], s[second]
    if one.category & (NAME | PRONOUN) or (one.tag | other.tag) & PLURAL or other.determiner:
        return 0
    if other.category & NAME:  # The arc has passed over the second title.
        for word in before(second, _NOUN_PHRASE_WINDOW):
            if (
                s[word].compound == second
                and not s[word].category & NAME
                and not s[word].tag & CAPITALISED
            ):
                return second if one.determiner else 0
        return 0
    start = second + 1 + bool(s[second + 1].form & COMMA)
    name = _head_from(s, start) if s[start].category & NAME else 0
    if start == second + 1:
        return name if one.determiner or one.lemma & (TITLE | DESCRIPTION) else 0
    return second if name and s[name].apposed_to in (first, second) and one.determiner else 0


@routine
def find_gapping(s: Sentence, verb: int) -> None:
    """Find the clauses that share a verb: "Ines plays the cello, and Karl the oboe"."""
    v = s[verb]
    if not v.is_clause or not 0 < v.arg1 < verb < v.arg2 or not is_nominal(s, v.arg2):
        return
    end = v.arg2
    for word in after(s, v.arg2, 3 * _NOUN_PHRASE_WINDOW):
        if s[word].is_clause:
            return
        has_comma = bool((s[word - 1].form | s[word].form) & COMMA)
        if word <= end or not (
            s[word].form & COORDINATOR
            or (s[word].form & COMMA and not s[word + 1].form & COORDINATOR)
        ):
            continue
        subject, other = _remnants(s, verb, word + 1, has_comma or end > v.arg2)
        if not other or not (
            s[word].form & COORDINATOR or s[word].form & STOP or _remnants_follow(s, verb, other)
        ):
            if s[word].form & COMMA and s[v.arg2].conjunct:
                return  # a plain list
            continue
        for earlier in range(verb, other):
            if s[earlier].conjunct > word:
                s[earlier].conjunct = 0
        attach(s, subject, verb, REMNANT)
        attach(s, other, verb, REMNANT)
        s[subject].remnant, end = other, other
        s[subject].category, s[other].category = (
            s[subject].category or NOUN,
            s[other].category or NOUN,
        )


@routine
def _remnants_follow(s: Sentence, verb: int, word: int) -> bool:
    conjunction = word + 1 + bool(s[word + 1].form & COMMA)
    if conjunction + 1 >= len(s) or not s[conjunction].form & COORDINATOR:
        return False
    return _remnants(s, verb, conjunction + 1, conjunction > word)[1] > 0


@routine
def _remnants(s: Sentence, verb: int, start: int, is_set_off: bool) -> tuple[int, int]:
    """The heads of two noun phrases that stand side by side at a word, or zeros."""
    subject, other, like = _head_from(s, start), i64(0), s[s[verb].arg1]
    if not subject or s[subject].is_shared:
        return i64(0), i64(0)
    if s[subject + 1].tag & (DETERMINER | NUMBER) or s[subject + 1].possesses:
        other = _head_from(s, subject + 1)
    elif (
        is_set_off
        and s[start].tag & CAPITALISED
        and like.tag & CAPITALISED
        and not s[subject].tag & CAPITALISED
    ):
        other = subject  # "and Rita salad", which looks like a compound
        while s[subject].tag & CAPITALISED == NO_CATEGORY:
            subject -= 1
    is_final = other + 2 >= len(s) or s[other + 1].form & (STOP | COMMA | COORDINATOR)
    if not other or not is_final or s[other].lemma & TIME or s[other].category & DATE:
        return i64(0), i64(0)
    return subject, other


@routine
def find_negative_phrase(s: Sentence, preposition: int) -> None:
    """Attach "at no time" or "in no way" to the clause that it negates."""
    p, noun = s[preposition], preposition + 2
    if noun >= len(s) - 1 or not (p.form & PREPOSITION and s[preposition + 1].form & NO):
        return
    if not s[noun].lemma & NEGATING_NOUN or (s[noun].lemma & TIME and not p.form & AT):
        return  # "in no time" means quickly
    clause = p.arg1 if s[p.arg1].is_clause else preposition if p.is_clause else 0
    for word in after(s, noun, _CLAUSE_WINDOW):
        if not clause and s[word].is_clause:
            clause = word
    if clause:
        s[clause].is_denied = True
        attach(s, preposition, clause, ADJUNCT)


@routine
def find_main_verb(s: Sentence, verb: int) -> None:
    """Make a clause of "The cook sliced bread.", which was taken for one noun phrase."""
    v, subject = s[verb], verb - 1
    noun = v.arg2 or v.arg1
    if v.is_clause or v.is_operator or not is_nominal(s, noun):
        return
    if not v.category & VERB or not v.tag & (PRETERITE | PARTICIPLE | THIRD_PERSON):
        return
    if (
        noun < verb
        or not s[noun].is_top
        or not _looks_nominal(s, subject)
        or not s[len(s) - 2].form & STOP
    ):
        return
    for word in before(subject, _NOUN_PHRASE_WINDOW):
        if noun in (s[word].determines, s[word].possesses, s[word].arg1, s[word].compound):
            attach(s, word, subject, PART)
    v.is_clause, v.is_top, v.arg1, v.arg2 = True, True, subject, noun
    s[noun].is_top, s[subject].category = False, s[subject].category or NOUN
    attach(s, subject, verb, ARGUMENT)
