"""The workers of a training run: one in this process, or Ray actors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from raybook.cluster.connection import connect
from raybook.cluster.watcher import Watcher
from raybook.corpus.batch import Batch
from raybook.parsers.bank import Chunk
from raybook.parsers.model import Model
from raybook.parsers.step import Round
from raybook.parsers.trainee import Lesson, Trainee

Shard = tuple[Sequence[Chunk], Batch]


class Posts(NamedTuple):
    """How many workers to hire, and where."""

    workers: int
    address: str | None
    uses_gpu: bool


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


@contextmanager
def hire(
    chunks: Sequence[Chunk],
    dev: Batch,
    posts: Posts,
    lesson: Callable[[], Lesson],
    watcher: Watcher,
) -> Iterator[Crew]:
    """`lesson` tells where training stands, for a worker that begins or begins again."""
    workers, address, uses_gpu = posts
    if workers == 1 and address is None:
        yield _Alone((chunks, dev), lesson)
        return
    bounds = [len(dev) * worker // workers for worker in range(workers + 1)]
    shards: list[Shard] = [
        (chunks[worker::workers], dev.take(np.arange(bounds[worker], bounds[worker + 1])))
        for worker in range(workers)
    ]
    with connect(address, workers, uses_gpu):
        from raybook.cluster.training_actors import Actors

        actors = Actors(shards, lesson, watcher, uses_gpu)
        try:
            actors.assemble()
            yield actors
        finally:
            actors.dismiss()
