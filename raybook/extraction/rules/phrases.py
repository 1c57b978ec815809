"""Where the phrase that a word heads begins and ends."""

from raybook.extraction.rules.lexicon import (
    CLOSING,
    COMMA,
    COORDINATOR,
    DATE,
    HYPHEN,
    LINKER,
    NUMBER,
    OF,
    OPENING,
    QUOTE,
    STOP,
)
from raybook.extraction.rules.sentence import (
    ADJUNCT,
    APPOSITION,
    ARGUMENT,
    AUXILIARY,
    COMPLEMENT,
    CONJUNCT,
    MARKER,
    PART,
    REACH,
    RELATIVE,
    Sentence,
    branch,
    clause_above,
    is_punctuation,
    root,
)
from raybook.jit import i64, routine


@routine
def phrase(s: Sentence, head: int, event: int, whole: bool) -> tuple[int, int]:
    """The first and last word of a phrase, as an argument of the event at the word `event`.

    It is the unbroken run of words under its head, less what that event itself says, less asides
    and, unless `whole`, less the other conjuncts.
    """
    first = _edge(s, head, event, whole, i64(-1))
    last = _edge(s, head, event, whole, i64(1))
    while last > head and _is_dangling(s, last):
        last -= 1
    first, last = whole_words(s, first, last)
    return _balanced(s, first, last)


@routine
def start_of(s: Sentence, head: int) -> int:
    return _edge(s, head, i64(0), False, i64(-1))


@routine
def _edge(s: Sentence, head: int, event: int, whole: bool, step: int) -> int:
    left_out = branch(s, head, event)
    edge, word = head, head + step
    while 0 < word < len(s) - 1 and abs(word - edge) < REACH:
        child = branch(s, head, word)
        if child:
            if child == left_out or not _belongs(s, head, child, event, whole):
                break
            edge = word
        elif not _is_passable(s, head, word):
            break
        word += step
    return edge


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
def _is_passable(s: Sentence, head: int, word: int) -> bool:
    """A phrase reaches across punctuation, and across scraps that the graph has left loose."""
    w = s[word]
    if w.is_clause or clause_above(s, word) or s[root(s, word)].is_top:
        return False
    if s[head].is_clause:
        return True
    if w.form & STOP:
        return s[word + 1].form & QUOTE != 0
    return not (word > head and w.form & COMMA and _begins_aside(s, word))


@routine
def _begins_aside(s: Sentence, comma: int) -> bool:
    """Whether what follows a comma or a bracket only comments on a noun: ", who ...", ", a ..."."""
    word = comma + 1
    while is_punctuation(s, word) and not s[word].in_graph and word < comma + 4:
        word += 1
    for _ in range(REACH):
        if s[word].head < comma:
            break
        word = s[word].head
    w = s[word]
    if w.category & (DATE | NUMBER) and s[w.head].category & (DATE | NUMBER):  # "May 4, 1990"
        return False
    return w.relation in (RELATIVE, APPOSITION, ADJUNCT)


@routine
def _is_dangling(s: Sentence, last: int) -> bool:
    """Whether a phrase that ended here would be cut short: "the price of", "the mill and"."""
    w = s[last]
    if w.determines > last or (w.arg2 > last and w.category & LINKER):
        return True
    if w.form & (OF | COORDINATOR):
        return s[w.head].stranded != last
    return (w.relation == MARKER and w.head > last) or (is_punctuation(s, last) and not w.head)


@routine
def whole_words(s: Sentence, first: int, last: int) -> tuple[int, int]:
    """Tokens are cut at hyphens and slashes. Phrases are not: "NT-3", "up-regulates"."""
    for _ in range(REACH):
        if first > 1 and _is_hyphenated(s, first):
            first -= 1
        elif _is_hyphenated(s, last + 1):
            last += 1
        else:
            break
    return first, last


@routine
def _is_hyphenated(s: Sentence, word: int) -> bool:
    """Whether a token and the one before it are parts of one written word."""
    w, previous = s[word], s[word - 1]
    if w.form & HYPHEN:
        return w.is_glued and not previous.form & (COMMA | OPENING | QUOTE)
    return w.is_glued and previous.form & HYPHEN != 0 and not is_punctuation(s, word)


@routine
def _balanced(s: Sentence, first: int, last: int) -> tuple[int, int]:
    """Take in the quotation mark or bracket whose partner is inside."""
    quotes = brackets = 0
    for word in range(first, last + 1):
        quotes += s[word].form & QUOTE != 0
        brackets += s[word].form & OPENING != 0
        brackets -= s[word].form & CLOSING != 0
    if quotes % 2 and s[last + 1].form & QUOTE:
        last += 1
    elif quotes % 2 and is_punctuation(s, last + 1) and s[last + 2].form & QUOTE:
        last += 2
    elif quotes % 2 and s[first - 1].form & QUOTE:
        first -= 1
    if brackets > 0 and s[last + 1].form & CLOSING:
        last += 1
    elif brackets < 0 and s[first - 1].form & OPENING:
        first -= 1
    return first, last


@routine
def fixed_expression(s: Sentence, word: int) -> tuple[int, int]:
    """The first and last word of a preposition or conjunction such as "because of"."""
    first = last = word
    while s[first - 1].relation == PART and first <= s[first - 1].head <= last:
        first -= 1
    while s[last + 1].relation == PART and first <= s[last + 1].head <= last:
        last += 1
    return first, last
