"""How many workers to ask a cluster for, and what to say when it has no room for them."""

import os
import time

from raybook.cluster.connection import is_own_ray
from raybook.errors import JobError, UsageError
from raybook.progress import ProgressCallback

# Bytes for each actor, beside the model that a node's actors share. It holds a document of 16 MB,
# as jobs/benchmarks/growth.py checks.
PARSE_MEMORY = 1 << 30

# The autoscaler buys nodes for the actors that wait for room. Unlike `request_resources`, they
# vanish with a killed driver, and are met in part where the cluster cannot grow to hold them all.
_MAX_PENDING_ACTORS = 512
_FIRST_NOTICE_SECONDS = 20.0
_POLL_SECONDS = 1.0
_DEFAULT_TIMEOUT_SECONDS = 900


class Capacity:
    def __init__(
        self, workers: int | None, callback: ProgressCallback, all_or_nothing: bool = False
    ) -> None:
        self._workers, self._callback = workers, callback
        self._enough = (workers or 1) if all_or_nothing else 1
        self._timeout = _timeout()
        self._cores, self._counted_at = _cores(), time.monotonic()
        self._short_since = self._idle_since = time.monotonic()
        self._next_notice = 0.0 if (workers or 1) > self._cores else _FIRST_NOTICE_SECONDS

    def wanted(self) -> int:
        """The user's number, or else all the cores and many more, to draw new nodes at once."""
        if time.monotonic() - self._counted_at > _POLL_SECONDS:
            self._cores, self._counted_at = _cores(), time.monotonic()
        return self._workers or self._cores + _MAX_PENDING_ACTORS

    def check(self, placed: int, wanted: int) -> None:
        """Report a shortage at growing intervals, and give up on a cluster with too little room."""
        now = time.monotonic()
        if placed >= self._enough:
            self._idle_since = now
        elif now - self._idle_since > self._timeout:
            raise JobError(
                f"{placed} of {wanted} workers found a free CPU and memory in "
                f"{self._timeout:g} seconds; the cluster has {_size()}. Add a node or end other "
                "jobs, then run this command again. RAYBOOK_PATIENCE sets the seconds to wait."
            )
        if placed >= (wanted if self._workers else 1):
            self._short_since, self._next_notice = now, _FIRST_NOTICE_SECONDS
        elif now - self._short_since >= self._next_notice:
            self._next_notice = max(_FIRST_NOTICE_SECONDS, 2 * self._next_notice)
            self._callback.notice(
                f"Waiting for room: {placed} of {wanted} workers have a CPU and memory, and the "
                f"cluster has {_size()}. Each worker starts as soon as there is room for it."
            )


def actor_resources(memory: int) -> dict[str, int]:
    """Arguments for `ray.remote`. Ray places actors by what they declare, and by nothing else."""
    # A private Ray was started for a number of workers that is settled already.
    return {"num_cpus": 1} if is_own_ray() else {"num_cpus": 1, "memory": memory}


def _cores() -> int:
    return int(_total("CPU"))


def _size() -> str:
    return f"{_cores()} CPUs and {_total('memory') / 2**30:.1f} GiB in all"


def _total(resource: str) -> float:
    import ray

    return float(ray.cluster_resources().get(resource, 0))


def _timeout() -> float:
    try:
        return float(os.environ.get("RAYBOOK_PATIENCE", _DEFAULT_TIMEOUT_SECONDS))
    except ValueError as error:
        raise UsageError(f"RAYBOOK_PATIENCE must be a number of seconds: {error}") from error
