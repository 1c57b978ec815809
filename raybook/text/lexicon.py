"""The few English words that the rules know, in a form that kernels can look up."""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.jit import i64, routine
from raybook.text.characters import ALPHANUMERIC, skip_back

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

_WORDS = {
    ABBREVIATION | TITLE | LEADING: "Mr Mrs Ms Messrs MR MRS vs cf viz approx",
    ABBREVIATION | TITLE: """
        Drs Rep Reps Sen Sens Gov Gen Col Lt Sgt Capt Maj Adm Cmdr Rev Hon Mt""",
    ABBREVIATION | TITLE | IN_NAME: "Dr Prof",
    ABBREVIATION | LEADING: "v eg ie",
    ABBREVIATION: """
        Corp Inc Co Cos Ltd Cie Bros Pty Mfg Dept Univ Assn Jr Sr St Ave Blvd Rd Ft Ph Esq
        Jan Feb Mar Apr Jun Jul Aug Sep Sept Oct Nov Dec etc al ft CORP INC CO LTD
        Ala Ariz Ark Calif Colo Conn Del Fla Ga Ill Ind Kan Ky La Md Mass Mich Minn Miss Mo Mont
        Neb Nev Okla Ore Pa Tenn Tex Va Vt Wash Wis Wyo""",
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
}
_LONGEST = 8

KINDS = {
    spelling: kind
    for kind, words in _WORDS.items()
    for word in words.split()
    # In capitals, short abbreviations are more often words or acronyms: MS, LA, MISS.
    for spelling in {word, word.upper() if kind in (CLITIC, WEB) else word}
}

_ENTRIES = np.array(sorted((int.from_bytes(word.encode()), kind) for word, kind in KINDS.items()))


@routine
def kind_of(outline: Array, start: int, end: int) -> int:
    """What the lexicon says of a word, or 0."""
    if end - start > _LONGEST:
        return 0
    key = 0
    for place in range(start, end):
        key = key << 8 | i64(outline[place])
    low, high = 0, len(_ENTRIES) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if _ENTRIES[middle, 0] < key else (low, middle)
    return _ENTRIES[low, 1] if _ENTRIES[low, 0] == key else 0


@routine
def kind_before(outline: Array, end: int) -> int:
    """What the lexicon says of the word that ends here."""
    return kind_of(outline, skip_back(outline, end, ALPHANUMERIC), end)
