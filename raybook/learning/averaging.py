"""Mixing by plain averaging, for a network, where every step changes every weight."""

from collections.abc import Sequence

import numpy as np

from raybook.corpus.arrays import Floats
from raybook.errors import JobError

_RECENCY = 20  # The running average reaches back over about a twentieth of all rounds so far.


class Averager:
    """A worker's state is one vector: the weights, then whatever its optimiser remembers."""

    def __init__(self, weights: Floats, state: Floats, rounds: int = 0) -> None:
        self._running, self._state, self._rounds = weights.copy(), state, rounds

    @classmethod
    def restored(cls, snapshot: Floats, weights: int) -> "Averager":
        return cls(snapshot[:weights], snapshot[weights:-1], int(snapshot[-1]))

    def snapshot(self) -> Floats:
        return np.concatenate([self._running, self._state, [self._rounds]], dtype=np.float32)

    def mix(self, changes: Sequence[Floats | None], plain_mean: bool) -> Floats:
        """A worker that had nothing to learn gives None, and does not water the others down."""
        if states := [state for state in changes if state is not None]:
            self._state = sum(states[1:], start=states[0]) / np.float32(len(states))
            if not np.isfinite(self._state).all():
                raise JobError("Training diverged: the weights overflowed. Try another --seed.")
            share = _RECENCY / (_RECENCY + self._rounds)
            self._running += share * (self._state[: len(self._running)] - self._running)
            self._rounds += 1
        return self._state

    def values(self) -> Floats:
        return self._state

    def average(self, clock: float) -> Floats:
        return self._running
