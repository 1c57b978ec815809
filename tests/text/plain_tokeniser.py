"""The tokeniser's rules as regular expressions over an outline: slow, and easy to check."""

import re

from raybook.text import characters as c
from raybook.text.lexicon import (
    ABBREVIATION,
    BARE_CONTRACTIONS,
    BEFORE_WONT,
    CLITIC,
    KINDS,
    NUMBERING,
    WEB,
)


def chars(*codes):
    return "".join(map(chr, codes))


def words(kind):
    return "(?:" + "|".join(word for word in KINDS if KINDS[word] & kind) + ")"


ALNUM, MARKS = "[A-Za-z0-9]", chars(c.MARK, c.JOINER)
WORD = f"[A-Za-z0-9{MARKS}]"
CLITIC_WORD = f"{words(CLITIC)}(?!{WORD})"
NOT_IN_URL = ' \t\n"<>' + chars(c.PICTURE, c.FLAG_HALF, c.IDEOGRAPH, c.WIDE_STOP, c.DASH, c.SYMBOL)
URL = re.compile(rf"(?:{WORD}+(?=://)|{words(WEB)}(?=\.{ALNUM}))([^{NOT_IN_URL}]*)")
MAIL = re.compile(rf"{WORD}++[A-Za-z0-9._%+-]*@{ALNUM}+(?:[.-]{ALNUM}+)*")
INNER = (
    rf"(?!(?<=[a-z]{{2}})\.[A-Z][a-z])\.|(?<=\d)[,:](?=\d)|(?<=[A-Z])&(?=[A-Z])|_"
    rf"|'(?=[A-Za-z])(?!{CLITIC_WORD})"
)
COMPOUND = re.compile(rf"{WORD}+(?:(?:{INNER})(?={ALNUM}){WORD}+)*")
NEGATION = re.compile(rf"[nN]'[tT](?!{WORD})")
SIGN = re.compile(
    rf"''|(?<=\S)'{CLITIC_WORD}|'{CLITIC_WORD}(?!')|(?<!\d)'\d\ds?+(?!{WORD}|')"
    rf"|(?<!\S)\.\d+|\. \. \.|(?<!\S)[@#][A-Za-z](?:{WORD}|_)*"
    rf"|([-.?!=*_~#+{chars(c.DASH, c.WIDE_STOP)}])\1*|{chars(c.FLAG_HALF)}{{2}}|."
)
ATTACHED = re.compile(rf"(?:{chars(c.JOINER)}[{chars(c.PICTURE, c.FLAG_HALF)}]|[{MARKS}])*")


def spans(sentence):
    found, end = [], 0
    while token := re.compile(r"\S").search(sentence, end):
        start = token.start()
        is_word = re.match(ALNUM, token[0])
        end = word_end(sentence, start) if is_word else SIGN.match(sentence, start).end()
        end = ATTACHED.match(sentence, end).end()
        found.append((start, end))
    return found


def bare_contraction(sentence, start):
    word = re.compile(f"{WORD}+").match(sentence, start)
    letters, rest = word[0].replace(chars(c.MARK), "").lower(), sentence[word.end() :]
    stem = BARE_CONTRACTIONS.get(letters)
    if not stem or not word[0][-1].isalpha():
        return None
    if not re.match(rf"\s|$|[,;:.?!{chars(c.WIDE_STOP)}](?!{WORD})", rest):
        return None
    if word[0][stem] not in "nN":
        return start + stem if word[0][stem].islower() and rest[1:2].islower() else None
    is_word = len(word[0]) == 4 and letters in ("wont", "cant")
    after_determiner = re.search(rf"(?<!{ALNUM}){words(BEFORE_WONT)}.$", sentence[:start], re.S)
    return None if is_word and after_determiner else start + stem


def word_end(sentence, start):
    if stem_end := bare_contraction(sentence, start):
        return stem_end
    if url := URL.match(sentence, start):
        rest = url[1]
        for size in range(len(rest) + 1):
            if len(re.findall(r"[)\]]", rest[: size + 1])) > len(
                re.findall(r"[(\[]", rest[: size + 1])
            ):
                break
        return url.start(1) + len(rest[:size].rstrip(".,;:?!'*"))
    if mail := MAIL.match(sentence, start):
        return mail.end()
    end = COMPOUND.match(sentence, start).end()
    if (negation := NEGATION.search(sentence, start + 1)) and negation.end() <= end:
        return negation.start()
    word, rest = sentence[start:end], sentence[end:]
    if re.match(r"\.(?!\.)", rest) and rest[1:].strip(" \t\n'\")]}"):
        return end + bool(
            re.fullmatch(rf"[A-Z]|.*\.[A-Za-z]|{words(ABBREVIATION)}", word)
            or (re.fullmatch(words(NUMBERING), word) and re.match(r"\.\s*\d", rest))
            or (re.fullmatch(r"\d\d?", word) and not sentence[:start].strip())
        )
    suffix = re.fullmatch("[A-Z]{1,3}", word) and re.match(r"\+\+|[$#]", rest)
    return end + (suffix.end() if suffix else 0)
