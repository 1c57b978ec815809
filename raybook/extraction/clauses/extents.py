"""How far the subtree of a word extends to either side."""

from raybook.extraction.clauses.lexicon import (
    CLOSING,
    COMMA,
    DATE,
    LINKER,
    NUMBER,
    OF,
    OPENING,
    QUOTE,
    STOP,
)
from raybook.extraction.clauses.tree import (
    ADJUNCT,
    APPOSITION,
    ARGUMENT,
    AUXILIARY,
    COMPLEMENT,
    CONJUNCT,
    MARKER,
    MAX_DISTANCE,
    PART,
    RELATIVE,
    Sentence,
    after,
    branch,
    clause_above,
    is_punctuation,
    root,
)
from raybook.jit import i64, routine

_PUNCTUATION_WINDOW = 4  # from a comma to the first word after it
_BRACKET_WINDOW = i64(12)  # from an opening bracket to the closing one


@routine
def start_of(s: Sentence, head: int) -> int:
    return phrase_edge(s, head, i64(0), False, i64(-1))


@routine
def phrase_edge(s: Sentence, head: int, event: int, whole: bool, step: int) -> int:
    left_out = branch(s, head, event)
    edge, word = head, head + step
    while 0 < word < len(s) - 1 and abs(word - edge) < MAX_DISTANCE:
        if step > 0 and s[word].form & OPENING:
            word = _past_inner_brackets(s, head, word)
        child = branch(s, head, word)
        if child:
            if child == left_out or not _belongs(s, head, child, event, whole):
                break
            edge = word
        elif not _is_skippable(s, head, word):
            break
        word += step
    return edge


@routine
def _past_inner_brackets(s: Sentence, head: int, opening: int) -> int:
    """The "of" of "a high rate (12%) of errors", where a phrase goes on after a bracket."""
    for word in after(s, opening, _BRACKET_WINDOW):
        if s[word].form & CLOSING:
            return word + 1 if s[word + 1].form & OF and branch(s, head, word + 1) else opening
    return opening


@routine
def _belongs(s: Sentence, head: int, child: int, event: int, whole: bool) -> bool:
    h, c = s[head], s[child]
    if c.relation == CONJUNCT:
        return whole
    if c.relation == MARKER:
        return h.is_clause and head != event and child != h.marker
    if head != event or not h.is_clause:
        return True
    # The "very proud of her" of "She is not very proud of her today".
    if child > head:
        return c.relation in (ARGUMENT, COMPLEMENT, PART) and child != h.arg1
    is_degree = c.relation != AUXILIARY and not (c.category & LINKER and c.arg2)
    return is_degree and child > h.copula and child not in (h.negator, h.subject)


@routine
def _is_skippable(s: Sentence, head: int, word: int) -> bool:
    """Whether a phrase reaches across a word: punctuation, or one that belongs to no clause."""
    w = s[word]
    if w.is_clause or clause_above(s, word) or s[root(s, word)].is_top:
        return False
    if s[head].is_clause:
        return True
    if w.form & STOP:
        return s[word + 1].form & QUOTE != 0
    return not (word > head and w.form & COMMA and _begins_parenthetical(s, word))


@routine
def _begins_parenthetical(s: Sentence, comma: int) -> bool:
    """Whether what follows a comma or a bracket only comments on a noun: ", who ...", ", a ..."."""
    word = comma + 1
    while is_punctuation(s, word) and not s[word].in_graph and word < comma + _PUNCTUATION_WINDOW:
        word += 1
    for _ in range(MAX_DISTANCE):
        if s[word].head < comma:
            break
        word = s[word].head
    w = s[word]
    if w.category & (DATE | NUMBER) and s[w.head].category & (DATE | NUMBER):  # "May 4, 1990"
        return False
    return w.relation in (RELATIVE, APPOSITION, ADJUNCT)
