"""The workers of a training run: what the trainer asks of them, and some in this process."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

from raybook.corpus.arrays import Floats
from raybook.corpus.batch import Batch
from raybook.pipeline.model import Model
from raybook.steps.base import Round
from raybook.training.bank import Share
from raybook.training.worker import Reference, StageState, TrainingWorker

Result = TypeVar("Result")


class WorkerGroup(ABC):
    """Only references to the changes pass through here. Answers are in the workers' order."""

    def __init__(self, stage_state: Callable[[], StageState]) -> None:
        self._stage_state = stage_state
        self._mixed: list[Reference] = []

    @abstractmethod
    def call(self, method: str, *arguments: Any) -> list[Any]:
        """Give every worker the same order."""

    @abstractmethod
    def call_each(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Give each worker arguments of its own."""

    def surviving_losses(self, work: Callable[[], Result]) -> Result:
        """After a loss, all workers `begin` again from the driver's state, and repeat `work`."""
        return work()

    def begin(self) -> None:
        self._mixed = []
        self.call("begin", self._stage_state())

    def run_round(self, turn: Round, plain_mean: bool) -> None:
        """Learning, then a reduce-scatter. The next round begins with the all-gather."""
        by_slice = zip(*self.call("learn", turn, self._mixed), strict=True)
        self._mixed = self.call_each("mix", [(changes, plain_mean) for changes in by_slice])

    def snapshots(self) -> list[dict[str, Floats]]:
        return self.call("snapshot")

    def parse_dev(self, model: Model) -> list[Batch]:
        return self.call("parse_dev", model)


class LocalWorkers(WorkerGroup):
    """They take turns in this process, and give the same model as actors do."""

    def __init__(
        self, workers: Sequence[TrainingWorker], stage_state: Callable[[], StageState]
    ) -> None:
        super().__init__(stage_state)
        self._workers = workers

    def call(self, method: str, *arguments: Any) -> list[Any]:
        return self.call_each(method, [arguments] * len(self._workers))

    def call_each(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        orders = zip(self._workers, arguments, strict=True)
        return [getattr(worker, method)(*own) for worker, own in orders]


# Starts a worker for each share. The function tells where training stands, for a worker that
# begins or begins again.
Launcher = Callable[
    [Sequence[Share], Callable[[], StageState]], AbstractContextManager[WorkerGroup]
]


def in_process(
    shares: Sequence[Share], stage_state: Callable[[], StageState]
) -> AbstractContextManager[WorkerGroup]:
    workers = [TrainingWorker(share, rank, len(shares)) for rank, share in enumerate(shares)]
    return nullcontext(LocalWorkers(workers, stage_state))
