"""The kernels against plain twins."""

from collections import Counter
from unittest.mock import MagicMock

import numpy as np
import pytest
from safetensors.numpy import load_file

from raybook.documents import lexicon
from raybook.documents.beliefs import KEPT, Beliefs
from raybook.documents.mentions import Kind
from raybook.documents.ranker import UNITS, Choices, Ranker, pairs
from raybook.documents.voices import Voices


@pytest.mark.parametrize("seed", range(5))
def test_a_ranker_is_one_hidden_layer_and_a_softmax(seed):
    rng = np.random.default_rng(seed)
    names = ("anaphor.a", "candidate.b", "pair.c", "pair.d")
    arrays = {name: rng.integers(-127, 128, (4, UNITS), np.int8) for name in names}
    arrays["scale"] = np.array([0.002])
    candidates = rng.integers(-1, 6, (7, 3))
    rows, columns = pairs(candidates)
    # A value that training never saw takes the last row.
    a, b, c, d = (rng.integers(0, 6, size) for size in (7, 6, len(rows), len(rows)))
    values = (a[rows], b[candidates[rows, columns]], c, d)
    hidden = sum(
        arrays[name][np.minimum(it, 3)] * 0.002 for name, it in zip(names, values, strict=True)
    )
    odds = np.zeros(candidates.shape)
    odds[rows, columns] = np.exp(np.maximum(hidden, 0) @ np.resize([1, -1], UNITS))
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


def test_the_share_of_an_entity_is_its_probability():
    beliefs = Beliefs(np.array([0, -1, 2]), np.array([1.0, 0, 1]))
    beliefs.replace(np.array([1]), np.array([[2, 0, -1, -1]]), np.array([[0.2, 0.7, 0, 0]]))
    found = beliefs.share_of(np.array([0, 2, 1, 2, 2]), np.array([1, 1, 1, 2, -1]))
    assert found.tolist() == [0.7, 0.2, 0, 1, 0]


def test_the_lexicon_is_a_dictionary():
    arrays = load_file(lexicon.PATH)
    known = arrays["noun_type.hashes"]
    table = dict(zip(known.tolist(), arrays["noun_type.values"].tolist(), strict=True))
    hashes = np.concatenate([known, known + 1, np.array([0, 0xFFFFFFFF], np.uint32)])
    assert lexicon.look_up("noun_type", hashes).tolist() == [table.get(it, 0) for it in hashes]


@pytest.mark.parametrize("seed", range(5))
def test_a_voice_is_where_a_chain_of_attributions_begins(seed):
    rng, size, count = np.random.default_rng(seed), 6, 40
    kinds = np.array([Kind.NAME, Kind.FIRST_PERSON, Kind.HE, Kind.SHE, Kind.FIRST_PERSON, 0])
    referents, voices = np.array([0, -1, 0, -1, -1, 5]), [0, 1, 0, 3, 1, 5]
    mentions = MagicMock(kinds=kinds, quotation=np.full(size, -1), document=np.zeros(size, int))
    mentions.__len__.return_value = size
    parents = np.array([rng.integers(size + number) for number in range(count)])
    shares = rng.choice([0.1, 0.9, 0.9, 0.9], count)
    for parent, share in zip(parents, shares, strict=True):
        voices.append(voices[parent] if share > 0.5 else len(voices))
    found = Voices(mentions, referents, parents[:, None], shares[:, None])
    assert found.of_quotations.tolist() == voices[size:]
