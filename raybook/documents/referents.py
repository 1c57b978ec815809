"""The second ranking: which entity an anaphor refers to, given all its possible antecedents.

An antecedent may itself be a pronoun, so probability flows along the chains to the names and
nouns where they begin. A second ranker weighs that flow against what the whole document shows of
each entity. Its probabilities are the calibrated ones.
"""

import numpy as np

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.documents.antecedents import Antecedents, agreement
from raybook.documents.mention_features import MentionFeatures, window, without_repeats
from raybook.documents.mentions import Kind, Mentions
from raybook.documents.ranker import Choices, Features, bucket, pairs
from raybook.documents.words import NONE
from raybook.jit import routine, writer

_AROUND = 100  # mentions on either side
KEPT = 4  # entities for each mention
SHARES = (0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96)


class Beliefs:
    """For each node the likeliest entities, most likely first, and the probability of each."""

    def __init__(self, entities: Array, shares: Array) -> None:
        self.entities = np.full((len(entities), KEPT), NONE)
        self.shares = np.zeros((len(entities), KEPT))
        self.entities[:, 0], self.shares[:, 0] = entities, shares

    def share_of(self, entities: Array, nodes: Array) -> Array:
        """The probability that each node, which may be NONE, refers to an entity."""
        is_it = (self.entities[nodes] == entities[:, None]) & (nodes != NONE)[:, None]
        return (self.shares[nodes] * is_it).sum(axis=1)

    def replace(self, nodes: Array, candidates: Array, probabilities: Array) -> None:
        best = np.argsort(-probabilities, axis=1, kind="stable")[:, :KEPT]
        self.entities[nodes] = np.take_along_axis(candidates, best, axis=1)
        self.shares[nodes] = np.take_along_axis(probabilities, best, axis=1)

    def propagate(self, nodes: Array, antecedents: Array, probabilities: Array) -> None:
        """In order, each node takes its antecedents' beliefs. The rest of its own stays."""
        room = KEPT * (antecedents.shape[1] + 1)
        scratch = np.empty(room, self.entities.dtype), np.empty(room)
        _propagate(self.entities, self.shares, nodes, antecedents, probabilities, *scratch)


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

    is_direct = m.entities[first.candidates[rows]] == c[:, None]
    direct = (probabilities[rows] * is_direct).sum(axis=1)
    of_names = (all_shares * (m.is_name[candidates] & (candidates != NONE))).sum(axis=1)
    # What the document's other anaphors say of each entity.
    taken = np.bincount(c * len(Kind) + m.kinds[a], shares, len(m) * len(Kind)).reshape(len(m), -1)
    alike = taken[c, m.kinds[a]] - shares
    unlike = taken[:, Kind.HE : Kind.THEY].sum(axis=1)[c] - taken[c, m.kinds[a]] * (
        m.kinds[a] != Kind.NOUN
    )
    of_kind = m.document[anaphors] * len(Kind) + kinds
    share_of_kind = alike / np.bincount(of_kind)[of_kind[rows]]
    by_entity = np.sort(m.entities * len(m) + np.arange(len(m)))
    before = by_entity[np.searchsorted(by_entity, c * len(m) + a) - 1] - c * len(m)
    is_before = (before >= 0) & (before < a)
    apart = m.sentences[a] - m.sentences[np.where(is_before, before, a)]
    of_pairs = {
        "share": bucket(shares, *SHARES) * 2 + m.is_name[c],
        "share by kind": bucket(shares, 0.1, 0.3, 0.5, 0.7, 0.9) * 5 + m.kinds[a] - 1,
        "share of names": bucket(shares / np.maximum(of_names[rows], 0.01), *SHARES) * m.is_name[c],
        "direct": bucket(direct, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9),
        "column": columns,
        "nearest names": (names[rows] == c[:, None]) @ np.array([1, 2, 4]),
        "alike": bucket(_rounded(alike), 0.2, 0.6, 1.5, 3, 6, 12, 24),
        "unlike": bucket(_rounded((unlike + 0.3) / (alike + 0.3)), 0.1, 0.3, 0.8, 1.25, 3, 10),
        "share of kind": bucket(_rounded(share_of_kind), 0.02, 0.05, 0.1, 0.2, 0.4, 0.6),
        "last named": (1 + bucket(apart, 1, 2, 3, 5, 9, 17, 33)) * is_before,
        **{
            name: bucket(beliefs.share_of(c, others[rows]), 0.1, 0.3, 0.6, 0.85)
            + (others[rows] != NONE)
            for name, others in zip(
                ("previous", "next"), _neighbours(anaphors, of_kind), strict=True
            )
        },
        **_constraints(features, beliefs, a, c),
        **agreement(features, a, c),
    }
    of_anaphors = {
        **{name: first.of_anaphors[name] for name in ("kind", "form", "quoted")},
        "has antecedent": bucket(probabilities.sum(axis=1), 0.3, 0.5, 0.7, 0.9, 0.97),
        "pronouns around": _density(m, (m.kinds == Kind.HE) | (m.kinds == Kind.SHE), anaphors),
        "names around": _density(m, m.is_name, anaphors),
        "quoted around": _density(m, m.quotation != NONE, anaphors),
        "has name": bucket(of_names, 0.1, 0.3, 0.5, 0.7, 0.9),
    }
    return Choices(candidates, of_anaphors, features.identity, of_pairs)


def _constraints(features: MentionFeatures, beliefs: Beliefs, a: Array, c: Array) -> Features:
    """Where else the entity stands near the anaphor. That may bind it, or rule it out."""
    m = features.mentions
    subjects = m.at_token[m.syntax.subjects[features.ancestors]]
    subjects[subjects == np.arange(len(m))] = NONE
    levels = (subjects != NONE).argmax(axis=0)
    subject, role = subjects[levels, np.arange(len(m))][a], features.roles[a].astype(np.int16)
    own_objects = m.at_token[m.syntax.objects[features.governors]]
    own_objects[own_objects == np.arange(len(m))] = NONE
    # Nobody is spoken of in the third person in a quotation of their own.
    is_quoted, keys = m.quotation != NONE, m.paragraphs * len(m)
    is_named_in_quote = np.isin(keys[a] + c, (keys + m.entities)[is_quoted & m.is_name])
    speaking = np.flatnonzero(features.speaks & features.is_subject & ~is_quoted)
    tags = window(speaking, a, np.array([-1, 0]))
    tags[(m.paragraphs[tags] != m.paragraphs[a, None]) | (tags == a[:, None])] = NONE
    speaks = np.maximum(*(beliefs.share_of(c, it) for it in tags.T))
    return {
        "subject": (role * 2 + (levels[a] > 0)) * 3
        + bucket(beliefs.share_of(c, subject), 0.3, 0.7),
        "object": bucket(beliefs.share_of(c, own_objects[a]), 0.3, 0.7),
        "named in quotation": is_named_in_quote * (1 + is_quoted[a] + 2 * features.speaks[a]),
        "speaks": bucket(speaks, 0.3, 0.7) * 2 + is_quoted[a],
    }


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


@writer
def _propagate(
    entities: Array,
    shares: Array,
    nodes: Array,
    antecedents: Array,
    probabilities: Array,
    found: Array,
    sums: Array,
) -> None:
    for row in range(len(nodes)):
        node, count, rest = nodes[row], 0, 1.0
        for column in range(antecedents.shape[1]):
            antecedent, probability = antecedents[row, column], probabilities[row, column]
            if antecedent != NONE and probability > 0.001:
                rest -= probability
                for place in range(KEPT):
                    share = probability * shares[antecedent, place]
                    count = _add(found, sums, count, entities[antecedent, place], share)
        count = _add(found, sums, count, entities[node, 0], rest * shares[node, 0])
        for place in range(KEPT):
            best = 0
            for other in range(count):
                if sums[other] > sums[best]:
                    best = other
            is_left = count > 0 and sums[best] > 0
            entities[node, place] = found[best] if is_left else NONE
            shares[node, place] = sums[best] if is_left else 0.0
            sums[best] = 0.0


@routine
def _add(found: Array, sums: Array, count: int, entity: int, share: float) -> int:
    """Add to an entity's sum, and return how many entities have one."""
    if entity == NONE:
        return count
    for place in range(count):
        if found[place] == entity:
            sums[place] += share
            return count
    found[count], sums[count] = entity, share
    return count + 1
