"""Whether a name is a man's or a woman's, by the lexicon and by the pronouns that follow it."""

import numpy as np

from raybook.corpus.arrays import Array, Flags
from raybook.documents.documents import Documents
from raybook.documents.lexicon import look_up
from raybook.documents.spellings import FEMALE, MALE
from raybook.documents.syntax import Role

# Evidence is the log odds of a woman. These are those of the lexicon's intervals.
_OF_INTERVALS = np.array([0, -4, -2.7, -1.4, 0, 1.4, 2.7, 4])
_OF_A_PRONOUN = 0.8
_MOST_PRONOUNS = 5  # So many more of one gender outweigh the lexicon, and more add nothing.
_SURE = 2.5
_REACH = 25  # tokens


def genders_of(evidence: Array) -> Array:
    """MALE or FEMALE, or 0 where the evidence is too weak."""
    return FEMALE * (evidence >= _SURE) + MALE * (evidence <= -_SURE)


def evidence_of_given_name(hashes: Array) -> Array:
    return _OF_INTERVALS[look_up("given_name_female", hashes)]


def evidence_of_pronouns(
    documents: Documents, starts: Array, ends: Array, first_words: Array, is_counted: Flags
) -> Array:
    """For each name, from the pronoun after each subject of its document that begins alike."""
    words, owners = documents.words, documents.document_of_token
    numbers = words.forms.numbers("he his himself she her herself")
    numbers[words.forms.among("her") & words.tags.among("prp")] = 0  # An object is somebody else.
    pronouns = np.flatnonzero(numbers)
    if not len(pronouns):
        return np.zeros(len(starts))
    following = pronouns.take(np.searchsorted(pronouns, ends), mode="clip")
    limits = np.minimum(np.append(starts[1:], len(words)), ends + _REACH)
    votes = is_counted & (following >= ends) & (following < limits)
    votes &= documents.syntax.roles[ends - 1] == Role.SUBJECT
    votes &= documents.paragraph_of_token[following] == documents.paragraph_of_token[starts]
    keys = owners[starts] << 32 | words.forms.hashes[first_words]
    groups = np.unique(keys, return_inverse=True)[1]
    is_female = numbers[following] > 3
    female, male = (np.bincount(groups, votes & it) for it in (is_female, ~is_female))
    surplus = (female - male) * abs(female - male) / np.maximum(female + male, 1)
    return _OF_A_PRONOUN * surplus.clip(-_MOST_PRONOUNS, _MOST_PRONOUNS)[groups]
