"""The words of a row's phrases."""

from raybook.extraction.clauses.extents import phrase_edge
from raybook.extraction.clauses.lexicon import (
    CLOSING,
    COMMA,
    COORDINATOR,
    HYPHEN,
    LINKER,
    OF,
    OPENING,
    QUOTE,
)
from raybook.extraction.clauses.tree import (
    CONJUNCT,
    MARKER,
    MAX_DISTANCE,
    PART,
    Sentence,
    is_punctuation,
)
from raybook.jit import i64, routine


@routine
def phrase(s: Sentence, head: int, event: int, whole: bool) -> tuple[int, int]:
    """The first and last word of a phrase, as an argument of the event at the word `event`.

    It is the unbroken run of words under its head, less what that event itself says, less asides
    and, unless `whole`, less the other conjuncts.
    """
    first = phrase_edge(s, head, event, whole, i64(-1))
    last = phrase_edge(s, head, event, whole, i64(1))
    while last > head and _is_dangling(s, last):
        last -= 1
    if first < head and s[first].form & COORDINATOR and s[head].relation == CONJUNCT:
        first += 1
    first, last = whole_words(s, first, last)
    return _balanced(s, first, last)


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
    """Extend a span to whole written words, which tokens cut at hyphens: "NT-3", "up-regulates"."""
    for _ in range(MAX_DISTANCE):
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
        return w.no_space_before and not previous.form & (COMMA | OPENING | QUOTE)
    return w.no_space_before and previous.form & HYPHEN != 0 and not is_punctuation(s, word)


@routine
def _balanced(s: Sentence, first: int, last: int) -> tuple[int, int]:
    """Extend a span to the quotation mark or bracket whose partner is inside it."""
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


@routine
def beside_participle(
    s: Sentence, participle: int, head: int, first: int, last: int
) -> tuple[int, int]:
    """Cut a phrase of a compound's event at its participle: "drug" of "drug-induced"."""
    if head > participle:
        return max(first, participle + 1), last
    last = max(min(last, participle - 1), head)
    return first, last - 1 if last > head and s[last].form & HYPHEN else last
