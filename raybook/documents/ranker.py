"""A small network that chooses among candidates, or chooses none, from categorical features.

Its one hidden layer is the sum of a vector for each feature's value. The weights are whole
numbers, so a score is the same in every batch and on every processor.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from safetensors.numpy import load_file

from raybook.corpus.arrays import Array, offsets_of
from raybook.documents.words import NONE
from raybook.interpreter import twin_of
from raybook.jit import inline, u64, writer
from raybook.simd.intrinsics import LANES, add_lanes

PATH = Path(__file__).with_name("rankers.safetensors")
UNITS = LANES  # Every other one adds to the score, and the rest take from it.

Features = Mapping[str, Array]  # by name, small numbers from 0


class Choices(NamedTuple):
    """Some anaphors, each with a row of candidates that is padded with NONE."""

    candidates: Array
    of_anaphors: Features
    of_candidates: Features  # by the number that stands in `candidates`
    of_pairs: Features  # in the order of `pairs(candidates)`


def pairs(candidates: Array) -> tuple[Array, Array]:
    """The row and the column of each candidate."""
    return np.divmod(np.flatnonzero(candidates != NONE), candidates.shape[1])


def bucket(values: Array, *bounds: float) -> Array:
    """How many of the bounds each value reaches."""
    reached = np.zeros(len(values), np.int8)
    for bound in bounds:
        reached += (values >= bound).view(np.int8)
    return reached


class _Group(NamedTuple):
    """The features of anaphors, of candidates or of pairs."""

    values: Array  # by feature and item
    firsts: Array  # by feature, its first row in the table
    lasts: Array  # and its last, which stands for any value that training never saw


class Ranker:
    """`arrays` has a table of int8 for each feature, and the `scale` from sums to scores."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._scale = float(arrays["scale"][0])
        tables = {name: table for name, table in arrays.items() if name != "scale"}
        self._table = np.concatenate(list(tables.values())).ravel()
        self._offsets = offsets_of(np.array([len(table) for table in tables.values()]))
        self._numbers = {name: number for number, name in enumerate(tables)}

    def probabilities(self, choices: Choices) -> Array:
        """Shaped like the candidates. What a row lacks of 1 is the probability of none."""
        rows, columns = pairs(choices.candidates)
        shares = np.zeros(choices.candidates.shape)
        if not len(rows):
            return shares
        groups = (
            self._group("anaphor", choices.of_anaphors),
            self._group("candidate", choices.of_candidates),
            self._group("pair", choices.of_pairs),
        )
        count = groups[1].values.shape[1]
        scratch = np.empty((count + 2) * UNITS, np.int16), np.zeros(count, np.bool_)
        sums = np.empty(len(rows), np.int64)
        _score(self._table, *groups, rows, choices.candidates[rows, columns], *scratch, sums)
        odds = np.exp(np.minimum(sums * self._scale, 50))
        # Rounded, since processors differ in the last bit of an exponential.
        shares[rows, columns] = np.round(odds / (1 + np.bincount(rows, odds))[rows], 5)
        return shares

    def _group(self, group: str, features: Features) -> _Group:
        numbers = np.array([self._numbers[f"{group}.{name}"] for name in features])
        values = np.array(list(features.values()), np.int16)
        return _Group(values, self._offsets[numbers], self._offsets[numbers + 1] - 1)


@cache
def bundled_ranker(name: str) -> Ranker:
    arrays = sorted(load_file(PATH).items())
    prefix = f"{name}."
    return Ranker({key.removeprefix(prefix): it for key, it in arrays if key.startswith(prefix)})


@writer
def _score(
    table: Array,
    of_anaphors: _Group,
    of_candidates: _Group,
    of_pairs: _Group,
    rows: Array,
    candidates: Array,
    vectors: Array,
    is_summed: Array,
    sums: Array,
) -> None:
    """`vectors` has room for the pair's, its anaphor's, and each candidate's once it is needed."""
    for pair in range(len(sums)):
        candidate = candidates[pair]
        if pair == 0 or rows[pair] != rows[pair - 1]:
            _embed(table, of_anaphors, rows[pair], vectors, UNITS)
        if not is_summed[candidate]:
            _embed(table, of_candidates, candidate, vectors, (2 + candidate) * UNITS)
            is_summed[candidate] = True
        _embed(table, of_pairs, pair, vectors, 0)
        add_lanes(vectors, 0, vectors, UNITS)
        add_lanes(vectors, 0, vectors, (2 + candidate) * UNITS)
        total = 0
        for unit in range(0, UNITS, 2):
            total += max(vectors[unit], 0) - max(vectors[unit + 1], 0)
        sums[pair] = total


@inline
def _embed(table: Array, group: _Group, item: int, vectors: Array, start: int) -> None:
    for unit in range(UNITS):
        vectors[u64(start + unit)] = 0
    for feature in range(len(group.firsts)):
        row = min(group.firsts[feature] + group.values[feature, item], group.lasts[feature])
        add_lanes(vectors, start, table, row * UNITS)


@twin_of(_score)
def _(table: Array, *arguments: Any) -> None:
    *groups, rows, candidates, _, _, sums = arguments
    hidden = np.zeros((len(sums), UNITS), np.int64)
    for (values, firsts, lasts), items in zip(groups, (rows, candidates, slice(None)), strict=True):
        indices = np.minimum(firsts[:, None] + values[:, items], lasts[:, None])
        hidden += table.reshape(-1, UNITS)[indices].sum(axis=0)
    sums[:] = np.maximum(hidden, 0) @ np.resize([1, -1], UNITS)
