"""Grouping rows across a cluster, by Ray Data's shuffle."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pyarrow as pa

from raybook.cluster.connection import connect
from raybook.errors import JobError, RaybookError, UsageError

PARTITION = "partition"


def shuffled(
    items: Sequence[Any],
    produce: Callable[[Any], Iterator[pa.Table]],
    reduce: Callable[[pa.Table], pa.Table],
    address: str | None,
) -> Iterator[pa.Table]:
    """What `reduce` makes of each group of the items' rows that agree in the column PARTITION."""
    with connect(address, workers=pa.cpu_count()):
        try:
            import ray.data
        except ImportError as error:
            raise UsageError(
                "--address needs Ray Data. Install `ray[data]` on every node."
            ) from error
        from ray.data.context import ShuffleStrategy
        from ray.exceptions import RayError

        stored = ray.put(items)

        def rows_of(numbers: pa.Table) -> Iterator[pa.Table]:
            for number in numbers["id"].to_pylist():
                yield from produce(ray.get(stored)[number])

        numbers = ray.data.range(len(items), override_num_blocks=len(items))
        # The hash shuffle keeps actors alive, which leaves a small cluster no CPU for the rest.
        numbers.context.shuffle_strategy = ShuffleStrategy.SORT_SHUFFLE_PULL_BASED
        numbers.context.enable_progress_bars = False
        options: dict[str, Any] = {"batch_format": "pyarrow"}
        groups = numbers.map_batches(rows_of, batch_size=None, **options).groupby(PARTITION)
        try:
            yield from groups.map_groups(reduce, **options).iter_batches(batch_size=None, **options)
        except RayError as error:
            cause = getattr(error, "cause", error)
            own = (it for it in (cause, cause.__cause__) if isinstance(it, RaybookError))
            raise next(own, JobError(f"The shuffle failed: {error}")) from error
