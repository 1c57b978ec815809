"""Choosing the members' weights and the threshold that give the best LF on gold graphs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.parsers.ensemble.voting import GraphVotes, arc_keys, top_words

_HEAVIEST = 8
_WORTH_A_CHANGE = 1e-4  # of LF; chasing smaller gains fits the dev set's noise


class Voting(NamedTuple):
    weights: tuple[int, ...]
    threshold: int
    soft: bool = False


def equal_voting(members: int, soft: bool = False) -> Voting:
    """An arc needs at least half of the votes."""
    if soft:
        return Voting((2,) * members, members, soft)
    return Voting((1,) * members, (members + 1) // 2)


def tune(ballots: Sequence[Batch], gold: Batch, soft: bool = False) -> Voting:
    """Coordinate ascent from equal weights, and from the best member alone."""
    trial = _Trial(ballots, gold, soft)
    alone = _HEAVIEST // 2 * np.eye(len(ballots), dtype=np.int64)
    starts = alone.sum(axis=0), max(alone, key=trial.best_score)
    weights = max((_climb(trial, start) for start in starts), key=trial.best_score)
    return Voting(tuple(weights.tolist()), 1 + int(trial.scores(weights).argmax()), soft)


class _Trial:
    def __init__(self, ballots: Sequence[Batch], gold: Batch, soft: bool) -> None:
        self._votes = votes = GraphVotes(ballots, soft)
        pairs, tops = arc_keys(gold), top_words(gold)
        self._wanted = len(pairs) + len(tops)
        self._is_top = np.isin(votes.tops.questions, tops)
        labels = np.array(pc.index_in(gold.labels(), votes.labels).fill_null(-1))
        proposed = np.isin(pairs, votes.arcs.questions)
        self._labels = np.full(len(votes.arcs.questions), -1)
        self._labels[np.searchsorted(votes.arcs.questions, pairs[proposed])] = labels[proposed]

    def scores(self, weights: Array) -> Array:
        """The LF with each threshold from 1 up."""
        arcs, bins = self._votes.arcs, weights.sum() + 1
        support = np.append(arcs.support(weights), self._votes.top_support(weights)).astype(int)
        is_right = np.append(arcs.winners(weights) == self._labels, self._is_top)
        kept, right = (
            np.bincount(counted, minlength=bins)[:0:-1].cumsum()[::-1]
            for counted in (support, support[is_right])
        )
        return 2 * right / (kept + self._wanted)

    def best_score(self, weights: Array) -> float:
        return float(self.scores(weights).max(initial=0))


def _climb(trial: _Trial, weights: Array) -> Array:
    """Take the best change of one weight, until none is worth it."""
    members = np.arange(len(weights))
    while True:
        changes = (
            np.where(members == m, w, weights) for m in members for w in range(_HEAVIEST + 1)
        )
        best = max(changes, key=trial.best_score)
        if trial.best_score(best) < trial.best_score(weights) + _WORTH_A_CHANGE:
            return weights
        weights = best
