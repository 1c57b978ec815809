from itertools import pairwise

import numpy as np
import pytest

from raybook.algorithms.transitions import MOVES, new_configurations
from raybook.corpus.batch import Batch
from raybook.learning.scoring import Weights
from raybook.learning.table import PERCEPTRON, Rule, new_table
from raybook.parsers.transition import latent, templates
from raybook.parsers.transition.step import LatentTransitions, LinearTransitions
from raybook.steps.analysis import Analysis, Example, Gold
from tests.algorithms.plain_transitions import PlainConfiguration

SETTINGS = {
    "name": "transitions",
    "bits": 16,
    "system": "swap-last-resort",
    "reverse": False,
    "two_way": False,
    "synchronous": False,
    "pair_templates": templates.LATENT_PAIRS,
    "state_templates": ("top.word front.word", "move top_arcs", "second.word"),
}


def example_of(words, arcs):
    listed = [{"head": head, "dependent": dependent, "label": "x"} for head, dependent in arcs]
    batch = Batch.from_rows([{"tokens": words.split(), "arcs": listed, "tops": []}])
    return Example(Analysis(batch), Gold(batch))


def parse(step, example, table):
    step.apply(example.analysis, step.finish(table.weights.copy(), []))
    return list(zip(*example.analysis.arcs[1:], strict=True))


def test_a_passive_aggressive_step_just_earns_the_margin():
    step = LinearTransitions(**SETTINGS, beam=1, rate=10.0, update="passive-aggressive")
    example, table = example_of("birds sing", [(1, 0)]), new_table(2**step.bits)
    step.learn(example, table, 0.0)
    assert parse(step, example, table) == [(1, 0)]
    # There is one decision, and the shortest step parts the gold move and its rival evenly.
    assert example.analysis.scores[0] == pytest.approx(0.5, abs=0.01)


def log_likelihood(step, example, weights):
    """Of the gold derivation, as the learner's forward pass sees it."""
    words, gold = example.analysis.words, step.transition_system.derivations(example.gold)
    features, dense = step._features(words), np.empty(latent.DENSE_SHAPE, np.float32)
    table = new_table(len(weights))
    table.weights[:] = weights
    network = latent.new_network(features, Weights(table.weights, 1.0), dense, len(gold.moves))
    configurations = new_configurations(step.transition_system.rules, 1, len(words))
    latent.learn(features, network, configurations, gold, table, Rule(PERCEPTRON, 0.0, 0.0))
    total, configuration = 0.0, PlainConfiguration(step.transition_system.rules, len(words))
    for move, means in zip(gold.moves.tolist(), network.means, strict=True):
        scores = dense[-MOVES:].astype(float) @ means
        total += scores[move] - np.logaddexp.reduce(scores[configuration.legal_moves()])
        configuration = configuration.after(move)
    return total


def test_the_networks_gradient_is_that_of_its_log_likelihood():
    step = LatentTransitions(**SETTINGS, beam=1, rate=1e-3)
    example = example_of("Sequa makes and repairs engines", [(1, 0), (1, 4), (3, 0), (3, 4)])
    table, rng = new_table(2**step.bits), np.random.default_rng(0)
    table.weights[:] = before = rng.normal(0, 0.2, len(table.weights)).astype(np.float32)
    step.learn(example, table, 0.0)
    gradient = np.sign(table.weights - before) * np.sqrt(table.squares) / latent._GAIN
    recurrent = latent.DENSE_CELLS - MOVES * latent.UNITS
    gradient[:recurrent] *= latent._RECURRENT_PACE
    bounds = (0, recurrent, latent.DENSE_CELLS, len(before))
    for start, stop in pairwise(bounds):
        for cell in start + np.argsort(-abs(gradient[start:stop]))[:20:4]:
            nudge = 0.02 * (np.arange(len(before)) == cell)
            up, down = (log_likelihood(step, example, before + way * nudge) for way in (1, -1))
            assert (up - down) / 0.04 == pytest.approx(gradient[cell], rel=0.03)
            assert gradient[cell] != 0
