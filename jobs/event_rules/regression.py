"""Fit a `Classifier`: multinomial logistic regression by AdaGrad, on the whole set at each step."""

from collections.abc import Mapping, Sequence

import numpy as np

from raybook.extraction.events.classifier import Attribute, Classifier, Features

STEPS, LEARNING_RATE = 60, 0.5
MIN_COUNT = 2  # of a feature
MIN_WEIGHT = 0.06  # A feature without one so large is left out.


def fit(
    classifier: Classifier,
    attributes: Mapping[str, Attribute],
    classes: Sequence[int] | np.ndarray,
    penalty: float,
    importance: np.ndarray | float = 1.0,
) -> list[list[str]]:
    """The lines of the classifier's file, with its heading. `penalty` is on squared weights.

    `classes` has each example's class, or a row with its probability of each class.
    """
    values = {value for it in attributes.values() for value in it.values.to_pylist()}
    features = Features(classifier.templates, sorted(filter(_is_word_or_symbol, values)))
    keys, numbers, counts = np.unique(
        features.keys(attributes), return_inverse=True, return_counts=True
    )
    described = [features.feature(key) for key in keys.tolist()]
    is_known = [all(own[: len(template.split())]) for template, *own in described]
    is_used = (counts >= MIN_COUNT) & is_known

    count = len(classifier.classes)
    weights = np.zeros((len(keys), count), np.float32)
    squares = np.ones_like(weights)
    targets = classes if np.ndim(classes) == 2 else np.eye(count, dtype=np.float32)[classes]
    for _ in range(STEPS):
        odds = np.exp(sum(weights.take(row, axis=0) for row in numbers))
        errors = odds / odds.sum(axis=1, keepdims=True) - targets
        for own in range(1, count):  # The weights of the first class stay 0.
            repeated = np.tile(importance * errors[:, own], len(numbers))
            sums = np.bincount(numbers.ravel(), repeated, len(keys))
            gradient = is_used * (sums + penalty * weights[:, own])
            squares[:, own] += gradient**2
            weights[:, own] -= LEARNING_RATE * gradient / np.sqrt(squares[:, own])

    kept = np.flatnonzero(np.abs(weights).max(axis=1) >= MIN_WEIGHT)
    lines = [[*described[it], *(f"{weight:.2f}" for weight in weights[it, 1:])] for it in kept]
    return [["template", "first", "second", "third", *classifier.classes[1:]], *lines]


def _is_word_or_symbol(value: str) -> bool:
    return value.isalpha() or (value.startswith("<") and value.endswith(">") and value.isascii())
