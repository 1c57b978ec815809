"""Transition systems for graphs (Titov et al. 2009; Du et al. 2014, 3.1), and one for trees.

A move first builds the link, if any, between the top of the stack and the front of the queue,
and then acts on the stack. So all derivations of a sentence are about equally long, and a beam
compares like with like. Stored models depend on the numbers of the moves.
"""

from typing import NamedTuple

import numpy as np

from raybook.algorithms.links import LEFTWARD, RIGHTWARD, TWO_WAY
from raybook.corpus.arrays import Ints
from raybook.jit import i64, inline, routine

PLANAR, SWAP, NAIVE = range(3)

# A move is the sum of a derivation, an action and a link's direction or 0.
GRAPH, TREE = range(2)
PER_TRACK, MOVES = 12, 24
# To DIG is to swap the top two words, or in the Naive system to pass on to the next one down.
SHIFT, POP, DIG = 0, 4, 8
NOTHING = -1

# The registers of a configuration. STAMP names the state that it was last in.
LENGTH, FRONT, TURN, PASSED, LAST_MOVE, EARLIER_MOVE, STAMP, HEIGHT = range(8)
# An item of a stack. ARCS counts its arcs by side and direction, up to 3 each. LINKED is the
# last front that it was linked to, and SEEN the last state that had it as its top or front.
WORD, HEAD, FIRST_DEPENDENT, LAST_DEPENDENT, EARLIER_DEPENDENT, ARCS, LINKED, SEEN = range(8)
_FIELDS = 8
FLOOR = 3  # empty items under each stack, so that its top three can always be read


class System(NamedTuple):
    kind: int
    two_way: bool  # whether two words may be each other's heads
    synchronous: bool  # whether a tree's derivation takes its turn first at each word


class Configurations(NamedTuple):
    """States of derivations, one in each slot. The front's item lies just above the stack."""

    system: System
    registers: Ints  # by slot
    stacks: Ints  # by slot, track, place and field
    parents: Ints  # in the tree, by slot and word


def new_configurations(system: System, slots: int, longest: int) -> Configurations:
    return Configurations(
        system,
        np.zeros((slots, HEIGHT + 2), np.int32),
        np.full((slots, 2, FLOOR + longest + 1, _FIELDS), NOTHING, np.int32),
        np.full((slots, longest + 1), NOTHING, np.int32),
    )


@routine
def start(configurations: Configurations, slot: int, length: int) -> None:
    state = configurations.registers[slot]
    state[LENGTH], state[FRONT], state[PASSED] = length, 0, 0
    state[LAST_MOVE] = state[EARLIER_MOVE] = state[STAMP] = NOTHING
    configurations.parents[slot, 0] = NOTHING
    state[TURN] = TREE if configurations.system.synchronous else GRAPH
    for track in range(2):
        state[HEIGHT + track] = FLOOR
        _new_item(configurations.stacks[slot, track, FLOOR], i64(0))


@inline
def is_finished(state: Ints) -> bool:
    return state[FRONT] == state[LENGTH]


@inline
def top_place(state: Ints) -> int:
    """Where the word in play lies, in the stack whose turn it is."""
    return state[HEIGHT + state[TURN]] - 1 - state[PASSED]


@inline
def action_of(move: int) -> int:
    return move % PER_TRACK & ~TWO_WAY


@routine
def legal_moves(configurations: Configurations, slot: int) -> int:
    """A bit for each. Every run of legal moves ends, and builds no arc twice."""
    state = configurations.registers[slot]
    stack, place = configurations.stacks[slot, state[TURN]], top_place(state)
    is_last = state[FRONT] == state[LENGTH] - 1
    if place < FLOOR:
        return 1 << PER_TRACK * state[TURN] + SHIFT
    if state[TURN] == TREE:
        return _tree_moves(stack, place, is_last) << PER_TRACK
    links = 0b1111 if configurations.system.two_way else 0b0111
    links = 1 if stack[place, LINKED] == state[FRONT] else links
    if is_last:
        return links << POP
    legal = links << SHIFT | links << POP
    if place > FLOOR and configurations.system.kind != PLANAR:
        undoes = configurations.system.kind == SWAP and action_of(i64(state[LAST_MOVE])) == DIG
        legal |= (links & ~1 if undoes else links) << DIG
    return legal


@inline
def _tree_moves(stack: Ints, place: int, is_last: bool) -> int:
    """The arc-eager system. The last word stays in the queue until one root would be left."""
    legal = 1 << POP + (LEFTWARD if stack[place, HEAD] == NOTHING else 0)
    if not is_last:
        return legal | 1 << SHIFT | 1 << SHIFT + RIGHTWARD
    for above_root in range(FLOOR + 1, place + 1):
        if stack[above_root, HEAD] == NOTHING:
            return legal
    return legal | 1 << SHIFT + RIGHTWARD


@routine
def make_move(configurations: Configurations, slot: int, move: int, stamp: int) -> None:
    """`stamp` names the state that the move leaves."""
    state = configurations.registers[slot]
    track, place = state[TURN], top_place(state)
    stack, height = configurations.stacks[slot, track], state[HEIGHT + track]
    top, front, action = stack[place], stack[height], action_of(move)
    state[EARLIER_MOVE], state[LAST_MOVE] = state[LAST_MOVE], move
    state[STAMP] = front[SEEN] = stamp
    if place >= FLOOR:
        top[SEEN] = stamp
    for direction, head, dependent in ((RIGHTWARD, top, front), (LEFTWARD, front, top)):
        if move & direction:
            _attach(head, dependent, direction)
            top[LINKED] = front[WORD]
            if track == TREE:
                configurations.parents[slot, dependent[WORD]] = head[WORD]
    if action == SHIFT:
        _new_item(stack[height + 1], front[WORD] + 1)
        state[HEIGHT + track], state[PASSED], state[TURN] = height + 1, 0, GRAPH
        if track == GRAPH:
            state[FRONT] += 1
            state[TURN] = TREE if configurations.system.synchronous else GRAPH
            configurations.parents[slot, state[FRONT]] = NOTHING
    elif action == POP:
        for higher in range(place, height):
            for field in range(_FIELDS):
                stack[higher, field] = stack[higher + 1, field]
        state[HEIGHT + track] -= 1
    elif configurations.system.kind == NAIVE:
        state[PASSED] += 1
    else:
        for field in range(_FIELDS):
            top[field], stack[place - 1, field] = stack[place - 1, field], top[field]


@routine
def copy_configuration(configurations: Configurations, source: int, target: int) -> None:
    state = configurations.registers[source]
    for register in range(len(state)):
        configurations.registers[target, register] = state[register]
    for track in range(1 + configurations.system.synchronous):
        old, new = configurations.stacks[source, track], configurations.stacks[target, track]
        for place in range(FLOOR, state[HEIGHT + track] + 1):
            for field in range(_FIELDS):
                new[place, field] = old[place, field]
    if configurations.system.synchronous:
        for word in range(state[FRONT] + 1):
            configurations.parents[target, word] = configurations.parents[source, word]


@inline
def _new_item(item: Ints, word: int) -> None:
    for field in range(_FIELDS):
        item[field] = NOTHING
    item[WORD], item[ARCS] = word, 0


@inline
def _attach(head: Ints, dependent: Ints, direction: int) -> None:
    dependent[HEAD] = head[WORD]
    head[EARLIER_DEPENDENT], head[LAST_DEPENDENT] = head[LAST_DEPENDENT], dependent[WORD]
    if head[FIRST_DEPENDENT] == NOTHING:
        head[FIRST_DEPENDENT] = dependent[WORD]
    for item, bit in ((head, 2 * direction - 2), (dependent, 2 * direction + 2)):
        item[ARCS] += (item[ARCS] >> bit & 3 < 3) << bit
