"""From graphs and trees to their canonical derivations, and back.

The two orders of swapping are those of Titov et al. (2009, "Canonical orders").
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, Links, select
from raybook.algorithms.transitions import (
    DIG,
    FLOOR,
    FRONT,
    GRAPH,
    NAIVE,
    NOTHING,
    PER_TRACK,
    POP,
    SHIFT,
    SWAP,
    TREE,
    TURN,
    WORD,
    Configurations,
    System,
    is_finished,
    make_move,
    new_configurations,
    start,
    top_place,
)
from raybook.corpus.arrays import Flags, Ints, offsets_of
from raybook.jit import i64, inline, kernel, routine

NO_TREES = np.empty(0, np.int32)


class Derivations(NamedTuple):
    offsets: Ints
    moves: Ints


class _Agenda(NamedTuple):
    """The links that each word of a sentence still has to the queue: those from next to stop."""

    right: Ints
    direction: Ints
    built: Flags
    next: Ints
    stop: Ints


def derive(system: System, exhaustive: bool, links: Links, parents: Ints = NO_TREES) -> Derivations:
    """The derivation of each graph, or of the part of it that the oracle can build.

    An `exhaustive` oracle swaps ahead of need. `parents` are projective trees with one root.
    """
    configurations = new_configurations(system, 1, links.lengths.max(initial=0))
    while True:
        derivations, built = _derive(configurations, exhaustive, links, parents)
        if built.all():
            return derivations
        # Once more, or words would wait on the stack for links that never come.
        links = select(links, built)


def replay(system: System, lengths: Ints, derivations: Derivations) -> Ints:
    """The top and the front at each move, which are the ends of the link that it builds."""
    return _replay(new_configurations(system, 1, lengths.max(initial=0)), lengths, derivations)


@kernel
def _replay(configurations: Configurations, lengths: Ints, derivations: Derivations) -> Ints:
    ends, state = np.empty((2, len(derivations.moves)), np.int32), configurations.registers[0]
    for sentence in range(len(lengths)):
        start(configurations, i64(0), i64(lengths[sentence]))
        for step in range(derivations.offsets[sentence], derivations.offsets[sentence + 1]):
            ends[0, step] = configurations.stacks[0, state[TURN], top_place(state), WORD]
            ends[1, step] = state[FRONT]
            make_move(configurations, i64(0), i64(derivations.moves[step]), i64(step))
    return ends


def _derive(
    configurations: Configurations, exhaustive: bool, links: Links, parents: Ints
) -> tuple[Derivations, Flags]:
    firsts, spans = offsets_of(links.lengths), links.right - links.left
    lefts = np.repeat(firsts[:-1], np.diff(links.offsets)) + links.left
    bounds = offsets_of(np.bincount(lefts, minlength=firsts[-1]))
    built = np.zeros(len(lefts), np.bool_)
    agenda = _Agenda(links.right, links.direction, built, bounds[:-1].copy(), bounds[1:].copy())
    # A word is shifted and popped once a track. Digs go with those, with links, or under a link.
    moves = np.empty(6 * firsts[-1] + 2 * spans.sum(), np.int32)
    offsets = np.zeros(len(firsts), np.int32)
    _follow(configurations, exhaustive, firsts, agenda, parents, Derivations(offsets, moves))
    return Derivations(offsets, moves[: offsets[-1]].copy()), built


@kernel
def _follow(
    configurations: Configurations,
    exhaustive: bool,
    firsts: Ints,
    due: _Agenda,
    trees: Ints,
    out: Derivations,
) -> None:
    state, step = configurations.registers[0], i64(0)
    for sentence in range(len(firsts) - 1):
        first, stop = firsts[sentence], firsts[sentence + 1]
        agenda = _Agenda(
            due.right, due.direction, due.built, due.next[first:stop], due.stop[first:stop]
        )
        start(configurations, i64(0), i64(stop - first))
        while not is_finished(state):
            stack, place, front = (
                configurations.stacks[0, state[TURN]],
                top_place(state),
                state[FRONT],
            )
            if place < FLOOR:
                move = PER_TRACK * state[TURN] + SHIFT
            elif state[TURN] == GRAPH:
                move = _graph_move(
                    configurations.system.kind, exhaustive, agenda, stack, place, front
                )
            else:
                move = PER_TRACK * TREE + _tree_move(trees[first:stop], stack, place, front)
            make_move(configurations, i64(0), move, step)
            out.moves[step] = move
            step += 1
        out.offsets[sentence + 1] = step


@routine
def _graph_move(
    kind: int, exhaustive: bool, agenda: _Agenda, stack: Ints, place: int, front: int
) -> int:
    top, link = stack[place, WORD], 0
    if _wanted_at(agenda, top, front) == front:
        link, agenda.built[agenda.next[top]] = agenda.direction[agenda.next[top]], True
        agenda.next[top] += 1
    if _wanted_at(agenda, top, front) == NOTHING:
        return POP + link
    deepest = FLOOR if kind == NAIVE else max(place - (kind == SWAP), FLOOR)
    for lower in range(deepest, place):
        word = stack[lower, WORD]
        if _wanted_at(agenda, word, front) == front:
            return DIG + link
        if exhaustive and _precedes(agenda, word, top):
            return DIG + link
    return SHIFT + link


@inline
def _wanted_at(agenda: _Agenda, word: int, front: int) -> int:
    """The next word that a word is linked to. Links that the front has passed are lost."""
    while agenda.next[word] < agenda.stop[word] and agenda.right[agenda.next[word]] < front:
        agenda.next[word] += 1
    return agenda.right[agenda.next[word]] if agenda.next[word] < agenda.stop[word] else NOTHING


@inline
def _precedes(agenda: _Agenda, word: int, other: int) -> bool:
    """Whether a word's list of words to come is the first of the two in dictionary order."""
    mine, theirs = agenda.next[word], agenda.next[other]
    while mine < agenda.stop[word] and theirs < agenda.stop[other]:
        if agenda.right[mine] != agenda.right[theirs]:
            return agenda.right[mine] < agenda.right[theirs]
        mine, theirs = mine + 1, theirs + 1
    return theirs < agenda.stop[other]


@routine
def _tree_move(parents: Ints, stack: Ints, place: int, front: int) -> int:
    if parents[stack[place, WORD]] == front:
        return POP + LEFTWARD
    if parents[front] == stack[place, WORD]:
        return SHIFT + RIGHTWARD
    for lower in range(FLOOR, place):
        if parents[stack[lower, WORD]] == front or parents[front] == stack[lower, WORD]:
            return POP
    return SHIFT
