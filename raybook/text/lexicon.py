"""The few English words that the rules know, in a form that kernels can look up."""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.jit import i64, inline, routine
from raybook.text.characters import ALPHANUMERIC, MARK, skip_back

ABBREVIATION = 1  # keeps its full stop
TITLE = 2  # ends a sentence only before a starter
NUMBERING = 4  # is an abbreviation only before a digit
CLITIC = 8  # follows an apostrophe
WEB = 16
LEADING = 32  # never ends a sentence
STARTER = 64  # has a capital only where it starts a sentence
IN_NAME = 128  # a title and a starter that are a name together: Dr. He
IN_CODE = 256  # a part of a dotted name: Amazon.Com, torch.Tensor
LINKING = 512  # seldom a sentence's second word, but often after a dotted name: string.Format to
LEGAL = 1024  # is an abbreviation within a legal citation
DANGLING = 2048  # needs a word after it, so that no line of prose ends a sentence with it
TRAILING = 4096  # seldom ends a sentence
BEFORE_WONT = 8192  # shows that `wont` and `cant` are no contractions
AUXILIARY = 16384  # comes before a verb


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


LEGAL_ABBREVIATIONS = word_set("""
    Admin Ann App Appx Bankr Bus Cal Cir Civ Comp Cong Const Crim Ct Dist Ed Educ Eq Evid Exec
    Fam Fed Gen Id Ins Jud Lab Misc Op Pen Prac Proc Prof Pub Rec Reg Regs Rem Rep Rev Rptr Sess
    So Stat Sup Super Supp Treas Veh""")
STATES = word_set("""
    Ala Ariz Ark Calif Colo Conn Del Fla Ga Ill Ind Kan Ky La Md Mass Mich Minn Miss Mo Mont Neb
    Nev Okla Ore Pa Tenn Tex Va Vt Wash Wis Wyo""")
NEGATED_VERBS = word_set("""
    ai are ca could did do does had has have is might must need sha should was were wo would""")
# Contractions that are no other word without their apostrophe, unlike `its`, `were` and `well`.
_CONTRACTIONS = word_set("""
    i'm i've you're you've you'll you'd he's she's that's there's what's who's we've they're
    they've they'll they'd it'll could've should've would've""")

_WORDS = {
    ABBREVIATION | TITLE | LEADING: "Mr Mrs Ms Messrs MR MRS vs cf viz approx",
    ABBREVIATION | TITLE: """
        Drs Rep Reps Sen Sens Gov Gen Col Lt Sgt Capt Maj Adm Cmdr Rev Hon Mt""",
    ABBREVIATION | TITLE | IN_NAME: "Dr Prof",
    ABBREVIATION | LEADING: "v eg ie",
    ABBREVIATION: """
        Corp Inc Co Cos Ltd Cie Bros Pty Mfg Dept Univ Assn Jr Sr St Ave Blvd Rd Ft Ph Esq
        Jan Feb Mar Apr Jun Jul Aug Sep Sept Oct Nov Dec etc al ft CORP INC CO LTD""",
    NUMBERING: "No Nos no Fig Figs fig Vol vol Eq Ch Sec Art p pp c ca",
    CLITIC: "s re ve m ll d",
    WEB: "www",
    LEADING: "e.g E.g i.e I.e P.S p.s N.B",
    STARTER | IN_NAME: "An He So",
    STARTER: """
        I She It We They You My His Her Its Our Their Your A The This That These Those There
        Here Some Any Each Every Both Many Most Several Such Another Nobody Nothing Everyone Someone
        And But Or Yet Then However Also Still Instead Thus Anyway Now Later Maybe Perhaps Please
        If When While Although Though Because Since Unless After Before Despite During Once
        In On At As By For From With Without What Why How Where Which Is Are Was Were Does Did
        Thanks Thank""",
    IN_CODE: """
        Com Net Org Edu Txt Pdf Doc Exe Js Console Math Object String System
        fmt http io java json nn np numpy os pandas pathlib pd std sync tf torch typing""",
    LINKING: "as class for from function in instead method object or to type with",
    AUXILIARY: "had has have will would",
    BEFORE_WONT: "are her his is its my of our the their was were your",
    LEGAL: " ".join(LEGAL_ABBREVIATIONS),
    DANGLING: "a an and but its my nor or our than the their whose your",
    TRAILING: """
        about after against among are as at be been before between by could for from had has have
        his in into is of on over said that to under was were which who will with would""",
}
_LONGEST = 8

KINDS = dict.fromkeys(STATES, ABBREVIATION)
for _kind, _words in _WORDS.items():
    # In capitals, short abbreviations are more often words or acronyms: MS, LA, MISS.
    for _word in (f"{_words} {_words.upper()}" if _kind in (CLITIC, WEB) else _words).split():
        KINDS[_word] = KINDS.get(_word, 0) | _kind

# By a contraction in lower case and without its apostrophe, the length of its first token.
BARE_CONTRACTIONS = {f"{verb}nt": len(verb) for verb in NEGATED_VERBS} | {
    contraction.replace("'", ""): contraction.index("'") for contraction in _CONTRACTIONS
}


def _entries(values: dict[str, int]) -> Array:
    return np.array(sorted((int.from_bytes(word.encode()), it) for word, it in values.items()))


_ENTRIES, _CONTRACTION_ENTRIES = _entries(KINDS), _entries(BARE_CONTRACTIONS)
# By the last five bits of a word's first and last letters, whether it may be such a contraction.
_MAY_BE_CONTRACTION = np.zeros((32, 32), np.bool_)
for _word in BARE_CONTRACTIONS:
    _MAY_BE_CONTRACTION[ord(_word[0]) & 31, ord(_word[-1]) & 31] = True


@routine
def kind_of(outline: Array, start: int, end: int) -> int:
    """What the lexicon says of a word, or 0."""
    if end - start > _LONGEST:
        return 0
    key = 0
    for place in range(start, end):
        key = key << 8 | i64(outline[place])
    return _look_up(_ENTRIES, key)


@inline
def bare_contraction(outline: Array, start: int, end: int) -> int:
    """The length of the `did` in a word such as `didnt`, in any letter case, or 0."""
    if not _MAY_BE_CONTRACTION[outline[start] & 31, outline[end - 1] & 31]:
        return 0
    key = letters = 0
    for place in range(start, end):
        if outline[place] != MARK:
            key, letters = key << 8 | i64(outline[place]) | 0x20, letters + 1
    return _look_up(_CONTRACTION_ENTRIES, key) if letters <= _LONGEST else 0


@inline
def _look_up(entries: Array, key: int) -> int:
    low, high = 0, len(entries) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if entries[middle, 0] < key else (low, middle)
    return entries[low, 1] if entries[low, 0] == key else 0


@routine
def kind_before(outline: Array, end: int) -> int:
    """What the lexicon says of the word that ends here."""
    return kind_of(outline, skip_back(outline, end, ALPHANUMERIC), end)
