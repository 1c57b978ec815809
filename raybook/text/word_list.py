"""English words, as `jobs/learn_word_list.py` finds them in raw text.

The list has a common word in lower case, a name in capitals, and what may be either in title case.
"""

import gzip
from functools import cache
from pathlib import Path

PATH = Path(__file__).with_name("words.txt.gz")

_ENDINGS = (("s", ""), ("es", ""), ("ed", ""), ("ed", "e"), ("ing", ""), ("ing", "e"), ("ly", ""))
_SHORTEST_STEM = 5


@cache
def _words() -> frozenset[str]:
    return frozenset(gzip.decompress(PATH.read_bytes()).decode().split())


def is_word(word: str) -> bool:
    """Whether it is a listed word or name, in any letter case, or a regular form of one."""
    forms = _forms(word.lower())
    return any(case(form) in _words() for form in forms for case in (str, str.title, str.upper))


def is_common_word(word: str) -> bool:
    """Whether it has a capital only at the start of a sentence."""
    return word.lower() in _words()


def is_name(word: str) -> bool:
    return word.upper() in _words() or not is_word(word)


def _forms(word: str) -> list[str]:
    stems = (word.removesuffix(old) + new for old, new in _ENDINGS if word.endswith(old))
    return [word, *(stem for stem in stems if len(stem) >= _SHORTEST_STEM)]
