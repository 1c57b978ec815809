"""The first ranking: which earlier mention a pronoun or a description takes up."""

from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Flags, owners_of, ranges
from raybook.documents.lexicon import NOUN_TYPES
from raybook.documents.mention_features import DEPTH, MentionFeatures, window
from raybook.documents.mentions import GPE, NORP, ORG, PERSON, Kind
from raybook.documents.ranker import Choices, Features, bucket, pairs
from raybook.documents.spellings import FEMALE, MALE
from raybook.documents.syntax import Role
from raybook.documents.words import NONE, pick
from raybook.learning.strings import hash_folded

# A row of candidates: the nearest mentions that could agree, names beyond them, and what follows.
_NEAREST, _NAMES, _FOLLOWING = 7, 2, 2
_NAMED_TYPES = [NOUN_TYPES.index(it) for it in ("person", "organization", "place")]
_TITLES = {
    "dr": "doctor",
    "prof": "professor",
    "capt": "captain",
    "col": "colonel",
    "gen": "general",
    "gov": "governor",
    "sen": "senator",
    "lt": "lieutenant",
    "sgt": "sergeant",
}
_SHORT_TITLES = " ".join(f"{it} {it}." for it in _TITLES)


class Antecedents:
    def __init__(self, features: MentionFeatures) -> None:
        self._features, self._mentions = features, features.mentions
        m = self._mentions
        is_anaphor = np.isin(m.kinds, [Kind.HE, Kind.SHE, Kind.THEY])
        # DM gives no arc to the "it" of "It rained".
        is_anaphor |= (m.kinds == Kind.IT) & m.syntax.in_graph[m.heads]
        self.anaphors = np.flatnonzero(is_anaphor | self._is_description())

    @cached_property
    def pools(self) -> dict[Kind, Flags]:
        """By the kind of anaphor, the mentions that it could agree with."""
        m = self._mentions
        is_one = m.is_name | m.is_noun & ~m.is_plural
        is_person = is_one & m.may_be_person
        is_thing = np.where(m.is_name, m.types != PERSON, m.noun_types != _NAMED_TYPES[0])
        is_thing |= m.is_name & (m.of_names(m.named.scores) < 0.8) & (m.genders == 0)
        is_group = m.is_plural | np.isin(m.types, [ORG, GPE]) | (m.noun_types == _NAMED_TYPES[1])
        return {
            Kind.HE: is_person & (m.genders != FEMALE) | (m.kinds == Kind.HE),
            Kind.SHE: is_person & (m.genders != MALE) | (m.kinds == Kind.SHE),
            Kind.IT: is_one & is_thing & (m.types != NORP) | (m.kinds == Kind.IT),
            Kind.THEY: is_group & (m.forms == 0) | (m.kinds == Kind.THEY),
            Kind.NOUN: m.is_name & (m.types != NORP),
        }

    def choices(self) -> Choices:
        features, anaphors, candidates = self._features, self.anaphors, self._candidates()
        of_mentions = {**features.identity, **features.context}
        of_anaphors = {
            name: of_mentions[name][anaphors] for name in ("kind", "type", *features.context)
        }
        return Choices(candidates, of_anaphors, of_mentions, self._of_pairs(candidates))

    def _is_description(self) -> Flags:
        """As "the company" is, but not "the price of oil"."""
        m, words = self._mentions, self._mentions.words
        is_definite = pick(words.forms.among("the this that"), m.syntax.determiners[m.heads])
        is_definite &= ~words.following(words.forms.among("of"))[m.heads] & (m.equated == NONE)
        is_nameable = np.isin(m.noun_types, _NAMED_TYPES) | (self._same_word != NONE)
        return m.is_noun & ~m.is_plural & is_definite & is_nameable

    @cached_property
    def _same_word(self) -> Array:
        """The last mention that has a noun's lemma: as its head, in its name, or as its title."""
        m, names = self._mentions, np.flatnonzero(self._mentions.is_name)
        has_title = m.words.previous(m.syntax.roles[:-1] == Role.COMPOUND)[m.starts[names]]
        titles = m.words.forms.numbers(_SHORT_TITLES)
        has_title |= m.words.previous(titles > 0)[m.starts[names]]
        offsets, tokens = ranges(m.starts[names] - has_title, m.ends[names])
        nouns = np.flatnonzero(m.is_noun & ~m.is_plural)
        owners = np.append(names[owners_of(offsets)], nouns)
        tokens = np.append(tokens, m.heads[nouns])
        lemmas = np.where(
            titles[tokens], _full_titles()[titles[tokens] - 1], m.words.lemmas.hashes[tokens]
        )
        order = np.argsort(lemmas.astype(np.int64) << 31 | owners)
        owners, lemmas, same_word = owners[order], lemmas[order], np.full(len(m), NONE)
        fits = (np.diff(lemmas) == 0) & (np.diff(m.document[owners]) == 0) & m.is_noun[owners[1:]]
        same_word[owners[1:][fits]] = owners[:-1][fits]
        return same_word

    def _candidates(self) -> Array:
        m, anaphors = self._mentions, self.anaphors
        candidates = np.full((len(anaphors), _NEAREST + _NAMES + _FOLLOWING), NONE)
        for kind, in_pool in self.pools.items():
            rows = np.flatnonzero(m.kinds[anaphors] == kind)
            own = anaphors[rows]
            if kind == Kind.NOUN:
                nearest = window(np.flatnonzero(in_pool), own, -1 - np.arange(_NEAREST))
                same = self._same_word[own]
                candidates[rows, :_NEAREST] = nearest
                candidates[rows, _NEAREST] = np.where((same == nearest.T).any(axis=0), NONE, same)
                continue
            nearest = window(np.flatnonzero(in_pool), own, -1 - np.arange(_NEAREST))
            beyond = window(
                np.flatnonzero(in_pool & m.is_name), nearest[:, -1], -1 - np.arange(_NAMES)
            )
            following = window(np.flatnonzero(in_pool & (m.forms == 0)), own, np.arange(_FOLLOWING))
            following[m.sentences[following] != m.sentences[own, None]] = NONE
            candidates[rows] = np.hstack([nearest, beyond, following])
        candidates[m.document[candidates] != m.document[anaphors, None]] = NONE
        return candidates

    def _of_pairs(self, candidates: Array) -> Features:
        m, f = self._mentions, self._features
        rows, columns = pairs(candidates)
        a, c = self.anaphors[rows], candidates[rows, columns]
        kind, role = m.kinds[a] - 1, f.roles[c].astype(np.int16)
        apart = bucket(m.sentences[a] - m.sentences[c], 1, 2, 3, 5, 9)
        # How far up from the anaphor one meets the candidate, its governor, or a verb of its.
        near = np.flatnonzero(apart == 0)
        above, anchors = f.ancestors[:, a[near]], f.anchors[c[near]]
        governs, dominates, commands = np.zeros((3, len(a)), np.int16)
        governs[near] = _level((above == f.governors[c[near]]) & (above != NONE))
        dominates[near] = _level(above == anchors)
        commands[near] = _level(m.syntax.subjects[above] == anchors)
        is_valid = candidates != NONE
        subjects_between = np.cumsum(f.is_subject[candidates] & is_valid, axis=1)[rows, columns]
        names_between = np.cumsum(m.is_name[candidates] & is_valid, axis=1)[rows, columns]
        case = np.select([f.is_subject[a], f.roles[a] == Role.POSSESSOR], [1, 2])
        is_reflexive = m.words.forms.among("himself herself itself themselves")[m.heads]
        case[is_reflexive[a]] = 3
        quoted, quoting = m.quotation[a], m.quotation[c]
        paragraphs = m.paragraphs[a] - m.paragraphs[c]
        sort = np.minimum(m.kinds[c], 2)
        return {
            "column": columns * 5 + kind,
            "sentences": (apart * 3 + sort) * 5 + kind,
            "paragraphs": bucket(paragraphs, 1, 2, 4) * 3 + sort,
            "tokens": bucket(m.heads[a] - m.heads[c], 0, 3, 5, 8, 12, 18, 27, 40, 70, 140),
            "roles": (role * 4 + case) * 2 + (apart > 0),
            "governs": (governs * 4 + case) * 2 + f.is_subject[c],
            "dominates": dominates * 4 + case,
            "commands": commands * 4 + case,
            "subjects between": np.minimum(subjects_between, 4) * 2 + f.is_subject[c],
            "names between": np.minimum(names_between, 4) * 2 + m.is_name[c],
            "named again": m.is_name[c] * (1 + (f.later[c] < a)),
            "same governor": (f.governor_lemmas[a] == f.governor_lemmas[c])
            + 2 * (f.speaks[a] & f.speaks[c]),
            "quotations": (quoted != NONE) + 2 * (quoting != NONE) + 4 * (quoted == quoting),
            "turns": (f.in_dialogue[a] & f.in_dialogue[c] & (quoted == NONE) & (quoting == NONE))
            * (1 + paragraphs.clip(0, 4) * 4 + f.is_tag[a] + 2 * f.is_tag[c]),
            "same word": (self._same_word[a] == c) * (1 + sort),
            **agreement(f, a, c),
        }


def agreement(features: MentionFeatures, anaphors: Array, candidates: Array) -> Features:
    m, identity = features.mentions, features.identity
    kind = m.kinds[anaphors] - 1
    is_it = m.kinds[anaphors] == Kind.IT
    kind_of_noun = np.where(kind, 0, m.noun_types[anaphors]).astype(np.int16)
    return {
        **{
            f"agrees in {name}": identity[name][candidates].astype(np.int16) * 5 + kind
            for name in ("type", "gender", "female", "neuter", "pronouns")
        },
        "acts": (features.agency[anaphors] * is_it).astype(np.int16) * 24
        + identity["type"][candidates],
        "describes": kind_of_noun * 12 + m.types[candidates],
    }


@cache
def _full_titles() -> Array:
    """The hash of each of `_SHORT_TITLES` when spelt out."""
    return hash_folded(pa.array(list(_TITLES.values()))).repeat(2)


def _level(is_met: Flags) -> Array:
    """For each column, the first row that is true, from 1; or else 0."""
    return np.where(is_met.any(axis=0), is_met.argmax(axis=0) + 1, 0).clip(max=DEPTH)
