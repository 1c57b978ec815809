"""Sharing shards among actors that may start late, die, or never find room."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError

from raybook.cluster.capacity import Capacity
from raybook.cluster.parse.report import Run
from raybook.cluster.parse.request import Request
from raybook.cluster.parse.shards import Shard
from raybook.cluster.parse.worker import Failed, Finished, ShardWorker
from raybook.corpus.storage import absolute
from raybook.errors import JobError
from raybook.pipeline.model import Model

ATTEMPTS = 4
_TICK_SECONDS = 0.25


@dataclass
class _ActorSlot:
    """An actor and the one call that it has in flight: `ready`, then `prepare`, then `parse`."""

    actor: Any
    node: str | None = None
    shard: Shard | None = None


class Pool:
    """Ray's own retries are used up before it notices a dead node, so the queue is kept here."""

    def __init__(self, request: Request, model: Model, workers: int | None, run: Run) -> None:
        # The model enters the object store once, and each node fetches it once.
        self._setup = (ray.put(model), request.options, absolute(request.target))
        self._capacity = Capacity(workers, request.callback)
        self._callback, self._run = request.callback, run
        self._actor_class: Any = ray.remote(num_cpus=1)(ShardWorker)
        self._calls: dict[Any, _ActorSlot] = {}
        self._queue: deque[Shard] = deque()
        self._attempts: Counter[Shard] = Counter()
        self._failed_starts = 0
        self._nodes: set[str | None] = set()

    def run(self, shards: Iterable[Shard]) -> Iterator[list[tuple[Shard, Finished | Failed]]]:
        """Several times a second, the shards whose fate has been settled since the last time."""
        self._queue.extend(shards)
        while self._queue or any(slot.shard for slot in self._calls.values()):
            self._hire()
            calls = list(self._calls)
            if ray.wait(calls, timeout=_TICK_SECONDS)[0]:
                answered, _ = ray.wait(calls, num_returns=len(calls), timeout=0)
                yield [settled for call in answered if (settled := self._answer(call))]
            else:
                yield []

    def close(self) -> None:
        for call in list(self._calls):
            ray.kill(self._calls.pop(call).actor)

    def _hire(self) -> None:
        slots = self._calls.values()
        busy = sum(slot.shard is not None for slot in slots)
        placed = sum(slot.node is not None for slot in slots)
        self._run.workers = max(self._run.workers, busy)
        wanted = min(self._capacity.wanted(), busy + len(self._queue))
        self._capacity.check(placed, wanted)
        for _ in range(wanted - len(self._calls)):
            actor = self._actor_class.remote()
            self._calls[actor.ready.remote()] = _ActorSlot(actor)
        # An actor that is still waiting for room would make the autoscaler buy a node for nothing.
        waiting = [call for call, slot in self._calls.items() if slot.node is None]
        for call in waiting[::-1][: max(0, len(self._calls) - wanted)]:
            ray.kill(self._calls.pop(call).actor)

    def _answer(self, call: Any) -> tuple[Shard, Finished | Failed] | None:
        slot = self._calls.pop(call)
        shard = slot.shard
        try:
            answer = ray.get(call)
        except RayError as error:
            ray.kill(slot.actor)
            return self._lose(shard, error)
        if slot.node is None:
            slot.node = answer
            self._calls[slot.actor.prepare.remote(*self._setup)] = slot
            return None
        self._failed_starts = 0
        settled = (shard, answer) if shard else None
        if shard and isinstance(answer, Failed) and answer.may_pass:
            settled = self._try_again(shard, answer.reason)
        self._give_work(slot)
        return settled

    def _give_work(self, slot: _ActorSlot) -> None:
        if not self._queue:
            ray.kill(slot.actor)
            return
        slot.shard = self._queue.popleft()
        self._calls[slot.actor.parse.remote(slot.shard)] = slot
        self._nodes.add(slot.node)
        self._run.nodes = len(self._nodes)

    def _lose(self, shard: Shard | None, error: RayError) -> tuple[Shard, Failed] | None:
        self._run.lost_workers += 1
        if shard is None:
            self._failed_starts += 1
            # A whole node's actors die together, so one wave of deaths proves nothing.
            hopeless = self._failed_starts > ATTEMPTS * (len(self._calls) + 1)
            if hopeless or isinstance(error, RuntimeEnvSetupError | RayTaskError):
                raise JobError(
                    f"Workers cannot start: {getattr(error, 'cause', None) or error}\n"
                    "Check that every node has this version of raybook, and memory for the model."
                ) from error
            return None
        if getattr(error, "preempted", False):
            self._attempts[shard] -= 1  # The cloud took its machine back: no fault of the shard.
        return self._try_again(shard, f"its worker was lost ({type(error).__name__})")

    def _try_again(self, shard: Shard, reason: str) -> tuple[Shard, Failed] | None:
        self._attempts[shard] += 1
        if self._attempts[shard] >= ATTEMPTS:
            return shard, Failed(f"given up after {ATTEMPTS} attempts: {reason}", may_pass=True)
        self._callback.notice(f"{shard} goes back in the queue: {reason}")
        self._queue.append(shard)
        self._run.retries += 1
        return None
