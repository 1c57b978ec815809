"""Who is who: the four rankings in turn, and what is sure enough to be said."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags
from raybook.documents.antecedents import Antecedents
from raybook.documents.attribution import Quotes, attribution_choices
from raybook.documents.beliefs import Beliefs
from raybook.documents.mention_features import MentionFeatures
from raybook.documents.mentions import Kind, Mentions
from raybook.documents.ranker import Choices, bundled_ranker
from raybook.documents.referents import entity_choices
from raybook.documents.speakers import speaker_choices
from raybook.documents.syntax import Role
from raybook.documents.words import NONE, pick

# A wrong name is worse than none. Below these probabilities nothing is said.
SURE_OF_REFERENT, SURE_OF_SPEAKER = 0.55, 0.6

Rank = Callable[[str, Choices], Array]


class Resolution(NamedTuple):
    """An entity is known by its first name, or else by the noun that introduces it."""

    referents: Array  # by mention, or NONE
    scores: Array
    speakers: Array  # by quotation, or NONE


def _bundled(name: str, choices: Choices) -> Array:
    return bundled_ranker(name).probabilities(choices)


def resolve(mentions: Mentions, rank: Rank = _bundled) -> Resolution:
    m, features = mentions, MentionFeatures(mentions)
    beliefs = _beliefs(features, rank)
    referents = _decided(beliefs, SURE_OF_REFERENT)[: len(m)]
    scores = beliefs.shares[: len(m), 0].copy()
    # A noun that takes up nothing introduces an entity, and one that does passes on its own.
    is_new = m.is_noun & (referents == NONE)
    referents[is_new], scores[is_new] = np.flatnonzero(is_new), 1 - scores[is_new]
    new = np.flatnonzero(is_new)
    beliefs.entities[new], beliefs.shares[new] = NONE, 0
    beliefs.entities[new, 0], beliefs.shares[new, 0] = new, 1
    referents = pick(referents, pick(referents, referents, NONE), NONE)
    is_bound = _is_bound_too_closely(features, referents)
    referents[is_bound] = NONE
    beliefs.entities[: len(m)][is_bound], beliefs.shares[: len(m)][is_bound] = NONE, 0
    quotations = np.arange(len(m), len(beliefs.entities))
    if len(quotations):
        beliefs.entities[: len(m)] = pick(
            np.where(m.is_noun, referents, m.entities), beliefs.entities[: len(m)], NONE
        )
        quotes = Quotes(features)
        first = attribution_choices(features, quotes, referents)
        probabilities = rank("attribution", first)
        beliefs.propagate(quotations, first.candidates, probabilities)
        second = speaker_choices(features, quotes, referents, beliefs, first, probabilities)
        beliefs.replace(quotations, second.candidates, rank("speaker", second))
    speakers = _decided(beliefs, SURE_OF_SPEAKER)[quotations]
    is_inner = m.words.covering(*m.quotations[2:])[m.heads] != NONE
    own = np.flatnonzero((m.kinds == Kind.FIRST_PERSON) & (m.quotation != NONE) & ~is_inner)
    referents[own] = speakers[m.quotation[own]]
    scores[own] = beliefs.shares[quotations[m.quotation[own]], 0]
    return Resolution(referents, scores, speakers)


def _is_bound_too_closely(features: MentionFeatures, referents: Array) -> Flags:
    """In "Tom looked at him" the pronoun is not Tom, though in "Tom took it with him" it is."""
    m, words = features.mentions, features.mentions.words
    is_indirect = features.roles == Role.PREPOSITIONAL_OBJECT
    is_indirect &= pick(words.forms.among("at to on for of against by from"), features.governors)
    is_direct = np.isin(features.roles, [Role.OBJECT, Role.INDIRECT_OBJECT])
    verbs = np.where(is_indirect, features.ancestors[1], features.governors)
    subjects = m.at_token[m.syntax.subjects[verbs]]
    is_plain = words.forms.among("him her")[m.heads] & (is_direct | is_indirect)
    is_other = subjects != np.arange(len(m))
    is_bound = is_plain & is_other & (pick(referents, subjects, NONE) == referents)
    # Nor is the "he" of "He looked at Tom".
    objects = np.flatnonzero(m.is_name & (is_direct | is_indirect) & (subjects != NONE))
    objects = objects[np.isin(m.kinds[subjects[objects]], [Kind.HE, Kind.SHE])]
    is_bound[subjects[objects[referents[subjects[objects]] == referents[objects]]]] = True
    return is_bound


def _beliefs(features: MentionFeatures, rank: Rank) -> Beliefs:
    """Of the mentions, with room for the quotations after them."""
    m, antecedents = features.mentions, Antecedents(features)
    room = np.full(len(m.quotations.starts), NONE)
    entities = np.append(np.where(m.forms == 0, m.entities, NONE), room)
    beliefs = Beliefs(entities, entities != NONE)
    if len(anaphors := antecedents.anaphors):
        first = antecedents.choices()
        second = entity_choices(features, antecedents, first, rank("antecedent", first))
        beliefs.replace(anaphors, second.candidates, rank("entity", second))
    equated = np.flatnonzero(m.equated != NONE)
    beliefs.replace(
        equated, beliefs.entities[m.equated[equated]], beliefs.shares[m.equated[equated]]
    )
    return beliefs


def _decided(beliefs: Beliefs, least: float) -> Array:
    return np.where(beliefs.shares[:, 0] >= least, beliefs.entities[:, 0], NONE)
