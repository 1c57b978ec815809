"""A greedy multiclass logistic classifier over groups of items, such as a sentence's words.

A feature's weights for all classes lie side by side from the place that its key points to.
Rows overlap, so a rare feature costs only the few cells that it has changed.
"""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Floats, Hashes, Ints
from raybook.errors import ModelError
from raybook.jit import i64, inline, kernel, routine, u32, u64
from raybook.learning.feature_hashing import Features, hash_features
from raybook.learning.scoring import Weights
from raybook.learning.table import Rule, Table, accumulate, apply_update
from raybook.simd.intrinsics import LANES, add_lanes, prefetch

MOST_CLASSES = 2048  # half of the smallest table
_HOPELESS, _NEGLIGIBLE = 6.0, 0.04
UNKNOWN = -1  # as a right answer: the item teaches nothing


class Items(NamedTuple):
    """What is to be classified. An item sees the classes chosen before it in its group."""

    keys: Hashes  # by template and item
    history: Hashes  # the templates' multipliers for the earlier classes
    groups: Ints  # offsets
    classes: int


def items_of(features: Features, groups: Ints, classes: int) -> Items:
    if not 0 < classes <= MOST_CLASSES:
        raise ModelError(f"The model is damaged: one of its steps has {classes} classes.")
    return Items(hash_features(features), features.plan.history, groups, classes)


@kernel
def classify(items: Items, weights: Weights) -> Ints:
    chosen = np.empty(items.keys.shape[1], np.int32)
    scores, rows = np.empty(_width(items), np.int16), np.empty(len(items.keys), np.int64)
    for group in range(len(items.groups) - 1):
        for item in range(items.groups[group], items.groups[group + 1]):
            _find_rows(items, item, item - items.groups[group], chosen, weights.values, rows)
            _sum_rows(rows, weights.values, scores)
            chosen[item] = _best(scores[: items.classes])
    return chosen


@kernel
def learn_classes(items: Items, right: Ints, table: Table, rule: Rule) -> None:
    """One pass over the items, each seeing the classes that were chosen, right or not."""
    chosen = np.empty(len(right), np.int32)
    padded, rows = np.empty(_width(items), np.float32), np.empty(len(items.keys), np.int64)
    scores = padded[: items.classes]
    for group in range(len(items.groups) - 1):
        for item in range(items.groups[group], items.groups[group + 1]):
            _find_rows(items, item, item - items.groups[group], chosen, table.weights, rows)
            _sum_rows(rows, table.weights, padded)
            chosen[item] = _best(scores)
            if right[item] != UNKNOWN:
                _update(table, rule, rows, scores, right[item])


@routine
def _update(table: Table, rule: Rule, rows: Array, scores: Floats, right: int) -> None:
    """The gradient of the log loss, less the classes too unlikely to be worth a step."""
    highest, total = scores[_best(scores)], 0.0
    for number in range(len(scores)):
        gap = scores[number] - highest
        scores[number] = np.exp(gap) if gap > -_HOPELESS else 0
        total += scores[number]
    if scores[right] > (1 - _NEGLIGIBLE) * total:
        return
    for number in range(len(scores)):
        gradient = (number == right) - scores[number] / total
        if abs(gradient) > _NEGLIGIBLE / 2:
            _accumulate_class(table, rows, number, gradient)
    apply_update(table, rule, 0.0)


@inline
def _accumulate_class(table: Table, rows: Array, number: int, gradient: float) -> None:
    for row in rows:
        prefetch(table.entry_of, row + number)
    for row in rows:
        accumulate(table, row + number, gradient)


@inline
def _find_rows(
    items: Items, item: int, rank: int, chosen: Ints, values: Array, rows: Array
) -> None:
    last = u32(chosen[item - 1] + 1 if rank > 0 else 0)
    second_last = u32(chosen[item - 2] + 1 if rank > 1 else 0)
    places = u64(len(values) - _width(items) + 1)
    coming = min(item + 2, items.keys.shape[1] - 1)
    for template in range(len(rows)):
        history = items.history[template, 0] * last + items.history[template, 1] * second_last
        rows[template] = _place(u32(items.keys[template, u64(item)] + history), places)
        ahead = _place(items.keys[template, u64(coming)], places)
        prefetch(values, ahead)
        prefetch(values, ahead + items.classes - 1)


@inline
def _place(key: int, places: int) -> int:
    return i64(u64(key) * places >> u64(32))


@inline
def _sum_rows(rows: Array, values: Array, scores: Array) -> None:
    for number in range(len(scores)):
        scores[number] = 0
    for row in rows:
        for lane in range(0, len(scores), LANES):
            add_lanes(scores, lane, values, row + lane)


@inline
def _best(scores: Array) -> int:
    highest, best = scores[0], 0
    for number in range(len(scores)):
        highest = max(highest, scores[number])
    while scores[best] < highest:
        best += 1
    return best


@inline
def _width(items: Items) -> int:
    return (items.classes + LANES - 1) // LANES * LANES
