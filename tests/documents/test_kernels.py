"""The kernels against plain twins."""

from collections import Counter

import numpy as np
import pytest

from raybook.documents.ranker import SCALE, Choices, Ranker, pairs
from raybook.documents.referents import KEPT, Beliefs


@pytest.mark.parametrize("seed", range(5))
def test_a_ranker_is_one_hidden_layer_and_a_softmax(seed):
    rng = np.random.default_rng(seed)
    names = ("anaphor.a", "candidate.b", "pair.c", "pair.d")
    arrays = {name: rng.integers(-300, 300, (4, 19), np.int16) for name in names}
    arrays["output"] = rng.integers(-300, 300, 19, np.int16)
    candidates = rng.integers(-1, 6, (7, 3))
    rows, columns = pairs(candidates)
    # A value that training never saw takes the last row.
    a, b, c, d = (rng.integers(0, 6, size) for size in (7, 6, len(rows), len(rows)))
    values = (a[rows], b[candidates[rows, columns]], c, d)
    hidden = sum(
        arrays[name][np.minimum(it, 3)] / SCALE for name, it in zip(names, values, strict=True)
    )
    odds = np.zeros(candidates.shape)
    odds[rows, columns] = np.exp(np.maximum(hidden, 0) @ arrays["output"] / SCALE)
    found = Ranker(arrays).probabilities(Choices(candidates, {"a": a}, {"b": b}, {"c": c, "d": d}))
    assert found == pytest.approx(odds / (1 + odds.sum(axis=1, keepdims=True)), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_beliefs_flow_along_chains(seed):
    rng, size = np.random.default_rng(seed), 30
    entities = np.where(rng.random(size) < 0.5, np.arange(size), -1)
    nodes = np.arange(3, size)
    antecedents = np.array([rng.integers(-1, node, 3) for node in nodes])
    probabilities = rng.uniform(0.01, 0.33, antecedents.shape)
    plain = [{entity: 1.0} if entity >= 0 else {} for entity in entities]
    for node, row, shares in zip(nodes, antecedents, probabilities, strict=True):
        sums, sources = Counter(), [(a, p) for a, p in zip(row, shares, strict=True) if a >= 0]
        for source, share in [*sources, (node, 1 - sum(p for _, p in sources))]:
            sums.update({entity: share * it for entity, it in plain[source].items()})
        plain[node] = dict(sums.most_common(KEPT))
    beliefs = Beliefs(entities, entities >= 0)
    beliefs.propagate(nodes, antecedents, probabilities)
    for wanted, own, shares in zip(plain, beliefs.entities, beliefs.shares, strict=True):
        assert dict(zip(own[own >= 0], shares[own >= 0], strict=True)) == pytest.approx(wanted)
