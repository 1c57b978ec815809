"""The workers of a training run: what the trainer asks of them, and one in this process."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from raybook.corpus.batch import Batch
from raybook.pipeline.model import Model
from raybook.steps.base import Round
from raybook.training.data import Chunk
from raybook.training.worker import Lesson, Trainee

Shard = tuple[Sequence[Chunk], Batch]


class Crew(ABC):
    """Gives every worker the same order. Answers come in the workers' order."""

    def __init__(self, lesson: Callable[[], Lesson]) -> None:
        self.lesson = lesson

    @abstractmethod
    def call(self, method: str, *arguments: Any) -> list[Any]: ...

    def begin(self) -> None:
        self.call("begin", self.lesson())

    def learn(self, turn: Round, mixed: Mapping[str, Any]) -> list[dict[str, Any]]:
        return self.call("learn", turn, mixed)

    def parse_dev(self, model: Model) -> list[Batch]:
        return self.call("parse_dev", model)


class _Alone(Crew):
    def __init__(self, shard: Shard, lesson: Callable[[], Lesson]) -> None:
        super().__init__(lesson)
        self._trainee = Trainee(*shard)

    def call(self, method: str, *arguments: Any) -> list[Any]:
        return [getattr(self._trainee, method)(*arguments)]


# Starts the workers on the chunks and the dev sentences. The last argument tells where training
# stands, for a worker that begins or begins again.
Launcher = Callable[[Sequence[Chunk], Batch, Callable[[], Lesson]], AbstractContextManager[Crew]]


def in_process(
    chunks: Sequence[Chunk], dev: Batch, lesson: Callable[[], Lesson]
) -> AbstractContextManager[Crew]:
    return nullcontext(_Alone((chunks, dev), lesson))
