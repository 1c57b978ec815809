"""Whether a sentence is English, by the evidence of its words and of its document.

English is presumed: a headline, a formula or a list of names has too few words to tell.
"""

import numpy as np
import pyarrow as pa
import regex

from raybook.corpus.arrays import Array
from raybook.corpus.schema import IS_ENGLISH
from raybook.documents.categorical import Categorical
from raybook.documents.documents import Documents
from raybook.documents.lexicon import look_up

_ENGLISH = """
    the and that with this from have has had were been are is it you he she they we his her their
    its not n't would could should which who what there by at to of for but or about"""
_FOREIGN = """
    el la los las del al una uno unos que se por para con su sus es está fue pero como más muy lo
    le les des du un une et est sont dans qui pas sur au aux avec ce cette il ils elle nous vous je
    ne ont été der das den dem und ist nicht ein eine einen mit von zu auf für sich auch im wurde
    sind haben ich sie wir nach bei di che non della gli è ha hanno sono nel alla dei delle questo
    os um uma não em da dos na foi ao com pelo pela de het een en van niet zijn op voor werd heeft
    och att det är som på av og til ikke har ett jag się nie jest że że jak ale od și în cu pe din
    ve bir bu için ile yang dan untuk dengan ini itu tidak dari ja ei että oli az egy hogy nem ang
    ng mga sa wa ya kwa katika của và là không"""
# Common in English, and in other languages too.
_SHARED = "a i in on no me an am as do so was will die man men war hat her come son also ten per"
_ENGLISH_ENDING = regex.compile(
    r"(ed|ing|ly|tions?|ness|ship|ous|ity|ities|th|ck|y|[^aeiou]s|[aiy][stz]es?)$"
)
_OTHER_SCRIPT = r"[^\P{L}\p{Latin}]{2}"
_UNSPACED_SCRIPT = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]"
)

# Each word adds to the evidence for English, or takes from it.
_FUNCTION_WORD, _KNOWN_WORD, _UNKNOWN_WORD, _ACCENTED_WORD, _FOREIGN_WORD = 6, 3, -2, -4, -5
_LISTED = {
    **dict.fromkeys(_FOREIGN.split(), _FOREIGN_WORD),
    **dict.fromkeys(_ENGLISH.split(), _FUNCTION_WORD),
    **dict.fromkeys(_SHARED.split(), 0),
}
_ALL_LISTED = " ".join(_LISTED)
_LONGEST_RUN = 1000  # characters of a script without spaces that count
_FOREIGN_AT = -6
_FOREIGN_DOCUMENT_AT = -20


def identify_language(documents: Documents) -> None:
    words, owners = documents.words, documents.document_of_sentence
    as_word, as_name = _evidence(words.forms)
    count = len(documents.batch)
    # Inside a sentence a capital marks a name, which may be of any language.
    is_name = words.forms.shape_matches(r"^\p{Lu}") & ~words.is_first
    is_shouted = np.bincount(words.sentences, words.forms.shape_matches(r"\p{Ll}"), count) == 0
    is_name &= ~is_shouted[words.sentences]
    by_token = np.where(is_name, as_name, as_word)
    # The "de la" of "Oscar de la Hoya" is part of it.
    is_capitalised = is_name | words.is_first
    is_in_name = words.previous(is_capitalised) | words.previous(words.previous(is_capitalised))
    is_in_name &= words.following(is_name) | words.following(words.following(is_name))
    by_token[is_in_name & words.forms.among("de la del van von der den di da du al el le")] = 0
    evidence = np.bincount(words.sentences, by_token, count)
    is_in_foreign = np.bincount(owners, evidence)[owners] <= _FOREIGN_DOCUMENT_AT
    is_english = evidence > np.where(is_in_foreign, _FUNCTION_WORD - 1, _FOREIGN_AT)
    documents.fill(IS_ENGLISH, pa.array(is_english))


def _evidence(forms: Categorical) -> tuple[Array, Array]:
    """Of each token: as an ordinary word, and as part of a name."""
    as_word = forms.computed("evidence of a word", _weight)
    is_known = (look_up("english", forms.hashes) > 0) & ~forms.among(_ALL_LISTED)
    as_word[is_known & forms.shape_matches(r"^\p{Latin}{2,}$")] = _KNOWN_WORD
    is_other = forms.shape_matches(f"{_OTHER_SCRIPT}|{_UNSPACED_SCRIPT.pattern}")
    return as_word, np.where(is_other, as_word, np.maximum(as_word, 0) // 3)


def _weight(form: str) -> int:
    word = form.lower().replace("’", "'")
    if word in _LISTED:
        return _LISTED[word]
    if not word.isascii():
        if _UNSPACED_SCRIPT.search(word):
            return _UNKNOWN_WORD * min(len(word), _LONGEST_RUN)
        if regex.search(_OTHER_SCRIPT, word):
            return _FOREIGN_WORD
    if len(word) < 2 or not word.isalpha():
        return 0
    if not word.isascii():
        return _ACCENTED_WORD
    return 0 if _ENGLISH_ENDING.search(word) else _UNKNOWN_WORD
