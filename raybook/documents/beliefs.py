"""What each mention or quotation may refer to, as probabilities that flow along the chains."""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.documents.words import NONE
from raybook.interpreter import twin_of
from raybook.jit import routine, writer

KEPT = 4  # entities for each node


class Beliefs:
    """For each node the likeliest entities, most likely first, and the probability of each."""

    def __init__(self, entities: Array, shares: Array) -> None:
        self.entities = np.full((len(entities), KEPT), NONE)
        self.shares = np.zeros((len(entities), KEPT))
        self.entities[:, 0], self.shares[:, 0] = entities, shares

    def share_of(self, entities: Array, nodes: Array) -> Array:
        """The probability that each node, which may be NONE, refers to an entity."""
        found = np.zeros(len(nodes))
        _share_of(self.entities, self.shares, entities, nodes, found)
        return found

    def replace(self, nodes: Array, candidates: Array, probabilities: Array) -> None:
        best = np.argsort(-probabilities, axis=1, kind="stable")[:, :KEPT]
        self.entities[nodes] = np.take_along_axis(candidates, best, axis=1)
        self.shares[nodes] = np.take_along_axis(probabilities, best, axis=1)

    def propagate(self, nodes: Array, antecedents: Array, probabilities: Array) -> None:
        """In order, each node takes its antecedents' beliefs. The rest of its own stays."""
        room = KEPT * (antecedents.shape[1] + 1)
        scratch = np.empty(room, self.entities.dtype), np.empty(room)
        _propagate(self.entities, self.shares, nodes, antecedents, probabilities, *scratch)


@writer
def _share_of(believed: Array, shares: Array, entities: Array, nodes: Array, found: Array) -> None:
    for item in range(len(nodes)):
        if nodes[item] != NONE:
            for rank in range(KEPT):
                is_it = believed[nodes[item], rank] == entities[item]
                found[item] += shares[nodes[item], rank] * is_it


@twin_of(_share_of)
def _(believed: Array, shares: Array, entities: Array, nodes: Array, found: Array) -> None:
    is_it = (believed[nodes] == entities[:, None]) & (nodes != NONE)[:, None]
    found[:] = (shares[nodes] * is_it).sum(axis=1)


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
                for rank in range(KEPT):
                    share = probability * shares[antecedent, rank]
                    count = _add(found, sums, count, entities[antecedent, rank], share)
        count = _add(found, sums, count, entities[node, 0], rest * shares[node, 0])
        for rank in range(KEPT):
            best = 0
            for other in range(count):
                if sums[other] > sums[best]:
                    best = other
            is_left = count > 0 and sums[best] > 0
            entities[node, rank] = found[best] if is_left else NONE
            shares[node, rank] = sums[best] if is_left else 0.0
            sums[best] = 0.0


@routine
def _add(found: Array, sums: Array, count: int, entity: int, share: float) -> int:
    """Add to an entity's sum, and return how many entities have one."""
    if entity == NONE:
        return count
    for at in range(count):
        if found[at] == entity:
            sums[at] += share
            return count
    found[count], sums[count] = entity, share
    return count + 1
