"""The column `score`, on the dev set of the CaRB benchmark."""

import importlib
import json
from pathlib import Path

import numpy as np
import pytest

from raybook.extraction.events.score import WEIGHTS, features
from raybook.extraction.events.table import extractions
from tests.extraction.notation import batch_of, read_cases

F1 = 57.7  # by the stored weights, with `en`
REFIT = "Fit them again: python jobs/benchmarks/fit_event_score.py DATA --save"


@pytest.fixture(scope="module")
def fitting():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "jobs" / "benchmarks")
        return importlib.import_module("fit_event_score")


@pytest.fixture(scope="module")
def carb(fitting, data):
    return fitting.read_sample(data)


def test_every_feature_has_a_weight():
    [extraction] = extractions(batch_of([graph for graph, _ in read_cases()]))
    named = features(extraction.trees, extraction.found)
    assert list(json.loads(WEIGHTS.read_text())) == list(named), REFIT


def test_the_weights_fit_the_features(fitting, carb):
    stored = np.array([row["score"] for row in carb.rows])
    fitted = fitting.predict(carb.table, fitting.fit(carb.table, carb.targets()))
    assert np.abs(stored - fitted).mean() < 0.02, REFIT


def test_f1_has_not_fallen(carb):
    assert 100 * carb.figures(np.array([row["score"] for row in carb.rows])).f1 >= F1 - 0.5
