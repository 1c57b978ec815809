"""What the rankers see of one mention. Stored weights depend on every value computed here."""

from functools import cached_property

import numpy as np

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.documents.lexicon import look_up
from raybook.documents.mentions import Mentions
from raybook.documents.ranker import Features, bucket
from raybook.documents.syntax import Role
from raybook.documents.words import NONE, pick

_DETERMINERS = "the a an this that these those no any every each some my his her its their our your"
_NEIGHBOURS = """
    , . ( ) : ; " “ ” ’s 's and but or that who which when as if because after before while by of
    to with for in from at on is was had has said"""
SPEECH_VERBS = """
    acknowledge add admit agree announce answer argue ask assert beg begin call claim comment
    complain conclude confess confirm continue cry declare demand deny echo ejaculate enquire
    exclaim explain falter gasp groan growl grumble inquire insist interpose interrupt laugh moan
    murmur muse mutter note observe plead promise protest pursue read recall reflect rejoin remark
    repeat reply report respond resume retort return roar say scream shout sigh snap sob speak
    stammer state suggest tell think tweet urge warn whisper wonder write yell"""
DEPTH = 7


class MentionFeatures:
    def __init__(self, mentions: Mentions) -> None:
        self.mentions = m = mentions
        syntax = m.syntax
        # An appositive has the position of the phrase that it stands beside.
        self.anchors = np.where(m.roles == Role.APPOSITIVE, m.governors, m.heads)
        self.roles, self.governors = syntax.roles[self.anchors], syntax.governors[self.anchors]
        self.ancestors = syntax.ancestors(self.anchors, DEPTH)
        self.is_subject: Flags = np.isin(self.roles, [Role.SUBJECT, Role.PASSIVE_SUBJECT])
        self.governor_lemmas = pick(m.words.lemmas.hashes, self.governors)
        self.speaks: Flags = pick(m.words.lemmas.among(SPEECH_VERBS), self.governors)
        self.agency = look_up("verb_agency", self.governor_lemmas) * (self.roles == Role.SUBJECT)
        sizes = np.bincount(m.entities, minlength=len(m))
        self.counts = sizes[m.entities]
        self._order = order = np.argsort(m.entities * len(m) + np.arange(len(m)))
        self._keys = m.entities[order] * len(m) + order
        self.earlier = np.empty(len(m), np.intp)  # names of the same entity
        self.earlier[order] = np.arange(len(m)) - offsets_of(sizes)[m.entities[order]]
        self.later = np.full(len(m), len(m))  # the next name of that entity
        is_same = np.diff(m.entities[order]) == 0
        self.later[order[:-1][is_same]] = order[1:][is_same]
        # The subjects of the verbs of speech that stand beside quotations: "said Tom".
        quoting = np.zeros(m.paragraphs[-1] + 1, np.bool_)
        quoting[m.paragraphs[m.quotation != NONE]] = True
        self.is_tag: Flags = self.speaks & self.is_subject & (m.quotation == NONE)
        self.in_dialogue: Flags = quoting[m.paragraphs]

    def around(self, entities: Array, mentions: Array) -> Array:
        """Each entity's last name or noun before a mention, and its next one; or NONE."""
        at = np.searchsorted(self._keys, entities * len(self.mentions) + mentions)
        found = np.append(self._order, NONE)[np.stack([at - 1, at])]
        return np.where(self.mentions.entities[found] == entities, found, NONE)

    @cached_property
    def identity(self) -> Features:
        """What kind of thing it is."""
        m, named = self.mentions, self.mentions.named
        first_words = m.of_names(m.words.forms.hashes[named.first_words])
        lengths = m.of_names(named.lengths)
        female = np.where(
            lengths > 1,
            look_up("given_name_female", first_words),
            look_up("name_female", first_words),
        )
        neuter = np.where(
            m.is_name, look_up("name_neuter", first_words), 8 + look_up("noun_neuter", m.lemmas)
        )
        ends_in_a = m.of_names(m.words.forms.ends_with("a ie ine elle ette")[named.first_words])
        names_before = np.cumsum(m.is_name & (self.earlier == 0))
        firsts = np.searchsorted(m.document, m.document)
        order = (names_before - np.append(0, names_before)[firsts])[m.entities]
        return {
            "kind": m.kinds * 2 + m.is_plural,
            "type": np.where(m.is_name, m.types, 12 + m.noun_types),
            "gender": m.genders,
            "female": np.where(female > 0, female, 8 + ends_in_a) * m.is_name,
            "neuter": neuter * (m.forms == 0),
            "pronouns": bucket(m.of_names(named.by_pronouns), -3, -1.5, -0.5, 0.5, 1.5, 3),
            "length": bucket(lengths, 1, 2, 3),
            "count": bucket(self.counts, 2, 3, 5, 9, 17) + m.is_name,
            "order": bucket(order, 1, 2, 3, 5) * m.is_name,
        }

    @cached_property
    def context(self) -> Features:
        """Where it stands."""
        m, words, syntax = self.mentions, self.mentions.words, self.mentions.syntax
        neighbours, is_verb = words.forms.numbers(_NEIGHBOURS), syntax.is_verb[self.ancestors]
        determiners = syntax.determiners[m.heads]
        positions = np.arange(len(m)) - np.searchsorted(m.sentences, m.sentences)
        brackets = np.cumsum(words.forms.among("( [").astype(np.int32) - words.forms.among(") ]"))
        brackets = brackets[m.heads] - np.append(0, brackets)[words.offsets[m.sentences]]
        has_conjunct = np.zeros(len(words) + 1, np.bool_)
        has_conjunct[syntax.governors[syntax.roles == Role.CONJUNCT]] = True
        return {
            "form": m.forms,
            "role": self.roles,
            "outer role": syntax.roles[self.governors],
            "apposed": (m.roles == Role.APPOSITIVE) + 2 * (m.equated != NONE),
            "determiner": pick(1 + words.forms.numbers(_DETERMINERS), determiners),
            "previous": words.previous(1 + neighbours)[m.starts],
            "next": words.following(1 + neighbours)[m.ends - 1],
            "clauses above": np.minimum(is_verb.sum(axis=0), 4),
            "top": syntax.is_top[self.governors] + 2 * syntax.is_top[self.ancestors[1]],
            "place": bucket(positions, 1, 2, 4, 8),
            "speaks": self.speaks * (1 + self.is_subject),
            "agency": self.agency,
            "quoted": (m.quotation != NONE) + 2 * (brackets > 0),
            "dialogue": self.in_dialogue
            * (1 + self.is_subject + self.is_tag)
            * (m.quotation == NONE),
            "conjoined": has_conjunct[m.heads],
            "named before": bucket(self.earlier, 1, 2, 4),
        }


def window(pool: Array, positions: Array, offsets: Array) -> Array:
    """For each position, the members of a sorted pool around it: -1 is the last one before it."""
    numbers = np.searchsorted(pool, positions)[:, None] + offsets
    return pick(pool, np.where((numbers >= 0) & (numbers < len(pool)), numbers, NONE), NONE)


def without_repeats(candidates: Array) -> Array:
    """Only the first of equal candidates in a row stays."""
    for column in range(1, candidates.shape[1]):
        for earlier in candidates.T[:column]:
            candidates[earlier == candidates[:, column], column] = NONE
    return candidates
