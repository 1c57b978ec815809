"""The second ranking: which entity an anaphor refers to, given all its possible antecedents.

An antecedent may itself be a pronoun, so probability flows along the chains to the names and
nouns where they begin. A second ranker weighs that flow against what the whole document shows of
each entity. Its probabilities are the calibrated ones.
"""

from collections.abc import Callable

import numpy as np

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.documents.antecedents import Antecedents, agreement
from raybook.documents.beliefs import Beliefs
from raybook.documents.mention_features import MentionFeatures, window, without_repeats
from raybook.documents.mentions import Kind, Mentions
from raybook.documents.ranker import Choices, Features, bucket, pairs
from raybook.documents.words import NONE, pick

_AROUND = 100  # mentions on either side
SHARES = (0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96)
# Given a mention for each anaphor: by pair, the probability that it is of the pair's entity.
ShareOf = Callable[[Array], Array]


def chain_beliefs(
    features: MentionFeatures, anaphors: Array, candidates: Array, probabilities: Array
) -> Beliefs:
    m = features.mentions
    beliefs = Beliefs(np.where(m.forms == 0, m.entities, NONE), m.forms == 0)
    equated = np.flatnonzero(m.equated != NONE)
    # A noun that stands for a name is settled first, since a pronoun may take it up from before.
    to_names = equated[m.is_name[m.equated[equated]]]
    beliefs.entities[to_names, 0] = m.entities[m.equated[to_names]]
    certain = np.full((len(equated), candidates.shape[1]), NONE)
    certain[:, 0] = m.equated[equated]
    nodes = np.append(anaphors, equated)
    order = np.argsort(nodes)
    candidates = np.vstack([candidates, certain])[order]
    beliefs.propagate(nodes[order], candidates, np.vstack([probabilities, certain != NONE])[order])
    return beliefs


def entity_choices(
    features: MentionFeatures, antecedents: Antecedents, first: Choices, probabilities: Array
) -> Choices:
    m, anaphors = features.mentions, antecedents.anaphors
    beliefs = chain_beliefs(features, anaphors, first.candidates, probabilities)
    believed, kinds = beliefs.entities[anaphors], m.kinds[anaphors]
    # The last name that could agree, the one before, and the next are always considered.
    names = np.full((len(anaphors), 3), NONE)
    for kind in (Kind.HE, Kind.SHE):
        pool = np.flatnonzero(antecedents.pools[kind] & m.is_name)
        names[kinds == kind] = window(pool, anaphors[kinds == kind], np.array([-1, -2, 0]))
    is_near = (names != NONE) & (m.document[names] == m.document[anaphors, None])
    names = np.where(is_near, m.entities[names], NONE)
    candidates = without_repeats(np.hstack([believed, names]))
    candidates[candidates == anaphors[:, None]] = NONE
    all_shares = np.hstack([beliefs.shares[anaphors], np.zeros(names.shape)])
    rows, columns = pairs(candidates)
    a, c, shares = anaphors[rows], candidates[rows, columns], all_shares[rows, columns]

    is_direct = m.entities[first.candidates].take(rows, axis=0) == c[:, None]
    direct = _rounded(np.einsum("ij,ij->i", probabilities.take(rows, axis=0), is_direct))
    of_names = (all_shares * (m.is_name[candidates] & (candidates != NONE))).sum(axis=1)
    # What the document's other anaphors say of each entity.
    taken = np.bincount(c * len(Kind) + m.kinds[a], shares, len(m) * len(Kind)).reshape(len(m), -1)
    alike = taken[c, m.kinds[a]] - shares
    unlike = taken[:, Kind.HE : Kind.THEY].sum(axis=1)[c] - taken[c, m.kinds[a]] * (
        m.kinds[a] != Kind.NOUN
    )
    of_kind = m.document[anaphors] * len(Kind) + kinds
    share_of_kind = alike / np.bincount(of_kind)[of_kind[rows]]

    def share_of(others: Array) -> Array:
        return beliefs.share_of(c, others[rows])

    others = np.where(columns == 0, all_shares[rows, 1], all_shares[rows, 0])
    rival = candidates[rows, (columns == 0) * 1]
    of_pairs = {
        "share": bucket(shares, *SHARES) * 2 + m.is_name[c],
        "share by kind": bucket(shares, 0.1, 0.3, 0.5, 0.7, 0.9) * 5 + m.kinds[a] - 1,
        "share of names": bucket(shares / np.maximum(of_names[rows], 0.01), *SHARES) * m.is_name[c],
        "direct": bucket(direct, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9),
        "column": columns,
        "nearest names": sum((it[rows] == c) << bit for bit, it in enumerate(names.T)),
        "alike": bucket(_rounded(alike), 0.2, 0.6, 1.5, 3, 6, 12, 24),
        "unlike": bucket(_rounded((unlike + 0.3) / (alike + 0.3)), 0.1, 0.3, 0.8, 1.25, 3, 10),
        "share of kind": bucket(_rounded(share_of_kind), 0.02, 0.05, 0.1, 0.2, 0.4, 0.6),
        "rival": bucket(others, 0.03, 0.1, 0.25, 0.5) * 2 + pick(m.is_name, rival),
        **{
            name: bucket(share_of(others), 0.1, 0.3, 0.6, 0.85) + (others != NONE)[rows]
            for name, others in zip(
                ("previous", "next"), _neighbours(anaphors, of_kind), strict=True
            )
        },
        **_binding(features, anaphors, share_of, rows),
        **_dialogue(features, anaphors, share_of, rows),
        **_occurrences(features, a, c),
        **agreement(features, a, c),
    }
    of_anaphors = {
        **{
            name: first.of_anaphors[name] for name in ("kind", "form", "quoted", "dialogue", "role")
        },
        "has antecedent": bucket(probabilities.sum(axis=1), 0.3, 0.5, 0.7, 0.9, 0.97),
        "pronouns around": _density(m, (m.kinds == Kind.HE) | (m.kinds == Kind.SHE), anaphors),
        "names around": _density(m, m.is_name, anaphors),
        "quoted around": _density(m, m.quotation != NONE, anaphors),
        "has name": bucket(of_names, 0.1, 0.3, 0.5, 0.7, 0.9),
    }
    return Choices(candidates, of_anaphors, features.identity, of_pairs)


def _binding(
    features: MentionFeatures, anaphors: Array, share_of: ShareOf, rows: Array
) -> Features:
    """Whether the entity is the subject above the anaphor, or its verb's object."""
    m, own = features.mentions, np.arange(len(anaphors))
    subjects = m.at_token[m.syntax.subjects[features.ancestors[:, anaphors]]]
    subjects[subjects == anaphors] = NONE
    levels = (subjects != NONE).argmax(axis=0)
    objects = m.at_token[m.syntax.objects[features.governors[anaphors]]]
    objects[objects == anaphors] = NONE
    position = features.roles[anaphors] * 2 + (levels > 0)
    return {
        "subject": position[rows] * 3 + bucket(share_of(subjects[levels, own]), 0.3, 0.7),
        "object": bucket(share_of(objects), 0.3, 0.7),
    }


def _dialogue(
    features: MentionFeatures, anaphors: Array, share_of: ShareOf, rows: Array
) -> Features:
    """Whether the entity speaks in the anaphor's paragraph, or in those around it."""
    m, speaking = features.mentions, np.flatnonzero(features.is_tag)
    paragraphs, is_quoted = m.paragraphs[anaphors], m.quotation[anaphors] != NONE
    tags = window(speaking, anaphors, np.array([-1, 0]))
    tags[(m.paragraphs[tags] != paragraphs[:, None]) | (tags == anaphors[:, None])] = NONE
    found = {"speaks": bucket(np.maximum(*map(share_of, tags.T)), 0.3, 0.7) * 2 + is_quoted[rows]}
    first_tags = np.full(m.paragraphs[-1] + 3, NONE)  # by paragraph, with room on either side
    first_tags[m.paragraphs[speaking[::-1]]] = speaking[::-1]
    position = 1 + 3 * features.is_tag[anaphors] + 6 * is_quoted
    for name, apart in {"last turn": -1, "turn before last": -2, "next turn": 1}.items():
        tag = first_tags[paragraphs + apart]
        is_there = (tag != NONE) & (m.document[tag] == m.document[anaphors])
        found[name] = is_there[rows] * (position[rows] + bucket(share_of(tag), 0.3, 0.7))
    return found


def _occurrences(features: MentionFeatures, a: Array, c: Array) -> Features:
    """Where and how the text has the entity itself."""
    m, found = features.mentions, {}
    is_quoted = m.quotation != NONE
    for name, other in zip(("last", "next"), features.around(c, a), strict=True):
        apart = bucket(abs(m.sentences[a] - m.sentences[other]), 1, 2, 3, 5, 9, 17, 33)
        manner = features.is_subject[other] + 2 * is_quoted[other] + 4 * is_quoted[a]
        found[f"{name} named"] = (1 + apart) * (other != NONE)
        found[f"{name} named as"] = (1 + manner) * (other != NONE)
    # Nobody is spoken of in the third person in a quotation of their own.
    keys, called = m.paragraphs * len(m), np.flatnonzero(is_quoted & m.is_name)
    is_called = _is_among(keys[a] + c, keys[called] + m.entities[called])
    return found | {"named in quotation": is_called * (1 + is_quoted[a] + 2 * features.speaks[a])}


def _is_among(values: Array, others: Array) -> Flags:
    others = np.append(np.sort(others), NONE)
    return others[np.searchsorted(others[:-1], values)] == values


def _neighbours(anaphors: Array, groups: Array) -> tuple[Array, Array]:
    """The previous and the next anaphor of each one's group."""
    order = np.argsort(groups, kind="stable")
    previous, following = np.full((2, len(anaphors)), NONE)
    is_alike = np.diff(groups[order]) == 0
    earlier, later = order[:-1][is_alike], order[1:][is_alike]
    previous[later], following[earlier] = anaphors[earlier], anaphors[later]
    return previous, following


def _density(m: Mentions, is_counted: Flags, anaphors: Array) -> Array:
    """The share of the mentions around an anaphor that count. It tells a novel from the news."""
    first = np.maximum(np.searchsorted(m.document, m.document[anaphors]), anaphors - _AROUND)
    stop = np.minimum(
        np.searchsorted(m.document, m.document[anaphors], "right"), anaphors + _AROUND
    )
    counts = offsets_of(is_counted)
    return bucket((counts[stop] - counts[first]) / (stop - first), 0.03, 0.08, 0.15, 0.25, 0.4)


def _rounded(values: Array) -> Array:
    return np.round(values, 6)
