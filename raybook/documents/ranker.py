"""A small network that chooses among candidates, or chooses none, from categorical features.

Its one hidden layer is the sum of a vector for each feature's value. The weights are whole
numbers, so a score is the same in every batch and on every processor.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from safetensors.numpy import load_file

from raybook.corpus.arrays import Array, offsets_of
from raybook.documents.words import NONE
from raybook.interpreter import twin_of
from raybook.jit import u64, writer
from raybook.simd.intrinsics import LANES, add_lanes

PATH = Path(__file__).with_name("rankers.safetensors")
UNITS = LANES  # Every other one adds to the score, and the rest take from it.
_BLOCK = 256  # Their vectors stay in the first-level cache.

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
        candidates, sums = choices.candidates[rows, columns], np.empty(len(rows), np.int64)
        is_used = np.bincount(candidates) > 0
        anaphors = self._embedded("anaphor", choices.of_anaphors)
        used = self._embedded("candidate", choices.of_candidates, np.flatnonzero(is_used))
        hidden = self._embedded("pair", choices.of_pairs)
        _score(hidden, anaphors, rows, used, (np.cumsum(is_used) - 1)[candidates], sums)
        odds = np.exp(np.minimum(sums * self._scale, 50))
        # Rounded, since processors differ in the last bit of an exponential.
        shares[rows, columns] = np.round(odds / (1 + np.bincount(rows, odds))[rows], 5)
        return shares

    def _embedded(self, group: str, features: Features, chosen: Array | None = None) -> Array:
        """For each item, or each chosen one, the sum of its features' vectors."""
        numbers = np.array([self._numbers[f"{group}.{name}"] for name in features])
        values = np.array(list(features.values()), np.int16)
        values = values if chosen is None else values.take(chosen, axis=1)
        vectors = np.zeros(values.shape[1] * UNITS, np.int16)
        _embed(self._table, self._offsets[numbers], self._offsets[numbers + 1] - 1, values, vectors)
        return vectors


@cache
def bundled_ranker(name: str) -> Ranker:
    arrays = sorted(load_file(PATH).items())
    prefix = f"{name}."
    return Ranker({key.removeprefix(prefix): it for key, it in arrays if key.startswith(prefix)})


@writer
def _embed(table: Array, firsts: Array, lasts: Array, values: Array, vectors: Array) -> None:
    """A feature's last row stands for any value that training never saw."""
    for start in range(0, values.shape[1], _BLOCK):
        for feature in range(len(values)):
            first, last, own = firsts[feature], lasts[feature], values[feature]
            for item in range(start, min(start + _BLOCK, len(own))):
                add_lanes(vectors, item * UNITS, table, min(first + own[u64(item)], last) * UNITS)


@twin_of(_embed)
def _(table: Array, firsts: Array, lasts: Array, values: Array, vectors: Array) -> None:
    rows = np.minimum(firsts[:, None] + values, lasts[:, None])
    vectors += table.reshape(-1, UNITS)[rows].sum(axis=0, dtype=np.int16).ravel()


@writer
def _score(
    hidden: Array, anaphors: Array, rows: Array, candidates: Array, chosen: Array, sums: Array
) -> None:
    """Adds to each pair's vector that of its anaphor and of its candidate."""
    for pair in range(len(sums)):
        add_lanes(hidden, pair * UNITS, anaphors, rows[pair] * UNITS)
        add_lanes(hidden, pair * UNITS, candidates, chosen[pair] * UNITS)
        total = 0
        for unit in range(UNITS):
            total += max(hidden[u64(pair * UNITS + unit)], 0) * (1 - unit % 2 * 2)
        sums[pair] = total


@twin_of(_score)
def _(
    hidden: Array, anaphors: Array, rows: Array, candidates: Array, chosen: Array, sums: Array
) -> None:
    own, of_anaphors, of_candidates = (
        it.reshape(-1, UNITS) for it in (hidden, anaphors, candidates)
    )
    own += of_anaphors[rows] + of_candidates[chosen]
    sums[:] = np.maximum(own, 0) @ np.resize([1, -1], UNITS)
