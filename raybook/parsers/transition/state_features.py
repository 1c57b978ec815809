"""What a scorer sees of a configuration, and the rows of weights that this points to.

Pair templates see only the two words in play, as `left` and `right`, and what lies between.
State templates have the `ROLES` and `TRAITS` below. Stored models depend on what each means.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from raybook.algorithms.transitions import (
    ARCS,
    EARLIER_DEPENDENT,
    EARLIER_MOVE,
    FIRST_DEPENDENT,
    FLOOR,
    FRONT,
    HEAD,
    HEIGHT,
    LAST_DEPENDENT,
    LAST_MOVE,
    LINKED,
    NOTHING,
    PASSED,
    TREE,
    TURN,
    WORD,
    Configurations,
    top_place,
)
from raybook.corpus.arrays import Array, Hashes, Ints, offsets_of, owners_of
from raybook.features.paths import path_traits
from raybook.features.spans import distance_step, span_traits
from raybook.features.words import WordAttributes
from raybook.jit import i64, inline, routine, u32, u64
from raybook.learning.feature_hashing import (
    MAX_ATOMS,
    NO_WORD,
    CompiledTemplates,
    Features,
    compile_templates,
)
from raybook.learning.strings import scramble
from raybook.simd.intrinsics import prefetch

# `first`, `last` and `earlier` are a word's dependents in the order in which it got them.
# `above` is the word last passed over, `parent` is in the tree, and `rival` tops the other stack.
ROLES = (
    *("top", "second", "third", "front", "above"),
    *("top_head", "top_first", "top_last", "top_earlier", "second_head", "second_last"),
    *("front_head", "front_first", "front_last", "front_earlier"),
    *("top_parent", "front_parent", "rival"),
)
TRAITS = (
    *("top_arcs", "second_arcs", "front_arcs", "distance", "second_distance", "height"),
    *("linked", "turn", "move", "earlier_move", "kinship", "second_kinship", "rival_side"),
)
NO_PAIR = -1


class StateFeatures(NamedTuple):
    pairs: Features  # of every two words of a sentence
    state: Features  # of one part, which `extract` rewrites
    firsts: Ints  # of each sentence
    order: Ints  # the word that is read at each place of the batch
    first_pairs: Ints  # of each word, as the left one
    atoms: Hashes  # scratch


def state_features_of(
    words: WordAttributes, order: Ints, pairs: tuple[str, ...], state: tuple[str, ...]
) -> StateFeatures:
    later = np.repeat(words.offsets[1:], words.lengths) - np.arange(len(words)) - 1
    first_pairs = offsets_of(later)
    left = owners_of(first_pairs)
    right = np.arange(1, len(left) + 1, dtype=np.int32) - first_pairs[left] + left
    parts = span_traits(words, left, right) | path_traits(words, left, right)
    of_pairs = compile_templates(pairs).over(words, parts | {"left": left, "right": right})
    of_state = Features(
        _state_plan(state),
        np.array([words(name) for name in compile_templates(state).attributes]),
        np.zeros((len(ROLES), 1), np.int32),
        np.zeros((len(TRAITS), 1), np.uint32),
    )
    most = max(len(features.plan.roles) + len(features.traits) for features in (of_pairs, of_state))
    return StateFeatures(
        of_pairs, of_state, words.offsets, order, first_pairs, np.zeros(most, np.uint32)
    )


@cache
def _state_plan(lines: tuple[str, ...]) -> CompiledTemplates:
    """Renumbered, so that roles and traits lie where `extract` puts them whichever are in use."""
    templates = compile_templates(lines)
    plan, count = templates.plan, len(templates.plan.roles)
    roles = np.array([ROLES.index(role) for role in templates.roles], np.int32)
    atoms = np.array(
        [*range(count), *(count + TRAITS.index(t) for t in templates.traits)], np.int32
    )
    return plan._replace(roles=roles[plan.roles], atoms=atoms[plan.atoms])


@routine
def extract(
    features: StateFeatures, configurations: Configurations, slot: int, sentence: int
) -> int:
    """Fill in `features.state`, and give the number of the pair in play."""
    state, parents = configurations.registers[slot], configurations.parents[slot]
    track, place = state[TURN], top_place(state)
    stack, order = configurations.stacks[slot, track], features.order[features.firsts[sentence] :]
    top, second, front = stack[place], stack[place - 1], stack[state[HEIGHT + track]]
    top_parent = front_parent = rival = nothing = stack[0, WORD]  # of the floor
    kinship = second_kinship = 0
    if configurations.system.synchronous:
        top_parent, front_parent = _parent(parents, top[WORD]), parents[state[FRONT]]
        # In the graph's turn the tree has shifted the front already.
        rival = configurations.stacks[slot, 1 - track, state[HEIGHT + 1 - track] - 2 + track, WORD]
        kinship = _kinship(parents, top[WORD], front[WORD])
        second_kinship = _kinship(parents, second[WORD], front[WORD])
    above = stack[place + 1, WORD] if state[PASSED] else nothing
    # fmt: off
    roles = (
        top[WORD], second[WORD], stack[place - 2, WORD], front[WORD], above,
        top[HEAD], top[FIRST_DEPENDENT], top[LAST_DEPENDENT], top[EARLIER_DEPENDENT],
        second[HEAD], second[LAST_DEPENDENT],
        front[HEAD], front[FIRST_DEPENDENT], front[LAST_DEPENDENT], front[EARLIER_DEPENDENT],
        top_parent, front_parent, rival,
    )
    traits = (
        i64(top[ARCS]), i64(second[ARCS]), i64(front[ARCS]),
        _distance(top, front), _distance(second, front), min(place + 1 - FLOOR, 5),
        (top[LINKED] == front[WORD]) + 2 * (second[LINKED] == front[WORD]), i64(track == TREE),
        i64(state[LAST_MOVE]), i64(state[EARLIER_MOVE]),
        kinship, second_kinship, (rival >= top[WORD]) + 2 * (rival <= top[WORD]),
    )
    # fmt: on
    words = features.state.words
    for role, word in enumerate(roles):
        words[role, 0] = NO_WORD if word == NOTHING else order[word]
    for trait, value in enumerate(traits):
        features.state.traits[trait, 0] = u32(value & 0xFFFFFFFF)
    if place < FLOOR:
        return NO_PAIR
    one, other = order[top[WORD]], order[front[WORD]]
    return features.first_pairs[min(one, other)] + abs(one - other) - 1


@inline
def _distance(item: Ints, front: Ints) -> int:
    return 0 if item[WORD] == NOTHING else distance_step(front[WORD] - item[WORD])


@inline
def _parent(parents: Ints, word: int) -> int:
    return word if word == NOTHING else parents[word]


@routine
def _kinship(parents: Ints, word: int, front: int) -> int:
    """A bit for each way in which the two, their parents and their grandparents coincide."""
    bits = 0
    for _ in range(3):
        other = front
        for _ in range(3):
            bits = 2 * bits + (word == other and word != NOTHING)
            other = _parent(parents, other)
        word = _parent(parents, word)
    return bits


@routine
def find_rows(
    features: Features, part: int, atoms: Hashes, values: Array, width: int, rows: Array
) -> None:
    """Where in `values` each template's row of `width` weights begins. Rows overlap."""
    plan, places = features.plan, u64(len(values) - width + 1)
    for atom in range(len(plan.roles)):
        word = features.words[u32(plan.roles[atom]), u64(part)]
        atoms[atom] = features.attributes[u32(plan.columns[atom]), word]
    for trait in range(len(features.traits)):
        atoms[len(plan.roles) + trait] = features.traits[trait, u64(part)]
    for template in range(len(plan.seeds)):
        key = u64(plan.seeds[template])
        for term in range(MAX_ATOMS):
            key += u64(plan.multipliers[template, term]) * atoms[u32(plan.atoms[template, term])]
            key &= u64(0xFFFFFFFF)
        row = rows[template] = i64(u64(scramble(key)) * places >> u64(32))
        prefetch(values, row)
        prefetch(values, row + width - 1)
