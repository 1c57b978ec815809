"""The linear scorer (Du et al. 2014, 3.2), with beam search and early update.

A feature's row has a weight for each move. Memory limits the speed, so a state reads only the half
that belongs to its derivation.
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
    trace,
)
from raybook.algorithms.transitions import (
    MOVES,
    NOTHING,
    PER_TRACK,
    TURN,
    Configurations,
    copy_configuration,
    is_finished,
    make_move,
    start,
)
from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.jit import i64, kernel, routine, u64
from raybook.learning.feature_hashing import Features
from raybook.learning.scoring import Weights
from raybook.learning.table import Rule, Table, accumulate, apply_update
from raybook.parsers.transition.state_features import NO_PAIR, StateFeatures, extract, find_rows
from raybook.simd.intrinsics import prefetch

_REMEMBERED = 256  # pairs; hypotheses meet the same few again and again
_GOLD, _RIVAL = SPARE_SLOTS


class Linear(NamedTuple):
    values: Array
    scale: float
    rows: Array  # scratch
    pairs: Array  # whose sums are remembered, doubled and with the turn added
    sums: Array  # by move, for each of them and then for the state at hand


def new_linear(features: StateFeatures, weights: Weights) -> Linear:
    templates = max(len(features.pairs.plan.seeds), len(features.state.plan.seeds))
    sums = np.empty((_REMEMBERED + 1, PER_TRACK), np.promote_types(weights.values.dtype, np.int16))
    return Linear(*weights, np.empty(templates, np.int64), np.full(_REMEMBERED, NO_PAIR), sums)


@kernel
def search(features: StateFeatures, linear: Linear, beam: Beam, found: BestDerivations) -> None:
    for sentence in range(len(features.firsts) - 1):
        length, step = i64(features.firsts[sentence + 1] - features.firsts[sentence]), i64(0)
        start(beam.configurations, i64(_GOLD), length)
        restart(beam, step, i64(_GOLD))
        unfinished = length > 0
        while unfinished:
            _score(features, linear, beam, step, sentence)
            unfinished = advance(beam, step, i64(0))
            step += 1
        keep_best(beam, step, found, sentence)


@kernel
def learn(
    features: StateFeatures, linear: Linear, beam: Beam, gold: Derivations, table: Table, rule: Rule
) -> None:
    """Update as soon as the gold derivation leaves the beam, and then search on from there.

    It competes with a handicap of 1, which is the margin that it learns to keep.
    """
    configurations = beam.configurations
    best, gains = np.empty(len(beam.sizes), np.int32), np.empty(len(beam.sizes), np.float32)
    for sentence in range(len(features.firsts) - 1):
        right = gold.moves[gold.offsets[sentence] : gold.offsets[sentence + 1]]
        length = i64(features.firsts[sentence + 1] - features.firsts[sentence])
        start(configurations, i64(_GOLD), length)
        since = i64(0)
        while since < len(right):
            step, violation = _search_until_lost(features, linear, beam, sentence, right, since)
            if violation >= 0:
                end = trace(beam, since, step, best, gains)
                while right[since] == best[since]:
                    make_move(configurations, i64(_GOLD), i64(right[since]), since)
                    since += 1
                copy_configuration(configurations, i64(_GOLD), i64(_RIVAL))
                for slot, moves, sign in (
                    (i64(_GOLD), right[since:step], 1.0),
                    (i64(_RIVAL), best[since:end], -1.0),
                ):
                    _accumulate_moves(
                        features, linear.rows, configurations, slot, sentence, moves, table, sign
                    )
                apply_update(table, rule, violation)
                for entry in range(_REMEMBERED):
                    linear.pairs[entry] = NO_PAIR
            since = step


@routine
def _search_until_lost(
    features: StateFeatures, linear: Linear, beam: Beam, sentence: int, right: Ints, step: int
) -> tuple[int, float]:
    """The step reached, and by how much the best is ahead of the gold; -1 if it is the gold."""
    restart(beam, step, i64(_GOLD))
    rank, total, unfinished = i64(0), 0.0, True
    while unfinished and rank != NOTHING:
        _score(features, linear, beam, step, sentence)
        move = right[step] if step < len(right) else NOTHING
        if move != NOTHING:
            total += beam.scores[rank, move]
            for other in range(MOVES):
                beam.scores[rank, other] += other != move
        unfinished = advance(beam, step, len(right))
        step, origin, rank = step + 1, rank, i64(NOTHING)
        for kept in range(beam.sizes[step]):
            if beam.origins[step, kept] == origin and beam.moves[step, kept] == move:
                rank = kept
    return step, -1.0 if rank == 0 else max(beam.totals[step, 0] - total, 0.0)


@routine
def _score(features: StateFeatures, linear: Linear, beam: Beam, step: int, sentence: int) -> None:
    own, span = linear.sums[_REMEMBERED], len(linear.values) - PER_TRACK
    for rank in range(beam.sizes[step]):
        slot = slot_of(beam, step, rank)
        if is_finished(beam.configurations.registers[slot]):
            continue
        pair = extract(features, beam.configurations, slot, sentence)
        turn = beam.configurations.registers[slot, TURN]
        first, key = PER_TRACK * turn, 2 * pair + turn
        values, remembered = linear.values[first : first + span], linear.sums[key % _REMEMBERED]
        _sum(features.state, i64(0), features.atoms, values, linear.rows, own)
        if pair != NO_PAIR and linear.pairs[key % _REMEMBERED] != key:
            linear.pairs[key % _REMEMBERED] = key
            _sum(features.pairs, pair, features.atoms, values, linear.rows, remembered)
        for move in range(PER_TRACK):
            total = own[move] + remembered[move] if pair != NO_PAIR else own[move]
            beam.scores[rank, first + move] = linear.scale * total


@routine
def _sum(
    features: Features, part: int, atoms: Hashes, values: Array, rows: Array, sums: Array
) -> None:
    find_rows(features, part, atoms, values, i64(PER_TRACK), rows)
    for move in range(PER_TRACK):
        sums[move] = 0
    for template in range(len(features.plan.seeds)):
        row = u64(rows[template])
        for move in range(PER_TRACK):
            sums[move] += values[row + u64(move)]


@routine
def _accumulate_moves(
    features: StateFeatures,
    rows: Array,
    configurations: Configurations,
    slot: int,
    sentence: int,
    moves: Ints,
    table: Table,
    sign: float,
) -> None:
    for move in moves:
        pair = extract(features, configurations, slot, sentence)
        for of_pair in range(1 + (pair != NO_PAIR)):
            of_part = features.pairs if of_pair else features.state
            values = table.weights[:-PER_TRACK]
            find_rows(of_part, pair * of_pair, features.atoms, values, i64(PER_TRACK), rows)
            for row in rows[: len(of_part.plan.seeds)]:
                prefetch(table.entry_of, row + move)
            for row in rows[: len(of_part.plan.seeds)]:
                prefetch(table.journal[:, 0], i64(max(table.entry_of[row + move] - 1, 0)))
            for row in rows[: len(of_part.plan.seeds)]:
                accumulate(table, row + move, sign)
        make_move(configurations, slot, i64(move), i64(NOTHING))
