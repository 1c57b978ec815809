"""Sharing shards among actors that may start late, die, or never find room."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError

from raybook.cluster.capacity import PARSE_MEMORY, Capacity, actor_resources
from raybook.cluster.run import Run
from raybook.cluster.shard_queue import ATTEMPTS, Failed, Retry, Shard, ShardQueue
from raybook.errors import JobError
from raybook.pipeline.model import Model
from raybook.progress import ProgressCallback

_TICK_SECONDS = 0.25
_NODES_SECONDS = 1.0
_SECOND_OPINION_SECONDS = 30.0


@ray.remote
class ShardWorker:
    """Ray sends this class by value, so even a node that lacks raybook says which it is."""

    def arrive(self) -> str:
        """Answers as soon as the cluster has found room for this actor."""
        return str(ray.get_runtime_context().get_node_id())

    def prepare(self, assignment: Any, model: Any) -> None:
        self._worker = assignment.start(model)

    def survey(self, shard: Any) -> Any:
        return self._worker.survey(shard)

    def parse(self, shard: Any) -> Any:
        return self._worker.parse(shard)


@dataclass
class _ActorSlot:
    """An actor and the one call that it has in flight: `arrive`, then `prepare`, then work."""

    actor: Any
    node: str | None = None
    shard: Shard | None = None
    wave: int = 0  # the failed starts that had been counted when this one began


class Pool:
    def __init__(
        self,
        assignment: Any,  # its `start(model)` returns the worker
        model: Model,
        workers: int | None,
        run: Run,
        callback: ProgressCallback,
    ) -> None:
        # The model enters the object store once, and each node fetches it once.
        self._setup = (assignment, ray.put(model))
        self._capacity, self._queue = Capacity(workers, callback), ShardQueue(run, callback)
        self._run, self._resources = run, actor_resources(PARSE_MEMORY)
        self._calls: dict[Any, _ActorSlot] = {}
        self._idle: list[_ActorSlot] = []
        self._shunned: set[str] = set()
        self._failed_starts: Counter[str | None] = Counter()
        self._nodes_used: set[str] = set()
        self._nodes_seen_at, self._placed_at = -_NODES_SECONDS, time.monotonic()

    def run(self, task: str, shards: Iterable[Shard]) -> Iterator[list[tuple[Shard, Any]]]:
        """Several times a second, the shards that have been settled since the last time.

        Each comes with a Failed, or with the result of the worker's method `task`.
        """
        self._queue.add(shards)
        while self._queue or any(slot.shard for slot in self._calls.values()):
            if time.monotonic() - self._nodes_seen_at > _NODES_SECONDS:
                self._see_nodes()
            self._give_work(task)
            self._scale()
            calls = list(self._calls)
            if ray.wait(calls, timeout=_TICK_SECONDS)[0]:
                answered, _ = ray.wait(calls, num_returns=len(calls), timeout=0)
                yield [settled for call in answered if (settled := self._answer(call))]
            else:
                yield []

    def close(self) -> None:
        for slot in [*self._calls.values(), *self._idle]:
            ray.kill(slot.actor)

    def _see_nodes(self) -> None:
        self._nodes_seen_at = time.monotonic()
        roomy = (node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU"))
        self._queue.see_nodes(
            {n["NodeID"]: f"{n['NodeManagerAddress']} (id {n['NodeID'][:8]})" for n in roomy}
        )

    def _give_work(self, task: str) -> None:
        if task == "survey" and not self._queue:
            return  # Parsing comes next.
        while self._idle:
            slot = self._idle.pop()
            assert slot.node
            slot.shard = self._queue.take(slot.node)
            if slot.shard is None:
                ray.kill(slot.actor)
                continue
            self._calls[getattr(slot.actor, task).remote(slot.shard)] = slot
            self._nodes_used.add(slot.node)
            self._run.nodes = len(self._nodes_used)

    def _scale(self) -> None:
        slots = self._calls.values()
        busy = sum(slot.shard is not None for slot in slots)
        placed = sum(slot.node is not None for slot in slots)
        self._run.workers = max(self._run.workers, busy)
        wanted = min(self._capacity.wanted(), busy + len(self._queue))
        self._capacity.check(placed, wanted)
        if placed:
            self._placed_at = time.monotonic()
        elif time.monotonic() - self._placed_at > _SECOND_OPINION_SECONDS:
            self._queue.stop_waiting()

        # An actor that is still waiting for room would make the autoscaler buy a node for nothing.
        waiting = [call for call, slot in self._calls.items() if slot.node is None]
        shunned = self._queue.shunned() if self._queue else set()
        still_wanted = max(0, wanted - placed) if shunned == self._shunned else 0
        for call in waiting[still_wanted:]:
            ray.kill(self._calls.pop(call).actor)
        self._shunned = shunned
        selector = {"ray.io/node-id": f"!in({','.join(shunned)})"} if shunned else None
        for _ in range(wanted - len(self._calls)):
            actor = ShardWorker.options(**self._resources, label_selector=selector).remote()  # type: ignore[attr-defined]
            self._calls[actor.arrive.remote()] = _ActorSlot(actor, wave=self._failed_starts[None])

    def _answer(self, call: Any) -> tuple[Shard, Any] | None:
        slot = self._calls.pop(call)
        shard, slot.shard = slot.shard, None
        try:
            answer = ray.get(call)
        except RayError as error:
            ray.kill(slot.actor)
            self._run.lost_workers += slot.node is not None
            if shard is None:
                self._fail_to_start(slot, error)
                return None
            reason = f"its worker was lost ({type(error).__name__})"
            answer = Failed(reason, Retry.ANYWHERE, getattr(error, "preempted", False))
        else:
            if slot.node is None:
                slot.node, slot.wave = answer, self._failed_starts[answer]
                self._calls[slot.actor.prepare.remote(*self._setup)] = slot
                return None
            del self._failed_starts[slot.node], self._failed_starts[None]
            self._idle.append(slot)
        if shard is None or slot.node is None:
            return None
        if not isinstance(answer, Failed):
            self._queue.succeed(shard, slot.node)
            return shard, answer
        verdict = self._queue.fail(shard, slot.node, answer)
        return verdict and (shard, verdict)

    def _fail_to_start(self, slot: _ActorSlot, error: RayError) -> None:
        # A node's actors die with it, even those that only wait there, so a wave counts once.
        node = slot.node
        self._failed_starts[node] += slot.wave == self._failed_starts[node]
        is_hopeless = self._failed_starts[node] > ATTEMPTS
        if not (is_hopeless or isinstance(error, RuntimeEnvSetupError | RayTaskError)):
            return
        reason = str(getattr(error, "cause", None) or error).strip()
        self._see_nodes()
        if node is None:
            goes_on = any(other.node for other in [*self._calls.values(), *self._idle])
        else:
            last_line = "workers cannot start: " + reason.rpartition("\n")[2]
            goes_on = node not in self._queue.usable or self._queue.set_aside(node, last_line)
        if not goes_on:
            raise JobError(
                f"Workers cannot start: {reason}\n"
                "Check that every node has this version of raybook, and memory for the model."
            ) from error
