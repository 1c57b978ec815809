"""Tokens that stand in a sentence and are no part of its grammar: labels, citations, item marks.

Each rule rewrites a sentence's tokens for the model, with "" for one that it is not to see.
`shapes` has a character for each token, as `shapes.py` lists them.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from raybook.text.lexicon import KINDS, LEGAL, STARTER, word_set
from raybook.text.word_list import is_word


class Sentence(NamedTuple):
    tokens: list[str]
    shapes: str
    is_attached: list[bool]  # to the token before, without a space

    def word(self, place: int) -> str:
        """In lower case, and "" beyond either end."""
        return self.tokens[place].lower() if 0 <= place < len(self.tokens) else ""

    def hide(self, start: int, end: int) -> None:
        self.tokens[start:end] = [""] * (end - start)


# Not `Hypothesis`, `Claim` or a speaker's name, which say that the sentence may be untrue.
_SECTIONS = word_set("""
    abstract aim analysis assessment background breaking case comment complaint conclusion
    context data design detail diagnosis discussion edit evidence exam examination exposure fact
    finding history implication importance impression indication interpretation intervention
    introduction limitation material measure measurement method methodology motivation nb note
    objective observation outcome overview participant patient presentation procedure ps purpose
    rationale relevance result setting significance subject summary synthesis technique update""")
_IN_SECTIONS = word_set("""
    & , / and brief chief clinical course description editor experimental general hospital
    illness key main medical news of past physical present primary principal report research
    source statistical study the""")
_LABEL = re.compile(
    r"(?P<label>[TUD][TUw,~]{0,6}?)[:-](?=[^.]{2})|(?P<bare>U(?:~?U)*|T)(?=[TA][wa1])"
)
_MENTIONS = re.compile(r"(?:U(?=@)|\.(?=@))?(?P<names>@+)[:,-]?(?=.)")
_AUXILIARIES = word_set("""
    's am are ca can could did do does had has have is may might must should was were will wo
    would ’s""")
# What may follow a subject, beside auxiliaries and regular verbs.
_AFTER_SUBJECT = word_set("""
    & also always and beat became began bought broke brought built came caught chose cut drew
    drove fell finally found gave got held hit just kept knew left let lost made met never or
    paid put quit ran really said sang sat saw sent sold spent spoke still stole taught threw
    told took went won wrote""")
_NOT_AFTER_SUBJECT = word_set("""
    a an anyone congrats guys he his i it its my our please she thanks that the there these they
    this those u we yes you your""")
_BRACKETED = re.compile(r"\[1(?:[,;-]?1)*\](?:[,-]?\[1(?:[,;-]?1)*\])*")
# A name, `et al.` and a reference, of which one may be missing, and then the verb.
_AUTHORS = re.compile(
    r"(?<=T)(?P<others>ew)?(?P<reference>,?\([19](?:[,;-][19])*\)|\[[TU19](?:[,;-]1)*\])?(?=w)"
)
_FAMILIAR_NAME = "Smith"
_BEFORE_REFERENCE = word_set("""
    and at between by cf. e.g. from in like of or ref ref. reference references refs refs. see
    than to unlike with""")
_ITEM_MARK = re.compile(r"\([1aA]\)|(?<![(w1aTUAD9])[1a]\)|(?<=w)[1a]\)")
_NUMBERED = word_set("""
    article articles clause clauses eq. equation equations fig. figure figures formula item
    items paragraph paragraphs part parts rule rules section sections step steps subsection
    subsections table""")
_CONJUNCTIONS = word_set("and but nor or then")
_BEFORE_LIST = word_set("as comprises includes involves is means provides requires was")
_REPORTER = re.compile(
    r"[19]?D+(?:~D+)?(?:[T~w]~?)?[19]+(?:\([1a]\))*(?:,[19](?:-[19])?)*(?:\([D19T,]*9\))?"
)
_SERIES = re.compile(r"\.(?:\d(?:d|th))?$")
_REPORTERS = word_set("A C.F.R Ct F Fed N.E N.W P S.E S.W So Stat Supp U.S U.S.C WL App Rptr")
_OPENS_PHRASE = word_set("after as before following in like since under unlike")


def section_label(sentence: Sentence) -> None:
    """`RESULTS: The drug worked.`"""
    if not (found := _LABEL.match(sentence.shapes)):
        return
    label = [sentence.word(place) for place in range(found.end(found.lastgroup or 0))]
    is_section = [word.removesuffix("s") in _SECTIONS or word in _SECTIONS for word in label]
    if found["bare"] == "T" and not KINDS.get(sentence.tokens[1], 0) & STARTER:
        return
    is_compound = found[0].endswith("-") and sentence.is_attached[found.end()]  # `Patient-led`
    is_known = all(
        known or word in _IN_SECTIONS for known, word in zip(is_section, label, strict=True)
    )
    is_shouted = found["label"] and "T" not in found[0] and "w" not in found[0]
    if any(is_section) and (is_known or is_shouted) and not is_compound:
        sentence.hide(0, found.end())


def addressees(sentence: Sentence) -> None:
    """`@shop I paid.` But the last of the names may be the subject, as in `@shop paid me`."""
    found = _MENTIONS.match(sentence.shapes)
    if not found or (found[0].startswith("U") and sentence.word(0) not in ("rt", "mt", "cc")):
        return
    end = found.end()
    word, following = sentence.word(end), sentence.word(end + 1)
    is_subject = found[0].endswith("@") and sentence.shapes[end] == "w"
    if word in _AUXILIARIES:
        is_subject &= (
            word in ("'s", "’s") or following not in _NOT_AFTER_SUBJECT or word[0] in "ihw"
        )
    elif word not in _AFTER_SUBJECT:
        has_own_verb = following in _AUXILIARIES or following.endswith("ed")
        is_verb = word.endswith(("ed", "s")) and word not in _NOT_AFTER_SUBJECT
        is_subject &= is_verb and not has_own_verb
    sentence.hide(0, end - is_subject)


def numbered_references(sentence: Sentence) -> None:
    """`Brandt et al. [7] found`, but not `as in [7]`, where the number stands for the paper."""
    for found in _BRACKETED.finditer(sentence.shapes):
        start, end = found.span()
        before = sentence.word(start - 1)
        is_subject = not start and sentence.shapes[end : end + 1] == "w"
        if before not in _BEFORE_REFERENCE and not is_subject:
            sentence.hide(start, end)


def authors(sentence: Sentence) -> None:
    """`Brandt et al. (2019) found` is read as `Brandt found`."""
    for found in _AUTHORS.finditer(sentence.shapes):
        start, end = found.span()
        has_others = sentence.word(start) == "et" and sentence.word(start + 1) in ("al", "al.")
        is_first_author = found[0].startswith(("(9", "[")) and start <= 3
        verb = sentence.word(end)
        is_verb = verb.endswith("ed") or verb in _AUXILIARIES | _AFTER_SUBJECT
        if (has_others and found["reference"]) or ((has_others or is_first_author) and is_verb):
            sentence.hide(start, end)
            # At a sentence's start, only what is now hidden showed that a rare word is a name.
            if start == 1 and sentence.tokens[0] and not is_word(sentence.tokens[0]):
                sentence.tokens[0] = _FAMILIAR_NAME


def item_marks(sentence: Sentence) -> None:
    """`shall not: (a) smoke; or (b) sing` is read as `shall not smoke, or sing`."""
    shapes = sentence.shapes
    marks = [
        found.span()
        for found in _ITEM_MARK.finditer(shapes)
        if not sentence.is_attached[found.start()] or shapes[found.start() - 1] in ":;,"
        if shapes.count("(", 0, found.start()) <= shapes.count(")", 0, found.start())
        if sentence.tokens[found.start()]
    ]
    for start, end in marks:
        follows_number = shapes[start - 1 : start] in ("1", "9", ")")
        is_referred_to = follows_number or sentence.word(start - 1) in _NUMBERED
        has_no_item = sentence.word(end) in ("and", "or") or shapes[end : end + 1] in ",.;:)"
        if is_referred_to or has_no_item:
            return
    if not marks or not (_is_series(sentence, marks) or shapes[: marks[0][0]][-1:] in ":;"):
        return
    for start, end in marks:
        sentence.hide(start, end)
        before = start - 1 - (sentence.word(start - 1) in _CONJUNCTIONS)
        if sentence.word(before) == ";":
            sentence.tokens[before] = ","
        elif sentence.word(before) == ":" and _takes_list(sentence.word(before - 1)):
            sentence.hide(before, before + 1)


def _is_series(sentence: Sentence, marks: list[tuple[int, int]]) -> bool:
    """Whether the marks count up, as ages and amounts in brackets do not."""
    names = [sentence.word(end - 2) for _, end in marks]
    if all(map(str.isdigit, names)):
        return len(names) > 1 and int(names[1]) == int(names[0]) + 1
    return len(set(names)) > 1


def _takes_list(word: str) -> bool:
    """Whether the items complete the phrase before the colon, unlike after `two duties:`."""
    return word in _BEFORE_LIST or not word.endswith(("s", "following"))


def legal_citations(sentence: Sentence) -> None:
    """A citation is read as a short name, or not at all after the name of its case."""
    for found in _REPORTER.finditer(sentence.shapes):
        start, end = found.span()
        words = [_SERIES.sub("", token) for token in sentence.tokens[start:end]]
        has_volume = found[0][0] in "19" and any(word in _REPORTERS for word in words)
        if not has_volume and sum(bool(KINDS.get(word, 0) & LEGAL) for word in words) < 2:
            continue
        if (
            has_volume
            and sentence.word(start - 1) == ","
            and {"v.", "v", "re"} & {*sentence.tokens[:start]}
        ):
            is_inserted = sentence.word(end) == "," and sentence.word(0) not in _OPENS_PHRASE
            sentence.hide(start - 1, end + is_inserted)
            continue
        last = start + len(found[0].partition("(")[0].partition(",")[0]) - 1
        sentence.hide(start + 1, last)
        sentence.hide(last + 1, end)
        sentence.tokens[start] = "Section"


# Each with what the shapes of a batch have wherever it may apply.
RULES: tuple[tuple[re.Pattern[str], Callable[[Sentence], None]], ...] = (
    (re.compile(r"\n(?:[TUD][TUw,~]{0,6}[:-]|U[U~]*[TA][wa1]|T[TA][wa1])"), section_label),
    (re.compile(r"\n[U.]?@"), addressees),
    (re.compile(r"D(?:(?<=[19D]D)|(?<=~D))[T~w]?~?[19]"), legal_citations),
    (re.compile(r"e(?<=T.)|[\])](?<=T[(\[]..)w"), authors),
    (re.compile(r"\](?<=1.)"), numbered_references),
    (re.compile(r"\)(?<=[1aA].)"), item_marks),
)
