"""A noun and a participle that together modify another noun: "drug-induced hepatitis"."""

from raybook.extraction.clauses.lexicon import (
    ADJECTIVE,
    BASE,
    CAUSAL,
    CAUSATIVE,
    CLOSING,
    COMMA,
    COMPOUNDING,
    COORDINATOR,
    DETERMINER,
    HYPHEN,
    ING,
    MODIFIER,
    NOUN,
    NUMBER,
    OPENING,
    PARTICIPLE,
    PLURAL,
    PRETERITE,
    PRONOUN,
    THIRD_PERSON,
    TIME,
    VERB,
)
from raybook.extraction.clauses.noun_phrases import (
    NOUN_PHRASE_WINDOW,
    head_from,
    looks_nominal,
    redirect,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    CONJUNCT,
    PART,
    Sentence,
    attach,
    before,
    is_nominal,
)
from raybook.jit import routine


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
        is_noun = looks_nominal(s, noun) or ends_name or is_mistagged
        is_compound = p.no_space_before and not p.tag & (BASE | THIRD_PERSON) and bool(is_noun)
    else:
        is_compound = looks_nominal(s, noun) and _is_open_compound(s, noun, participle)
    if not is_compound or (p.is_argument and looks_nominal(s, participle) and p.determiner):
        return
    head = _modified_noun(s, participle)
    if not head:
        return
    redirect(s, participle, head)
    if not s[noun].compound and not s[noun].form & CLOSING:
        redirect(s, noun, head)
    p.category, p.arg1, p.arg2, p.arg3, p.subordinate_to = MODIFIER, 0, 0, 0, 0
    p.antecedent, s[head].category = head, s[head].category or NOUN
    s[head].is_top, p.is_top = s[head].is_top or p.is_top or s[noun].is_top, False
    attach(s, participle, head, ADJUNCT)
    p.incorporated = _attach_incorporated(s, participle, noun)


@routine
def _attach_incorporated(s: Sentence, participle: int, noun: int) -> int:
    """Attach the noun or nouns before a compound's participle, and return the first's head."""
    if s[noun].form & CLOSING:  # "ethambutol (EMB)-induced"
        for word in before(noun, NOUN_PHRASE_WINDOW):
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
    for word in before(start, NOUN_PHRASE_WINDOW):  # "heat- and cold-induced"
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
        looks_nominal(s, participle + 1)
        and not s[noun - 1].lemma & CAUSATIVE
        and not n.lemma & TIME
    )


@routine
def _modified_noun(s: Sentence, participle: int) -> int:
    p = s[participle]
    if s[participle + 1].category & DETERMINER:
        return 0
    for noun in (p.arg2, p.arg1, p.compound):
        if participle < noun <= participle + 2 * NOUN_PHRASE_WINDOW and is_nominal(s, noun):
            return s[noun].compound if s[noun].compound > noun else noun
    return head_from(s, participle + 1)
