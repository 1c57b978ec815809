"""The workers of a training run: what the trainer asks of them, and one in this process."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from raybook.corpus.batch import Batch
from raybook.pipeline.model import Model
from raybook.steps.base import Round
from raybook.training.bank import Share
from raybook.training.worker import StageState, TrainingWorker


class WorkerGroup(ABC):
    """Gives every worker the same order. Answers come in the workers' order."""

    def __init__(self, stage_state: Callable[[], StageState]) -> None:
        self.stage_state = stage_state

    @abstractmethod
    def call(self, method: str, *arguments: Any) -> list[Any]: ...

    def begin(self) -> None:
        self.call("begin", self.stage_state())

    def learn(self, turn: Round, mixed: Mapping[str, Any]) -> list[dict[str, Any]]:
        return self.call("learn", turn, mixed)

    def parse_dev(self, model: Model) -> list[Batch]:
        return self.call("parse_dev", model)


class LocalWorkers(WorkerGroup):
    def __init__(self, share: Share, stage_state: Callable[[], StageState]) -> None:
        super().__init__(stage_state)
        self._worker = TrainingWorker(share)

    def call(self, method: str, *arguments: Any) -> list[Any]:
        return [getattr(self._worker, method)(*arguments)]


# Starts a worker for each share. The function tells where training stands, for a worker that
# begins or begins again.
Launcher = Callable[
    [Sequence[Share], Callable[[], StageState]], AbstractContextManager[WorkerGroup]
]


def in_process(
    shares: Sequence[Share], stage_state: Callable[[], StageState]
) -> AbstractContextManager[WorkerGroup]:
    [share] = shares
    return nullcontext(LocalWorkers(share, stage_state))
