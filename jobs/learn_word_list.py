"""Learn the word list of `raybook/text/word_list.py`: python jobs/learn_word_list.py TEXT...

Each TEXT is plain English, compressed with gzip. The bundled list is from the raw text that the
model card credits.
"""

import gzip
import re
import sys
from collections import Counter

from raybook.text.word_list import PATH

MIN_COUNT = 2
MIN_COUNT_OF_SHORT = 20  # Most rare words of three letters or fewer are fragments.
# Shares of a word's uses that are in lower case, leaving aside the starts of sentences.
LEAST_FOR_COMMON_WORD, MOST_FOR_NAME = 0.85, 0.2

_WORD = re.compile(r"(?<![\w/.'’-])[A-Za-z]{2,}(?:-[a-z]{2,})?(?![\w/@-])")
_AFTER_WORD = re.compile(r"[a-z,] ")


def _spelling(word: str, lower_case_share: float) -> str:
    if lower_case_share >= LEAST_FOR_COMMON_WORD:
        return word
    return word.upper() if lower_case_share <= MOST_FOR_NAME else word.title()


def main(*texts: str) -> None:
    solid, hyphenated, lower, capitalised = (Counter[str]() for _ in range(4))
    for text in texts:
        with gzip.open(text, "rt", encoding="utf-8") as lines:
            for line in lines:
                for found in _WORD.finditer(line):
                    word = found[0].lower()
                    (hyphenated if "-" in word else solid)[word.replace("-", "")] += 1
                    if found[0] == word:
                        lower[word] += 1
                    elif _AFTER_WORD.match(line, max(found.start() - 2, 0)):
                        capitalised[word] += 1
    words = [
        _spelling(word, lower[word] / max(lower[word] + capitalised[word], 1))
        for word, count in sorted(solid.items())
        if count >= max(MIN_COUNT if len(word) > 3 else MIN_COUNT_OF_SHORT, hyphenated[word] / 2)
    ]
    PATH.write_bytes(gzip.compress("\n".join(words).encode(), mtime=0))
    print(f"{len(words):,} words, of which {sum(map(str.islower, words)):,} are common words.")


if __name__ == "__main__":
    main(*sys.argv[1:])
