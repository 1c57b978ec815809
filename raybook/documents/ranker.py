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

from raybook.corpus.arrays import Array
from raybook.documents.words import NONE
from raybook.jit import writer

PATH = Path(__file__).with_name("rankers.safetensors")
SCALE = 512  # A stored weight is so many times the real one.

Features = Mapping[str, Array]  # by name, small numbers from 0


class Choices(NamedTuple):
    """Some anaphors, each with a row of candidates that is padded with NONE."""

    candidates: Array
    of_anaphors: Features
    of_candidates: Features  # by the number that stands in `candidates`
    of_pairs: Features  # in the order of `pairs(candidates)`


def pairs(candidates: Array) -> tuple[Array, Array]:
    """The row and the column of each candidate."""
    rows, columns = np.nonzero(candidates != NONE)
    return rows, columns


def bucket(values: Array, *bounds: float) -> Array:
    """How many of the bounds each value reaches."""
    return (values >= np.array(bounds)[:, None]).sum(axis=0, dtype=np.int8)


class Ranker:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._output = arrays["output"].astype(np.int32)
        tables = {name: table for name, table in arrays.items() if name != "output"}
        self._table = np.concatenate(list(tables.values()))
        ends = np.cumsum([len(table) for table in tables.values()]).tolist()
        self._rows = {
            name: (end - len(tables[name]), end - 1) for name, end in zip(tables, ends, strict=True)
        }

    def probabilities(self, choices: Choices) -> Array:
        """Shaped like the candidates. What a row lacks of 1 is the probability of none."""
        rows, columns = pairs(choices.candidates)
        scores = np.full(choices.candidates.shape, -np.inf)
        if len(rows):
            sums = np.empty(len(rows), np.int64)
            _score(
                self._table,
                self._output,
                self._summed("anaphor", choices.of_anaphors),
                self._summed("candidate", choices.of_candidates),
                self._indices("pair", choices.of_pairs),
                np.stack([rows, choices.candidates[rows, columns]]).astype(np.int32),
                np.empty(len(self._output), np.int32),
                sums,
            )
            scores[rows, columns] = sums / SCALE**2
        odds = np.exp(np.minimum(scores, 50))
        # Rounded, since processors differ in the last bit of an exponential.
        return np.round(odds / (1 + odds.sum(axis=1, keepdims=True)), 5)

    def _indices(self, group: str, features: Features) -> Array:
        indices = np.empty((len(features), len(next(iter(features.values())))), np.int32)
        for row, (name, values) in zip(indices, features.items(), strict=True):
            first, last = self._rows[f"{group}.{name}"]
            row[:] = values
            np.minimum(row + first, last, out=row)
        return indices

    def _summed(self, group: str, features: Features) -> Array:
        indices = self._indices(group, features)
        sums = np.zeros((indices.shape[1], len(self._output)), np.int32)
        _add_rows(self._table, indices, sums)
        return sums


@cache
def bundled_ranker(name: str) -> Ranker:
    arrays = sorted(load_file(PATH).items())
    prefix = f"{name}."
    return Ranker({key.removeprefix(prefix): it for key, it in arrays if key.startswith(prefix)})


@writer
def _add_rows(table: Array, indices: Array, sums: Array) -> None:
    for item in range(len(sums)):
        for feature in range(len(indices)):
            row, total = table[indices[feature, item]], sums[item]
            for unit in range(len(row)):
                total[unit] += row[unit]


@writer
def _score(
    table: Array,
    output: Array,
    of_anaphors: Array,
    of_candidates: Array,
    indices: Array,
    ends: Array,
    hidden: Array,
    sums: Array,
) -> None:
    for pair in range(len(sums)):
        anaphor, candidate = of_anaphors[ends[0, pair]], of_candidates[ends[1, pair]]
        for unit in range(len(hidden)):
            hidden[unit] = anaphor[unit] + candidate[unit]
        for feature in range(len(indices)):
            row = table[indices[feature, pair]]
            for unit in range(len(hidden)):
                hidden[unit] += row[unit]
        total = 0
        for unit in range(len(hidden)):
            total += max(hidden[unit], 0) * output[unit]
        sums[pair] = total
