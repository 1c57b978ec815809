"""A name taken apart: its title, its words, and the suffix of a company or a generation."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

MALE, FEMALE = 1, 2
# Each courtesy title in its usual spelling, which tells Mrs Lind from Miss Lind, and its gender.
COURTESY_TITLES = {
    **dict.fromkeys(
        ["mr", "mister", "monsieur", "citoyen", "herr", "señor", "signor"], ("mr", MALE)
    ),
    **dict.fromkeys(
        ["mrs", "madame", "madam", "mme", "frau", "señora", "signora"], ("mrs", FEMALE)
    ),
    **dict.fromkeys(["miss", "mademoiselle", "mlle", "fräulein"], ("miss", FEMALE)),
    **{title: (title, MALE) for title in ("sir", "lord", "uncle", "master")},
    **{title: (title, FEMALE) for title in ("ms", "lady", "dame", "aunt")},
    **{title: (title, 0) for title in ("dr", "mx")},
}
OFFICES = """
    admiral ambassador archbishop bishop brother capt captain cardinal chairman chancellor chief
    col colonel commander count countess doctor duke emperor empress father gen general gov
    governor judge justice king lieutenant lt major mayor minister pope premier president prime
    prince princess prof professor queen rep representative rev reverend secretary sen senator
    sergeant sgt sister vice"""
COMPANY_SUFFIXES = """
    ab ag as bv co company corp corporation gmbh inc incorporated kg limited llc llp lp ltd nv oy
    plc pte pty sa spa"""

_OFFICES, _COMPANY_SUFFIXES = frozenset(OFFICES.split()), frozenset(COMPANY_SUFFIXES.split())
_GENERATIONS = frozenset(["jr", "sr"])
_INVISIBLE = re.compile("[\u00ad\u200b-\u200d\u2060\ufeff]")
_EDGES = re.compile(r"^[\"“‘'(\[]+|(\s?['’]s|(?<=s)['’]|[\"”,;:]+)$", re.IGNORECASE)
_INITIALS = re.compile(r"(\w\.)+\w?")


class Spelling(NamedTuple):
    text: str  # without an article or a title
    words: tuple[str, ...]  # in lower case, without stops or a suffix
    courtesy: str  # the title as it was written
    title: str  # in its usual spelling
    gender: int
    suffix: str
    has_article: bool
    acronyms: frozenset[str]


@lru_cache(1 << 16)
def spelling_of(written: str, is_person: bool) -> Spelling:
    plain = (
        written if written.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFKC", written))
    )
    has_edges = not plain.replace(" ", "").isalnum()
    parts = (_EDGES.sub("", plain) if has_edges else plain).split() or plain.split() or [written]
    has_article = len(parts) > 1 and parts[0].lower() == "the"
    parts, courtesy = parts[has_article:], ""
    if is_person and any(part[0].isupper() for part in parts):
        while parts[-1].islower():  # The model has run on into the sentence.
            parts.pop()
    while is_person and len(parts) > 1:
        if bare(parts[0]) in COURTESY_TITLES:
            courtesy = parts[0]
        elif bare(parts[0]) not in _OFFICES and parts[0] != ".":
            break
        parts = parts[1:]
    if parts[-1].endswith(".") and len(bare(parts[-1])) > 4 and parts[-1].count(".") == 1:
        parts[-1] = parts[-1][:-1]  # the sentence's own stop
    words, suffix = [word for part in parts for word in _words(part, is_person)], ""
    while len(words) > 1 and words[-1] in (_GENERATIONS if is_person else _COMPANY_SUFFIXES):
        suffix = words.pop()
    if suffix and len(words) > 1 and words[-1] == "and":
        words.pop()
    title, gender = COURTESY_TITLES.get(bare(courtesy), ("", 0))
    text = " ".join(parts)
    capitals = "".join([part[0] for part in parts if part[0].isupper()]).lower()
    acronyms = frozenset([capitals, capitals[: -1 if suffix else None]] * (len(words) > 1))
    key = tuple(words or [text])
    return Spelling(text, key, courtesy, title, gender, suffix, has_article, acronyms)


@lru_cache(1 << 16)
def name_key(name: str) -> str:
    """Equal for spellings that differ only in case, stops, an article or a company's suffix."""
    return " ".join(spelling_of(name, is_person=False).words)


def bare(word: str) -> str:
    return word.lower().replace(".", "").replace("’", "'").strip(',"“”()')


def _words(part: str, is_person: bool) -> list[str]:
    if part.isalnum():
        return [part.lower()]
    if is_person and _INITIALS.fullmatch(part):
        return list(bare(part))
    return [word] if (word := bare(part).replace("&", "and" if part == "&" else "&")) else []
