"""The plain spelling of a token, which is what a model reads and what its lemma is made from."""

import re
import unicodedata
from functools import lru_cache

from raybook.text.broken_words import FALSE_APOSTROPHES, HYPHENS, INVISIBLE, LIGATURES
from raybook.text.lexicon import word_set
from raybook.text.word_list import is_common_word, is_name, is_word

_DIVISION = re.compile(rf"(?<=\w)[{HYPHENS}]\s+|(?<=[{LIGATURES}]) |[\xad{INVISIBLE}]")
# Ligatures, and the full-width, bold and italic letters that have code points of their own.
_STYLED = re.compile(
    "[\ufb00-\ufb06ſĳ\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\U0001d400-\U0001d7ff]"
)
_APOSTROPHE = re.compile(rf"^(n?)[{FALSE_APOSTROPHES}´`‘](?=(?:t|s|re|ve|m|ll|d)$)", re.IGNORECASE)
_NEGATION = re.compile(r"(n)(?: ['’]?|['’] |[\";,]|â€™)?(t)", re.IGNORECASE)
_CLITIC = re.compile("s|re|ve|m|ll|d", re.IGNORECASE)
_CITED = re.compile(r"([a-z]{4,})(?:[¹²³⁰⁴-⁹]+|\d{1,3}(?:,\d{1,3})+)")
_LATIN = re.compile(f"[A-Za-z{LIGATURES}]")
_MINOR_WORDS = word_set("""
    a about after against amid an and as at before but by for from in into of off on onto or out
    over than the to under up via vs with""")
_SHORTEST_HEADLINE = 3
_LONGEST_ACRONYM = 3


@lru_cache(maxsize=1 << 14)
def plain_spelling(token: str, is_attached: bool) -> str:
    """`is_attached` says that no space parts the token from the one before."""
    if is_attached and (negation := _NEGATION.fullmatch(token)):
        return f"{negation[1]}'{negation[2]}"
    if is_attached and _CLITIC.fullmatch(token):
        return f"'{token}"
    plain = _DIVISION.sub("", token) if _LATIN.search(token) else token
    plain = _STYLED.sub(lambda found: unicodedata.normalize("NFKC", found[0]), plain)
    if (cited := _CITED.fullmatch(plain)) and is_word(cited[1]):
        return cited[1]
    return _APOSTROPHE.sub(r"\1'", plain)


def in_sentence_case(tokens: list[str]) -> list[str]:
    """A sentence in capitals or in Title Case, as it would be in prose. Any other is unchanged."""
    words = [token for token in tokens if token.isalpha()]
    if len(words) < _SHORTEST_HEADLINE or any(w.islower() and w not in _MINOR_WORDS for w in words):
        return tokens
    is_shouted = all(map(str.isupper, words))
    if not any(word[0].isupper() and is_common_word(word) for word in words[not is_shouted :]):
        return tokens  # It may be all names.
    folded = [_in_prose(token, is_shouted) for token in tokens]
    first = tokens.index(words[0])
    folded[first] = folded[first][0].upper() + folded[first][1:]
    return folded


def _in_prose(token: str, is_shouted: bool) -> str:
    if not token.isalpha():
        return token.lower() if token.upper() in ("N'T", "N’T", "'S", "’S") else token
    if token == "I" or (token.isupper() and not is_shouted and token != "A"):
        return token
    if token == "A" or not is_name(token):
        return token.lower()
    return token.title() if is_shouted and len(token) > _LONGEST_ACRONYM else token
