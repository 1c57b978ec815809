"""From the CRF's probabilities to the share of such mentions that are right (Platt 1999).

The fitted curve is stored as a table, so that parsing needs no logarithm, whose last digit would
depend on the processor.
"""

import numpy as np

from raybook.corpus.arrays import Flags, Floats

KNOTS = 65

_PRIOR_WEIGHT = 2.0  # It keeps the curve near the identity while there are few mentions.
_STEPS = 100
_MARGIN = 1 / (4 * KNOTS)


def fit_calibration(probabilities: Floats, is_right: Flags) -> Floats:
    """The calibrated score at evenly spaced probabilities from 0 to 1. It never falls."""
    features, identity = _features(probabilities), np.array([1.0, 0.0])
    # The logistic loss curves at most this much, so these steps never overshoot (Böhning 1992).
    curvature = features.T @ features / 4 + _PRIOR_WEIGHT * np.eye(2)
    weights = identity.copy()
    for _ in range(_STEPS):
        errors = _sigmoid(features @ weights) - is_right
        gradient = features.T @ errors + _PRIOR_WEIGHT * (weights - identity)
        weights -= np.linalg.solve(curvature, gradient)
    table = _sigmoid(_features(np.linspace(0, 1, KNOTS, dtype=np.float32)) @ weights)
    return np.maximum.accumulate(table).astype(np.float32)


def calibrated(probabilities: Floats, table: Floats) -> Floats:
    places = probabilities * np.float32(KNOTS - 1)
    below = np.minimum(places.astype(np.int32), KNOTS - 2)
    scores: Floats = table[below] + (places - below.astype(np.float32)) * np.diff(table)[below]
    return scores


def _features(probabilities: Floats) -> Floats:
    """Their log-odds, and a constant."""
    clipped = np.clip(probabilities, _MARGIN, 1 - _MARGIN)
    return np.stack([np.log(clipped / (1 - clipped)), np.ones_like(clipped)], axis=1)


def _sigmoid(values: Floats) -> Floats:
    return 1 / (1 + np.exp(-values))
