"""What an actor does: read, parse and write whole shards. Sentences never pass the driver."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import pyarrow as pa

from raybook.cluster.shard_queue import Failed, Retry
from raybook.corpus.background import read_ahead
from raybook.errors import RaybookError, StorageError
from raybook.formats.base.notices import Notices
from raybook.job.lease import require_holder
from raybook.job.options import ParseOptions
from raybook.job.prescan import Survey, survey_shard
from raybook.job.product import Product
from raybook.job.record import Completion
from raybook.job.shards import Shard, output_name, rejects_name
from raybook.job.sources import read_shard
from raybook.job.stream import Counters, parse_stream, rejects_file, start_pipeline
from raybook.machine import peak_memory
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.storage import InputChangedError, join, publish, redacted
from raybook.storage.retry import is_transient

Result = TypeVar("Result")


class Finished(NamedTuple):
    completion: Completion
    peak_memory: int


@dataclass(frozen=True)
class Assignment:
    options: ParseOptions
    product: Product
    folder: str
    lease_token: str

    def start(self, model: Model) -> "Worker":
        """The model's arrays are views of the node's object store, shared by all its actors."""
        pa.set_cpu_count(1)
        return Worker(self, start_pipeline(model, self.options, self.product))


class Worker:
    def __init__(self, assignment: Assignment, pipeline: Pipeline) -> None:
        self._job, self._pipeline = assignment, pipeline

    def survey(self, shard: Shard) -> Survey | Failed:
        return _attempt(lambda: survey_shard(shard, self._job.options.reading(gold=False)))

    def parse(self, shard: Shard) -> Finished | Failed:
        return _attempt(lambda: Finished(self._parse(shard), peak_memory()))

    def _parse(self, shard: Shard) -> Completion:
        job, counters, notices = self._job, Counters(), Notices()
        reading = job.options.reading(gold=job.product.reuses_graphs)
        guard = partial(require_holder, job.folder, job.lease_token)
        with (
            publish(join(job.folder, output_name(shard.stem)), guard) as file,
            rejects_file(join(job.folder, rejects_name(shard.stem)), guard) as reject,
        ):
            rows = read_ahead(read_shard(shard, reading, notices))
            tables = parse_stream(self._pipeline, job.product, rows, counters, reject)
            job.product.write_shard(tables, file)
            size = file.tell()
        counters.lap("write")
        completion = Completion(size=size, tally=counters.as_dict())
        if told := notices.as_list():
            completion["notices"] = told
        return completion


def _attempt(work: Callable[[], Result]) -> Result | Failed:
    try:
        return work()
    except StorageError as error:
        may_pass = isinstance(error.__cause__, Exception) and is_transient(error.__cause__)
        return Failed(str(error), Retry.ANYWHERE if may_pass else Retry.ELSEWHERE)
    except InputChangedError as error:
        # Or this node has not mounted the disk.
        return Failed(str(error), Retry.ELSEWHERE)
    except RaybookError as error:
        return Failed(str(error), Retry.NEVER)
    except (OSError, MemoryError) as error:
        return Failed(redacted(f"{type(error).__name__}: {error}"), Retry.ANYWHERE)
    except Exception:
        return Failed(f"a fault in raybook:\n{redacted(traceback.format_exc())}", Retry.NEVER)
