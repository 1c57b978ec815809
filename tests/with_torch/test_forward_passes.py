"""The network that PyTorch trains is the one that the kernels run."""

import numpy as np
import pytest
import torch

import raybook
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.neural.targets import minibatches
from raybook.neural.torch.network import TorchNetwork, outlier_loss
from raybook.pipeline.model import Model


@pytest.fixture(scope="module")
def bank(sample):
    return Batch.concatenate(read_batches(sample))


def test_both_forward_passes_agree(bank):
    """PyTorch sees all sentences padded to one length, so this checks its masks too."""
    model = Model.load("en")
    step, offsets = model.steps[0], bank.offsets()
    [reading] = step.forward(bank.flat("tokens"), offsets, model.arrays)

    weights = {}
    for name in step.architecture.parameters():
        scales = model.arrays.get(f"network.{name}".replace("weights", "scales"))
        values = model.arrays[f"network.{name}"]
        weights[name] = torch.tensor(values * scales[:, None] if values.ndim == 2 else values)
    lengths = np.diff(offsets)
    is_word = np.arange(lengths.max()) < lengths[:, None]
    embedded = torch.full((*is_word.shape, step.width), 5.0)
    embedded[is_word] = weights["embeddings.weights"][
        step.encoder.vocabulary.rows(bank.flat("tokens"))
    ].sum(1)
    sentences, places = np.nonzero(is_word)
    arcs = (sentences[reading.heads], places[reading.heads], places[reading.dependents])
    network = TorchNetwork(step.architecture, weights)
    scores = network(embedded, torch.tensor(lengths), torch.tensor(np.stack(arcs)))

    for ours, theirs in [
        (np.hstack([reading.top_scores, *reading.class_scores.values()]), scores.words[is_word]),
        (reading.arc_scores, scores.arcs[arcs]),
        (reading.label_scores, scores.labels),
    ]:
        assert abs(ours - theirs.numpy()).mean() < 0.02 * ours.std()
        assert abs(ours - theirs.numpy()).max() < 0.3 * ours.std()
    is_pair = is_word[:, None] & is_word[:, :, None] & ~np.eye(lengths.max(), dtype=bool)
    likely = np.nonzero(is_pair & (scores.arcs.numpy() > step.floor + 1))
    assert set(zip(*likely, strict=True)) <= set(zip(*arcs, strict=True))


def test_minibatches_hold_every_answer_once(bank, sample):
    step = Model.load("en").steps[0]
    batches = minibatches(step, Batch.concatenate([bank] * 10), np.random.default_rng(0))
    found = [
        (lengths[sentence], head, dependent, step.labels[label])
        for _, lengths, targets in batches
        for sentence, head, dependent, label in zip(*targets.arcs, targets.labels, strict=True)
    ]
    graphs = raybook.Graph.from_table(raybook.read(sample))
    expected = [(len(graph.tokens), *arc[:3]) for graph in graphs for arc in graph.arcs]
    assert len(batches) > 1
    assert sorted(found) == sorted(10 * expected)
    assert sum(targets.tops.sum() for *_, targets in batches) == 10 * len(bank.flat("tops"))
    assert all(targets.pages.any(axis=1).all() for *_, targets in batches)


def test_only_outlying_states_are_penalised():
    states = torch.ones(1, 2, 64)
    states[0, 1, 5] = 30
    states.requires_grad_()
    [gradient] = torch.autograd.grad(outlier_loss(states), states)
    assert not gradient[0, 0].any()
    assert gradient[0, 1].argmax() == 5
