"""The least that a model's weight look-ups could cost on this machine, for `speed.py`."""

import statistics
import time
from collections import Counter
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

from raybook.corpus.batch import Batch
from raybook.learning.feature_hashing import Features, Templates
from raybook.pipeline.model import Model
from raybook.simd.intrinsics import prefetch
from raybook.steps.analysis import Analysis

_LOOKUPS, _AHEAD = 2_000_000, 48


def by_step(model: Model, sentences: Batch) -> dict[str, tuple[float, float]]:
    """For each step, its look-ups a sentence, and the seconds that a bare one takes."""
    counts: Counter[str] = Counter()
    analysis, over = Analysis(sentences), Templates.over

    def counting(*arguments: Any) -> Features:
        features = over(*arguments)
        counts[step.name] += len(features.plan.seeds) * features.words.shape[1]
        return features

    with patch.object(Templates, "over", counting):
        for step in model.steps:
            step.apply(analysis, model.arrays)
    return {
        name: (count / len(sentences), lookup_seconds(model.arrays[f"{name}.weights"]))
        for name, count in counts.items()
    }


def lookup_seconds(table: np.ndarray) -> float:
    """The median cost of reading one byte from a random place, prefetched."""
    rng, seconds = np.random.default_rng(0), []
    for _ in range(7):
        places = rng.integers(len(table), size=_LOOKUPS + _AHEAD, dtype=np.uint32)
        started = time.perf_counter()
        _add_up(table, places)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds) / _LOOKUPS


@numba.njit
def _add_up(table: np.ndarray, places: np.ndarray) -> int:
    total = 0
    for number in range(len(places) - _AHEAD):
        prefetch(table, places[number + _AHEAD])
        total += table[places[number]]
    return total
