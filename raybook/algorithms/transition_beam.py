"""Beam search over derivations. The caller scores the moves, a step at a time.

With a width of 1 it is the greedy search of Du et al. (2014, 3.2).
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.oracles import Derivations
from raybook.algorithms.transitions import (
    DIG,
    LENGTH,
    MOVES,
    NOTHING,
    Configurations,
    System,
    action_of,
    copy_configuration,
    is_finished,
    legal_moves,
    make_move,
    new_configurations,
)
from raybook.corpus.arrays import Array, Floats, Ints
from raybook.jit import i64, inline, routine

# The Naive system could take a quadratic number of moves. After this many for each word the
# search digs no more, and then needs at most a shift and a pop a word in each of two stacks.
_PATIENCE = 12
MOST_MOVES_A_WORD = _PATIENCE + 4

SPARE_SLOTS = (-1, -2)  # of the configurations, for the caller


class Beam(NamedTuple):
    """The hypotheses after each number of steps, the best first."""

    configurations: Configurations
    scores: Floats  # of the coming moves, by rank and move
    sizes: Ints
    totals: Array  # by step and rank, like the next two
    origins: Ints  # the rank of the hypothesis that it continues
    moves: Ints  # NOTHING once it is finished


class BestDerivations(NamedTuple):
    """Room for the best derivations, and the score of each of their moves."""

    derivations: Derivations
    scores: Floats


def new_beam(system: System, width: int, lengths: Ints, forced_moves: int = 0) -> Beam:
    longest = lengths.max(initial=0)
    shape = (MOST_MOVES_A_WORD * longest + forced_moves + 1, width)
    return Beam(
        new_configurations(system, 2 * width + len(SPARE_SLOTS), longest),
        np.zeros((width, MOVES), np.float32),
        np.empty(shape[0], np.int32),
        np.empty(shape, np.float64),
        np.empty(shape, np.int32),
        np.empty(shape, np.int32),
    )


def room_for(lengths: Ints) -> BestDerivations:
    size = MOST_MOVES_A_WORD * lengths.sum()
    derivations = Derivations(np.zeros(len(lengths) + 1, np.int32), np.empty(size, np.int32))
    return BestDerivations(derivations, np.empty(size, np.float32))


@inline
def slot_of(beam: Beam, step: int, rank: int) -> int:
    return (step & 1) * len(beam.scores) + rank


@inline
def stamp_of(beam: Beam, step: int, rank: int) -> int:
    return step * len(beam.scores) + rank


@routine
def restart(beam: Beam, step: int, slot: int) -> None:
    """Go on from the configuration in a spare slot alone."""
    copy_configuration(beam.configurations, slot, slot_of(beam, step, i64(0)))
    beam.sizes[step], beam.totals[step, 0] = 1, 0


@routine
def advance(beam: Beam, step: int, forced_moves: int) -> bool:
    """Keep the best continuations, and say whether any is unfinished.

    Within `forced_moves`, the length of a gold derivation, the search never loses patience.
    """
    configurations, unfinished = beam.configurations, False
    beam.sizes[step + 1] = 0
    for rank in range(beam.sizes[step]):
        slot, total = slot_of(beam, step, rank), beam.totals[step, rank]
        if is_finished(configurations.registers[slot]):
            _offer(beam, step + 1, total, rank, i64(NOTHING))
            continue
        legal = legal_moves(configurations, slot)
        may_dig = step < max(_PATIENCE * configurations.registers[slot, LENGTH], forced_moves)
        for move in range(MOVES):
            if legal >> move & 1 and (may_dig or action_of(move) != DIG):
                _offer(beam, step + 1, total + beam.scores[rank, move], rank, move)
    for rank in range(beam.sizes[step + 1]):
        origin, move = i64(beam.origins[step + 1, rank]), i64(beam.moves[step + 1, rank])
        slot = slot_of(beam, step + 1, rank)
        copy_configuration(configurations, slot_of(beam, step, origin), slot)
        if move != NOTHING:
            make_move(configurations, slot, move, stamp_of(beam, step, origin))
        unfinished |= not is_finished(configurations.registers[slot])
    return unfinished


@inline
def _offer(beam: Beam, step: int, total: float, origin: int, move: int) -> None:
    totals, origins, moves = beam.totals[step], beam.origins[step], beam.moves[step]
    rank = i64(beam.sizes[step])
    if rank < len(totals):
        beam.sizes[step] += 1
    elif total > totals[rank - 1]:
        rank -= 1
    else:
        return
    while rank > 0 and total > totals[rank - 1]:
        totals[rank], origins[rank] = totals[rank - 1], origins[rank - 1]
        moves[rank] = moves[rank - 1]
        rank -= 1
    totals[rank], origins[rank], moves[rank] = total, origin, move


@routine
def trace(beam: Beam, since: int, until: int, moves: Ints, scores: Floats) -> int:
    """Write the best hypothesis's moves between two steps, and give the step where they end."""
    rank, end = i64(0), until
    for step in range(until, since, -1):
        origin = beam.origins[step, rank]
        if beam.moves[step, rank] == NOTHING:
            end = step - 1
        else:
            moves[step - 1] = beam.moves[step, rank]
            scores[step - 1] = beam.totals[step, rank] - beam.totals[step - 1, origin]
        rank = origin
    return end


@routine
def keep_best(beam: Beam, steps: int, found: BestDerivations, sentence: int) -> None:
    offsets, moves = found.derivations
    first = offsets[sentence]
    offsets[sentence + 1] = first + trace(beam, i64(0), steps, moves[first:], found.scores[first:])
