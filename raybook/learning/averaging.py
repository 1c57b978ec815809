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

    def slice(self, number: int, count: int) -> "SliceAverager":
        weights = len(self._running)
        running, state = (_slice(it, weights, number, count) for it in (self._running, self._state))
        return SliceAverager(Averager(running, state, self._rounds), weights, count)

    def assemble(self, snapshots: Sequence[Floats]) -> None:
        weights = len(self._running)
        parts = list(zip(snapshots, _sizes(weights, len(snapshots)), strict=True))
        self._running = np.concatenate([snapshot[:size] for snapshot, size in parts])
        self._state = _joined([snapshot[size:-1] for snapshot, size in parts], weights)
        self._rounds = int(snapshots[0][-1])

    def values(self) -> Floats:
        return self._state

    def average(self, clock: float) -> Floats:
        return self._running


class SliceAverager:
    """A slice holds a range of the weights, then a range of the optimiser's memory."""

    def __init__(self, own: Averager, weights: int, count: int) -> None:
        self._own, self._weights, self._count = own, weights, count

    def divide(self, changes: Floats | None) -> list[Floats | None]:
        return [
            None if changes is None else _slice(changes, self._weights, number, self._count)
            for number in range(self._count)
        ]

    def mix(self, changes: Sequence[Floats | None], plain_mean: bool) -> Floats:
        return self._own.mix(changes, plain_mean)

    def join(self, values: Sequence[Floats]) -> Floats:
        return _joined(values, self._weights)

    def snapshot(self) -> Floats:
        return self._own.snapshot()


def _slice(state: Floats, weights: int, number: int, count: int) -> Floats:
    if count == 1:
        return state
    return np.concatenate([np.array_split(it, count)[number] for it in np.split(state, [weights])])


def _joined(slices: Sequence[Floats], weights: int) -> Floats:
    if len(slices) == 1:
        return slices[0]
    sizes = _sizes(weights, len(slices))
    parts = [np.split(it, [size]) for it, size in zip(slices, sizes, strict=True)]
    return np.concatenate([own for own, _ in parts] + [memory for _, memory in parts])


def _sizes(weights: int, count: int) -> list[int]:
    """How many weights each slice has, as `np.array_split` deals them."""
    return [weights // count + (number < weights % count) for number in range(count)]
