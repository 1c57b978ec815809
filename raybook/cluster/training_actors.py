"""Training workers as Ray actors."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from raybook.cluster.capacity import Capacity, actor_resources
from raybook.errors import JobError
from raybook.progress import ProgressCallback
from raybook.training.bank import Share
from raybook.training.worker import StageState, TrainingWorker
from raybook.training.worker_group import WorkerGroup

_ATTEMPTS = 4
_MEMORY = 1 << 30
_TICK_SECONDS = 1.0


class _Worker(TrainingWorker):
    def ready(self) -> None:
        """Answers once the actor has been placed."""

    def execute(self, order: tuple[str, tuple[Any, ...]]) -> Any:
        method, arguments = order
        return getattr(self, method)(*arguments)


def _share_of_gpu(workers: int) -> float:
    """An even share of the free GPUs, or none if their nodes have too few CPUs for all workers."""
    free = int(ray.available_resources().get("GPU", 0))
    nodes = [node["Resources"] for node in ray.nodes() if node["Alive"]]
    for sharers in range(math.ceil(workers / free), workers + 1) if free else ():
        if sum(min(it.get("CPU", 0), sharers * it.get("GPU", 0)) for it in nodes) >= workers:
            return 1 / sharers
    return 0


class RayWorkers(WorkerGroup):
    def __init__(
        self,
        shares: Sequence[Share],
        stage_state: Callable[[], StageState],
        callback: ProgressCallback,
        uses_gpu: bool,
    ) -> None:
        super().__init__(stage_state)
        self._callback = callback
        # An actor fetches only its own share, and so does one that takes its place.
        self._shares = [ray.put(share) for share in shares]
        gpus = _share_of_gpu(len(shares)) if uses_gpu else 0
        resources: dict[str, Any] = actor_resources(_MEMORY)
        self._actor_class: Any = ray.remote(**resources, num_gpus=gpus)(_Worker)
        self.actors: list[Any] = [self._actor_class.remote(share) for share in self._shares]

    def wait_ready(self) -> None:
        """Wait until every worker has a CPU. No round can end before that."""
        capacity = Capacity(len(self.actors), self._callback, all_or_nothing=True)
        pending = [actor.ready.remote() for actor in self.actors]
        while pending := ray.wait(pending, num_returns=len(pending), timeout=_TICK_SECONDS)[1]:
            capacity.check(len(self.actors) - len(pending), capacity.wanted())

    def call(self, method: str, *arguments: Any) -> list[Any]:
        order = ray.put((method, arguments))
        calls = [actor.execute.remote(order) for actor in self.actors]
        return [self._answer(worker, call, order) for worker, call in enumerate(calls)]

    def shutdown(self) -> None:
        for actor in self.actors:
            ray.kill(actor)

    def _answer(self, worker: int, call: Any, order: Any) -> Any:
        """A lost worker's successor starts from the last mixing, and so gives the same answer."""
        calls, losses = [call], 0
        while True:
            try:
                return ray.get(calls)[-1]
            except RayTaskError as error:
                raise JobError(f"A training worker failed: {error.cause!r}") from error
            except RayError as error:
                if (losses := losses + 1) == _ATTEMPTS:
                    raise JobError(
                        f"Training worker {worker + 1} was lost {losses} times in a row: {error}"
                        "\nCheck the nodes' memory. The same command resumes."
                    ) from error
            self._callback.notice(f"Training worker {worker + 1} was lost, and is being replaced.")
            ray.kill(self.actors[worker])
            actor = self.actors[worker] = self._actor_class.remote(self._shares[worker])
            self.wait_ready()
            calls = [
                actor.execute.remote(("begin", (self.stage_state(),))),
                actor.execute.remote(order),
            ]
