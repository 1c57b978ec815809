"""Sharing shards among actors that may start late, die, or never find room."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import ray
from ray import ObjectRef
from ray.actor import ActorHandle
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError

from raybook.cluster.capacity import PARSE_MEMORY, Capacity, actor_resources
from raybook.cluster.code_version import code_digest
from raybook.cluster.shard_queue import ATTEMPTS, Failed, Retry, Shard, ShardQueue
from raybook.cluster.statistics import RunStatistics
from raybook.errors import JobError
from raybook.pipeline.model import Model
from raybook.progress import ProgressCallback

Worker = TypeVar("Worker")
Result = TypeVar("Result")

_TICK_SECONDS = 0.25
_NODES_SECONDS = 1.0
_OTHER_NODE_SECONDS = 30.0


@ray.remote
class ShardWorker:
    """Ray sends this class by value, so even a node that lacks raybook says which it is."""

    def arrive(self) -> str:
        """Returns the node's id, as soon as the cluster has found room for this actor."""
        return str(ray.get_runtime_context().get_node_id())

    def prepare(self, start_worker: Callable[[Model], object], model: Model) -> str:
        """Returns the digest of the node's copy of raybook."""
        from raybook.cluster import code_version

        self._worker = start_worker(model)
        return code_version.code_digest()

    def work(self, task: Callable[[object, object], object], shard: object) -> object:
        return task(self._worker, shard)


@dataclass
class _ActorSlot(Generic[Shard]):
    """An actor and the one call that it has in flight: `arrive`, then `prepare`, then `work`."""

    actor: ActorHandle
    node: str | None = None
    shard: Shard | None = None
    failed_starts_before: int = 0  # those that had been counted when this actor began


class Pool(Generic[Worker, Shard]):
    def __init__(
        self,
        start_worker: Callable[[Model], Worker],
        model: Model,
        workers: int | None,
        run: RunStatistics,
        callback: ProgressCallback,
    ) -> None:
        # The model enters the object store once, and each node fetches it once.
        self._setup = (start_worker, ray.put(model))
        self._capacity, self._callback = Capacity(workers, callback), callback
        self._queue: ShardQueue[Shard] = ShardQueue(run, callback)
        self._run, self._resources = run, actor_resources(PARSE_MEMORY)
        self._calls: dict[ObjectRef, _ActorSlot[Shard]] = {}
        self._idle: list[_ActorSlot[Shard]] = []
        self._excluded_nodes: set[str] = set()
        self._failed_starts: Counter[str | None] = Counter()
        self._nodes_used: set[str] = set()
        self._code_digest = code_digest()
        self._nodes_with_other_code: set[str] = set()
        self._nodes_seen_at, self._placed_at = -_NODES_SECONDS, time.monotonic()

    def run(
        self,
        task: Callable[[Worker, Shard], Result | Failed],
        shards: Iterable[Shard],
        *,
        keeps_idle_workers: bool = False,
        retries_crashes: bool = True,
    ) -> Iterator[list[tuple[Shard, Result | Failed]]]:
        """Several times a second, the shards that have been finished or given up since the last."""
        self._queue.add(shards, retries_crashes)
        while self._queue or any(slot.shard for slot in self._calls.values()):
            if time.monotonic() - self._nodes_seen_at > _NODES_SECONDS:
                self._see_nodes()
            if self._queue or not keeps_idle_workers:
                self._give_work(task)
            self._scale()
            calls = list(self._calls)
            if ray.wait(calls, timeout=_TICK_SECONDS)[0]:
                answered, _ = ray.wait(calls, num_returns=len(calls), timeout=0)
                yield [outcome for call in answered if (outcome := self._answer(call))]
            else:
                yield []

    def close(self) -> None:
        for slot in [*self._calls.values(), *self._idle]:
            ray.kill(slot.actor)

    def _see_nodes(self) -> None:
        self._nodes_seen_at = time.monotonic()
        with_cpus = (node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU"))
        self._queue.see_nodes(
            {n["NodeID"]: f"{n['NodeManagerAddress']} (id {n['NodeID'][:8]})" for n in with_cpus}
        )

    def _give_work(self, task: Callable[[Worker, Shard], object]) -> None:
        while self._idle:
            slot = self._idle.pop()
            assert slot.node
            slot.shard = self._queue.take(slot.node)
            if slot.shard is None:
                ray.kill(slot.actor)
                continue
            self._calls[slot.actor.work.remote(task, slot.shard)] = slot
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
        elif time.monotonic() - self._placed_at > _OTHER_NODE_SECONDS:
            self._queue.stop_waiting()

        # An actor that is still waiting for room would make the autoscaler buy a node for nothing.
        waiting = [call for call, slot in self._calls.items() if slot.node is None]
        excluded_nodes = self._queue.excluded_nodes() if self._queue else set()
        still_wanted = max(0, wanted - placed) if excluded_nodes == self._excluded_nodes else 0
        for call in waiting[still_wanted:]:
            ray.kill(self._calls.pop(call).actor)
        self._excluded_nodes = excluded_nodes
        selector = (
            {"ray.io/node-id": f"!in({','.join(excluded_nodes)})"} if excluded_nodes else None
        )
        for _ in range(wanted - len(self._calls)):
            actor = ShardWorker.options(**self._resources, label_selector=selector).remote()  # type: ignore[attr-defined]
            self._calls[actor.arrive.remote()] = _ActorSlot(
                actor, failed_starts_before=self._failed_starts[None]
            )

    def _answer(self, call: ObjectRef) -> tuple[Shard, Any] | None:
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
            is_preemption = getattr(error, "preempted", False)
            answer = Failed(reason, Retry.ANYWHERE, is_preemption, is_crash=True)
        else:
            if slot.node is None:
                slot.node, slot.failed_starts_before = answer, self._failed_starts[answer]
                self._calls[slot.actor.prepare.remote(*self._setup)] = slot
                return None
            if shard is None:
                self._check_code(slot.node, answer)
            del self._failed_starts[slot.node], self._failed_starts[None]
            self._idle.append(slot)
        if shard is None or slot.node is None:
            return None
        if not isinstance(answer, Failed):
            self._queue.succeed(shard, slot.node)
            return shard, answer
        verdict = self._queue.fail(shard, slot.node, answer)
        return None if verdict is None else (shard, verdict)

    def _check_code(self, node: str, digest: str) -> None:
        if digest != self._code_digest and node not in self._nodes_with_other_code:
            self._nodes_with_other_code.add(node)
            self._see_nodes()
            self._callback.notice(
                f"Node {self._queue.name_of(node)} runs other code of raybook than the driver, so "
                "its results may differ. Install the same build on every node, with "
                "`pip install --force-reinstall --no-deps`."
            )

    def _fail_to_start(self, slot: _ActorSlot[Shard], error: RayError) -> None:
        # A node's actors die with it, even those that only wait there, so they count as one.
        node = slot.node
        self._failed_starts[node] += slot.failed_starts_before == self._failed_starts[node]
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
