"""Starting the workers of a training run: one in this process, or Ray actors."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from raybook.cluster.connection import connect
from raybook.corpus.batch import Batch
from raybook.progress import Watcher
from raybook.training.data import Chunk
from raybook.training.worker import Lesson
from raybook.training.worker_group import Crew, Launcher, Shard, in_process


class Posts(NamedTuple):
    """How many workers to start, and where."""

    workers: int
    address: str | None = None
    uses_gpu: bool = False


def launcher(posts: Posts, watcher: Watcher) -> Launcher:
    if posts.workers == 1 and posts.address is None:
        return in_process
    return partial(hire, posts, watcher)


@contextmanager
def hire(
    posts: Posts,
    watcher: Watcher,
    chunks: Sequence[Chunk],
    dev: Batch,
    lesson: Callable[[], Lesson],
) -> Iterator[Crew]:
    workers, address, uses_gpu = posts
    bounds = [len(dev) * worker // workers for worker in range(workers + 1)]
    shards: list[Shard] = [
        (chunks[worker::workers], dev.take(np.arange(bounds[worker], bounds[worker + 1])))
        for worker in range(workers)
    ]
    with connect(address, workers, uses_gpu):
        from raybook.cluster.train.actors import Actors

        actors = Actors(shards, lesson, watcher, uses_gpu)
        try:
            actors.assemble()
            yield actors
        finally:
            actors.dismiss()
