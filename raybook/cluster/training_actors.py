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
from raybook.training.worker import Reference, StageState, TrainingWorker
from raybook.training.worker_group import Result, WorkerGroup

_ATTEMPTS = 4
_MEMORY = 1 << 30
_TICK_SECONDS = 1.0


class _WorkerLostError(Exception):
    """An actor has died, or data that it had sent is gone."""


class _Worker(TrainingWorker):
    def send(self, data: dict[str, Any]) -> Reference:
        """Not as a return value: Ray would pass a small one through the driver."""
        return ray.put(data)

    def receive(self, references: Sequence[Reference]) -> list[dict[str, Any]]:
        return ray.get(list(references))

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
        self.actors: list[Any] = [self._start(rank) for rank in range(len(shares))]

    def wait_ready(self) -> None:
        """Wait until every worker has a CPU. No round can end before that."""
        capacity = Capacity(len(self.actors), self._callback, all_or_nothing=True)
        pending = [actor.ready.remote() for actor in self.actors]
        while pending := ray.wait(pending, num_returns=len(pending), timeout=_TICK_SECONDS)[1]:
            capacity.check(len(self.actors) - len(pending), capacity.wanted())

    def call(self, method: str, *arguments: Any) -> list[Any]:
        order = ray.put((method, arguments))
        return _answers([actor.execute.remote(order) for actor in self.actors])

    def call_each(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        orders = zip(self.actors, arguments, strict=True)
        return _answers([actor.execute.remote((method, own)) for actor, own in orders])

    def surviving_losses(self, work: Callable[[], Result]) -> Result:
        """A worker takes its slice with it, so all go back to the driver's copy."""
        losses = 0
        while True:
            try:
                if losses:
                    self._replace_lost()
                    self.begin()
                return work()
            except _WorkerLostError as error:
                if (losses := losses + 1) == _ATTEMPTS:
                    raise JobError(
                        f"A training worker was lost {losses} times in a row: {error}"
                        "\nCheck the nodes' memory. The same command resumes."
                    ) from error

    def shutdown(self) -> None:
        for actor in self.actors:
            ray.kill(actor)

    def _start(self, rank: int) -> Any:
        return self._actor_class.remote(self._shares[rank], rank, len(self._shares))

    def _replace_lost(self) -> None:
        for rank, actor in enumerate(self.actors):
            try:
                ray.get(actor.ready.remote())
            except RayError:
                self._callback.notice(
                    f"Training worker {rank + 1} was lost, and is being replaced."
                )
                ray.kill(actor)
                self.actors[rank] = self._start(rank)
        self.wait_ready()


def _answers(calls: list[Any]) -> list[Any]:
    try:
        return ray.get(calls)
    except RayTaskError as error:
        if isinstance(error.cause, RayError):  # It asked for what a lost worker had sent.
            raise _WorkerLostError(error.cause) from error
        if isinstance(error.cause, JobError):
            raise error.cause from None
        raise JobError(f"A training worker failed: {error.cause!r}") from error
    except RayError as error:
        raise _WorkerLostError(error) from error
