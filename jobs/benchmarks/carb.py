"""The CaRB measure of open information extraction (Bhardwaj, Aggarwal and Mausam, 2019).

Two tuples are compared as bags of words: the relations, the first arguments, and all the rest.
A gold tuple is recalled as far as its best match covers it. For precision, tuples are paired one
to one. A curve is drawn by lowering a threshold on the scores.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

Tuple = Sequence[str]

_BE = {"be", "am", "is", "are", "was", "were", "been", "being"}
_REPORTING = re.compile("said|says|told|added|adds")


class Figures(NamedTuple):
    f1: float  # at the best threshold
    auc: float
    threshold: float
    f1_of_all: float


def key(sentence: str) -> str:
    """What is left of a sentence however it is tokenised."""
    return re.sub(r"-[LR][RSC]B-|[\W_]", "", sentence)


def read_gold(path: Path) -> dict[str, list[Tuple]]:
    gold: dict[str, list[Sequence[str]]] = defaultdict(list)
    for line in path.read_text("utf-8").splitlines():
        sentence, relation, *arguments = line.strip().split("\t")
        gold[key(sentence)].append([relation, *(a for a in arguments if "C: " not in a)])
    return gold


def matches(gold: Sequence[Tuple], found: Sequence[Tuple]) -> np.ndarray:
    """The precision and the recall of each found tuple (columns) against each gold one (rows)."""
    table = np.zeros((len(gold), len(found), 2))
    for row, wanted in enumerate(map(_bags, gold)):
        for column, bags in enumerate(map(_bags, found)):
            orders = [bags]
            if len(bags) == 3 and _REPORTING.search(gold[row][0]):
                orders.append([bags[0], bags[2], bags[1]])
            table[row, column] = max(_overlap(wanted, order) for order in orders)
    return table


def _bags(parts: Tuple) -> list[Counter[str]]:
    texts = [*parts[:2], " ".join(parts[2:])] if len(parts) > 2 else parts
    return [Counter(text.split()) for text in texts]


def _overlap(gold: list[Counter[str]], found: list[Counter[str]]) -> tuple[float, float]:
    shared = [(wanted & given).total() for wanted, given in zip(gold, found, strict=False)]
    if found[0]["be"] > gold[0]["be"] and _BE & gold[0].keys():
        shared[0] += 1
    if len(found) < len(gold) or not shared[0]:
        return 0, 0
    given = sum(bag.total() for bag in found[: len(gold)])
    return sum(shared) / given, sum(shared) / sum(bag.total() for bag in gold)


def precisions(table: np.ndarray) -> np.ndarray:
    """Each found tuple's precision, when the best pairs are made first."""
    left, credit = table[:, :, 0].copy(), np.zeros(table.shape[1])
    for _ in range(min(left.shape)):
        row, column = np.unravel_index(left.argmax(), left.shape)
        credit[column] = left[row, column]
        left[row, :] = left[:, column] = -1
    return credit


def measure(tables: Sequence[np.ndarray], scores: Sequence[np.ndarray]) -> Figures:
    """From each sentence's `matches`, and the scores of its found tuples."""
    gains: dict[float, np.ndarray] = defaultdict(lambda: np.zeros(3))
    for table, own in zip(tables, scores, strict=True):
        reached = np.zeros(3)
        for threshold in np.unique(own)[::-1]:
            kept = table[:, own >= threshold]
            sums = np.array([precisions(kept).sum(), kept[:, :, 1].max(1).sum(), kept.shape[1]])
            gains[threshold] += sums - reached
            reached = sums
    thresholds = sorted(gains, reverse=True)
    right, recalled, given = np.cumsum([gains[threshold] for threshold in thresholds], axis=0).T
    precision, recall = right / given, recalled / sum(map(len, tables))
    f1 = 2 * precision * recall / np.maximum(precision + recall, 1e-12)
    auc = np.trapezoid([1, *precision], [0, *recall])
    return Figures(f1.max(), auc, thresholds[f1.argmax()], f1[-1])
