import numpy as np
import pytest

from raybook.algorithms.transition_beam import (
    MOST_MOVES_A_WORD,
    advance,
    keep_best,
    new_beam,
    restart,
    room_for,
)
from raybook.algorithms.transitions import DIG, MOVES, NAIVE, PLANAR, POP, SWAP, System, start
from raybook.jit import i64, kernel
from tests.algorithms.plain_transitions import PlainConfiguration


@kernel
def search(beam, length, scores, found):
    """A move's score depends on the step, and on the move before it."""
    start(beam.configurations, i64(-1), length)
    restart(beam, i64(0), i64(-1))
    step, unfinished = i64(0), True
    while unfinished:
        for rank in range(beam.sizes[step]):
            for move in range(MOVES):
                beam.scores[rank, move] = scores[step, beam.moves[step, rank] if step else 0, move]
        unfinished = advance(beam, step, i64(0))
        step += 1
    keep_best(beam, step, found, i64(0))


def compiled_search(system, length, width, scores):
    lengths = np.array([length], np.int32)
    found = room_for(lengths)
    search(new_beam(system, width, lengths), length, scores, found)
    return found.derivations.moves[: found.derivations.offsets[1]].tolist()


def plain_search(system, length, width, scores):
    beam = [(0.0, [], PlainConfiguration(system, length))]
    while not all(configuration.finished for _, _, configuration in beam):
        offers = [hypothesis for hypothesis in beam if hypothesis[2].finished]
        for total, moves, configuration in beam:
            for move in () if configuration.finished else configuration.legal_moves():
                score = float(scores[len(moves), moves[-1] if moves else 0, move])
                offers.append((total + score, [*moves, move], configuration.after(move)))
        beam = sorted(offers, key=lambda offer: -offer[0])[:width]
    return beam[0][1]


@pytest.mark.parametrize("kind", [PLANAR, SWAP, NAIVE])
@pytest.mark.parametrize("synchronous", [False, True])
def test_the_search_equals_a_plain_one(kind, synchronous):
    rng = np.random.default_rng(kind)
    for trial in range(40):
        system, length = System(kind, trial % 2 == 0, synchronous), 1 + trial % 7
        scores = rng.normal(size=(MOST_MOVES_A_WORD * length, MOVES, MOVES)).astype(np.float32)
        for width in (1, 5):
            arguments = (system, length, width, scores)
            assert compiled_search(*arguments) == plain_search(*arguments)


def test_a_scorer_that_always_digs_still_ends_in_linear_time():
    length, system = 100, System(NAIVE, True, True)
    scores = np.zeros((MOST_MOVES_A_WORD * length, MOVES, MOVES), np.float32)
    scores[..., DIG], scores[..., POP : POP + 4] = 1, -1
    configuration, moves = (
        PlainConfiguration(system, length),
        compiled_search(system, length, 2, scores),
    )
    for move in moves:
        configuration = configuration.after(move)
    assert configuration.finished
    assert 10 * length < len(moves) <= MOST_MOVES_A_WORD * length
