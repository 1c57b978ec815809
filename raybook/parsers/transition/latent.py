"""The latent-state scorer: an incremental sigmoid belief network, approximated feed-forward.

It follows Titov et al. (2009, "Statistical Model").
Each state of a derivation has a vector of latent units. Their means follow from the state's
features and from the vectors of a few related earlier states, and give each legal move its
probability. Means are scaled to lie between -1 and 1, which makes the sigmoid a tanh.

The table holds the dense weights first, and then the features' rows.
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.oracles import Derivations
from raybook.algorithms.transition_beam import (
    SPARE_SLOTS,
    Beam,
    BestDerivations,
    advance,
    keep_best,
    restart,
    slot_of,
    stamp_of,
)
from raybook.algorithms.transitions import (
    HEIGHT,
    MOVES,
    NOTHING,
    SEEN,
    STAMP,
    TURN,
    Configurations,
    is_finished,
    legal_moves,
    make_move,
    start,
    top_place,
)
from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import f32, i64, inline, kernel, routine
from raybook.learning.scoring import Weights
from raybook.learning.strings import scramble
from raybook.learning.table import Rule, Table, accumulate, apply_update
from raybook.parsers.transition.state_features import NO_PAIR, StateFeatures, extract, find_rows
from raybook.simd.intrinsics import LANES, add_lanes

UNITS, _RELATIONS = 2 * LANES, 4
_OUTPUTS = _RELATIONS * UNITS  # the dense rows: one for each related unit, then for each move
DENSE_SHAPE = (_OUTPUTS + MOVES, UNITS)
DENSE_CELLS = DENSE_SHAPE[0] * UNITS

_RECURRENT_PACE = 0.1  # these weights all learn at every move, so they take shorter steps
_GAIN = 4.0  # on gradients, so that AdaGrad's damping of first steps does not smother them
_NEGLIGIBLE = 0.02  # a state with less gradient than this, in all, is not worth a step


class Network(NamedTuple):
    values: Array  # the features' rows
    scale: float
    dense: Floats
    sums: Array  # scratch
    # By state:
    means: Floats
    related: Ints
    rows: Array  # NOTHING for a template that does not apply


def new_network(features: StateFeatures, weights: Weights, dense: Floats, states: int) -> Network:
    templates = len(features.pairs.plan.seeds) + len(features.state.plan.seeds)
    return Network(
        weights.values[DENSE_CELLS:],
        weights.scale,
        dense,
        np.empty(UNITS, np.promote_types(weights.values.dtype, np.int16)),
        np.empty((states, UNITS), np.float32),
        np.empty((states, _RELATIONS), np.int32),
        np.empty((states, templates), np.int32),
    )


@kernel
def read_dense(weights: Floats, dense: Floats) -> None:
    """A table starts at zero, where all units are alike. Fixed noise tells them apart."""
    for row in range(len(dense)):
        for unit in range(UNITS):
            cell = row * UNITS + unit
            if row < _OUTPUTS:
                dense[row, unit] = _RECURRENT_PACE * weights[cell]
            else:
                dense[row, unit] = weights[cell] + (scramble(cell) % 1024 - 512.0) / 2048


@kernel
def search(features: StateFeatures, network: Network, beam: Beam, found: BestDerivations) -> None:
    configurations, spare = beam.configurations, i64(SPARE_SLOTS[0])
    for sentence in range(len(features.firsts) - 1):
        length, step = i64(features.firsts[sentence + 1] - features.firsts[sentence]), i64(0)
        start(configurations, spare, length)
        restart(beam, step, spare)
        unfinished = length > 0
        while unfinished:
            for rank in range(beam.sizes[step]):
                slot, stamp = slot_of(beam, step, rank), stamp_of(beam, step, rank)
                if not is_finished(configurations.registers[slot]):
                    _infer(
                        features, network, configurations, slot, sentence, stamp, beam.scores[rank]
                    )
            unfinished = advance(beam, step, i64(0))
            step += 1
        keep_best(beam, step, found, sentence)


@kernel
def learn(
    features: StateFeatures,
    network: Network,
    configurations: Configurations,
    gold: Derivations,
    table: Table,
    rule: Rule,
) -> None:
    """A step for each sentence, up the gradient of its gold derivation's log likelihood."""
    chances = np.empty((len(network.means), MOVES), np.float32)
    errors = np.zeros((len(network.means), UNITS), np.float32)
    gradient = np.zeros(DENSE_SHAPE, np.float32)
    for sentence in range(len(features.firsts) - 1):
        right = gold.moves[gold.offsets[sentence] : gold.offsets[sentence + 1]]
        read_dense(table.weights, network.dense)
        start(
            configurations, i64(0), i64(features.firsts[sentence + 1] - features.firsts[sentence])
        )
        for step in range(len(right)):
            _infer(features, network, configurations, i64(0), sentence, step, chances[step])
            make_move(configurations, i64(0), i64(right[step]), step)
        for step in range(len(right) - 1, -1, -1):
            _propagate(network, step, right[step], chances[step], errors, gradient, table)
        for row in range(len(gradient)):
            for unit in range(UNITS):
                if gradient[row, unit] != 0:
                    accumulate(table, row * UNITS + unit, _GAIN * gradient[row, unit])
                    gradient[row, unit] = 0
        apply_update(table, rule, 0.0)


@routine
def _infer(
    features: StateFeatures,
    network: Network,
    configurations: Configurations,
    slot: int,
    sentence: int,
    stamp: int,
    scores: Floats,
) -> None:
    """Work out a state's means, and write the log probability of each move into `scores`."""
    means, rows, related = network.means[stamp], network.rows[stamp], network.related[stamp]
    pair, count = extract(features, configurations, slot, sentence), len(features.state.plan.seeds)
    find_rows(features.state, i64(0), features.atoms, network.values, i64(UNITS), rows)
    for template in range(count, len(rows)):
        rows[template] = NOTHING
    if pair != NO_PAIR:
        find_rows(features.pairs, pair, features.atoms, network.values, i64(UNITS), rows[count:])
    for unit in range(UNITS):
        means[unit] = network.sums[unit] = 0
    _relate(configurations, slot, related)
    for relation in range(_RELATIONS):
        if related[relation] != NOTHING:
            earlier = network.means[related[relation]]
            for unit in range(UNITS):
                _add(means, network.dense[relation * UNITS + unit], earlier[unit])
    for row in rows:
        if row != NOTHING:
            for lane in range(0, UNITS, LANES):
                add_lanes(network.sums, lane, network.values, row + lane)
    for unit in range(UNITS):
        drive = f32(means[unit] + network.scale * network.sums[unit])
        means[unit] = 2 / (1 + np.exp(min(f32(-2) * drive, f32(40)))) - 1
    legal, highest, total = legal_moves(configurations, slot), f32(-np.inf), 0.0
    for move in range(MOVES):
        scores[move] = _dot(means, network.dense[_OUTPUTS + move]) if legal >> move & 1 else -np.inf
        highest = max(highest, scores[move])
    for move in range(MOVES):
        total += np.exp(scores[move] - highest) if legal >> move & 1 else 0
    normaliser = highest + np.log(total)
    for move in range(MOVES):
        scores[move] -= normaliser


@inline
def _relate(configurations: Configurations, slot: int, related: Ints) -> None:
    """The state before, and the last to have seen the top, the second and the other stack's top."""
    state = configurations.registers[slot]
    track, place = state[TURN], top_place(state)
    related[0] = state[STAMP]
    related[1] = configurations.stacks[slot, track, place, SEEN]
    related[2] = configurations.stacks[slot, track, place - 1, SEEN]
    related[3] = NOTHING
    if configurations.system.synchronous:
        related[3] = configurations.stacks[slot, 1 - track, state[HEIGHT + 1 - track] - 1, SEEN]


@routine
def _propagate(
    network: Network,
    step: int,
    right: int,
    chances: Floats,
    errors: Floats,
    gradient: Floats,
    table: Table,
) -> None:
    """Pass a state's error, and that which later states have passed to it, back to its causes."""
    means, error, size = network.means[step], errors[step], 0.0
    for move in range(MOVES):
        if chances[move] > -np.inf:
            surprise = f32((move == right) - np.exp(chances[move]))
            _add(error, network.dense[_OUTPUTS + move], surprise)
            _add(gradient[_OUTPUTS + move], means, surprise)
    for unit in range(UNITS):
        error[unit] *= 1 - means[unit] ** 2
        size += abs(error[unit])
    if size > _NEGLIGIBLE:
        for relation, earlier in enumerate(network.related[step]):
            for unit in range(UNITS * (earlier != NOTHING)):
                row = relation * UNITS + unit
                errors[earlier, unit] += _dot(error, network.dense[row])
                _add(gradient[row], error, network.means[earlier, unit])
        for row in network.rows[step]:
            for unit in range(UNITS * (row != NOTHING)):
                accumulate(table, DENSE_CELLS + row + unit, _GAIN * error[unit])
    for unit in range(UNITS):
        error[unit] = 0


@inline
def _add(target: Floats, values: Floats, factor: float) -> None:
    for unit in range(UNITS):
        target[unit] += factor * values[unit]


@inline
def _dot(one: Floats, other: Floats) -> float:
    """Four sums, since each addition must wait for the one before it."""
    a = b = c = d = f32(0)
    for unit in range(0, UNITS, 4):
        a, b = a + one[unit] * other[unit], b + one[unit + 1] * other[unit + 1]
        c, d = c + one[unit + 2] * other[unit + 2], d + one[unit + 3] * other[unit + 3]
    return a + b + c + d
