"""Starting the workers of a training run: one in this process, or Ray actors."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from raybook.cluster.connection import connect
from raybook.progress import ProgressCallback
from raybook.training.bank import Share
from raybook.training.worker import StageState
from raybook.training.worker_group import Launcher, WorkerGroup, in_process


class ScalingConfig(NamedTuple):
    """How many workers to start, and where."""

    workers: int
    address: str | None = None
    uses_gpu: bool = False


def launcher(scaling: ScalingConfig, callback: ProgressCallback) -> Launcher:
    if scaling.workers == 1 and scaling.address is None:
        return in_process
    return partial(launch, scaling, callback)


@contextmanager
def launch(
    scaling: ScalingConfig,
    callback: ProgressCallback,
    shares: Sequence[Share],
    stage_state: Callable[[], StageState],
) -> Iterator[WorkerGroup]:
    workers, address, uses_gpu = scaling
    with connect(address, workers, uses_gpu):
        from raybook.cluster.training_actors import RayWorkers

        actors = RayWorkers(shares, stage_state, callback, uses_gpu)
        try:
            actors.wait_ready()
            yield actors
        finally:
            actors.shutdown()
