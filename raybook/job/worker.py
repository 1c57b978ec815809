"""What an actor does: read, parse and write whole shards. Sentences never pass the driver."""

import traceback
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import pyarrow as pa

from raybook.cluster.shard_queue import Failed, Retry
from raybook.corpus.arrays import Array
from raybook.corpus.background import read_ahead
from raybook.corpus.batch import Batch
from raybook.documents.aliases import Aliases
from raybook.errors import RaybookError, StorageError
from raybook.formats.base.notices import Notices
from raybook.jit import compile_together
from raybook.job.duplicate_ids import IdSample
from raybook.job.isolation import Isolation
from raybook.job.lease import require_holder
from raybook.job.options import ParseOptions
from raybook.job.prescan import Prescan, prescan_shard
from raybook.job.product import Product
from raybook.job.record import Completion
from raybook.job.shards import InputShard, output_name, rejects_name
from raybook.job.sources import NamedBatches, read_shard
from raybook.job.stream import Counters, convert_sample, parse_stream, rejects_file
from raybook.machine import peak_memory
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Parsed, Pipeline
from raybook.storage import DiskFullError, InputChangedError, join, publish, redacted
from raybook.storage.retry import is_transient

Result = TypeVar("Result")


class Finished(NamedTuple):
    completion: Completion
    peak_memory: int
    id_hashes: Array


@dataclass(frozen=True)
class WorkerConfig:
    options: ParseOptions
    product: Product
    aliases: Aliases | None
    folder: str
    lease_token: str

    def start(self, model: Model) -> "Worker":
        """The model's arrays are views of the node's object store, shared by all its actors."""
        pa.set_cpu_count(1)
        pipeline = _ActorPipeline(model, self.options.max_tokens, self.options.markup)
        if self.product.reuses_graphs:  # Then the parser may never be needed.
            compile_together(partial(convert_sample, self.product))
        else:
            pipeline.warm_up()
        return Worker(self, pipeline)


class _ActorPipeline(Pipeline):
    """It warms up before its first rows at the latest, so that actors share the compiling."""

    _is_warm = False

    def warm_up(self) -> None:
        if not self._is_warm:
            self._is_warm = True
            super().warm_up()

    def parse_in_batches(self, batch: Batch) -> Iterator[Parsed]:
        self.warm_up()
        return super().parse_in_batches(batch)


class Worker:
    def __init__(self, config: WorkerConfig, pipeline: Pipeline) -> None:
        self._config, self._pipeline = config, pipeline

    def prescan(self, shard: InputShard) -> Prescan | Failed:
        return _attempt(lambda: prescan_shard(shard, self._config.options.reading(gold=False)))

    def parse(self, shard: InputShard) -> Finished | Failed:
        return _attempt(lambda: self._parse(shard))

    def isolate(self, shard: InputShard) -> Isolation | Failed:
        """Test the rows that may kill a worker. It returns only if none of those left does."""
        return _attempt(lambda: self._isolate(shard))

    def _parse(self, shard: InputShard) -> Finished:
        config, counters, notices, ids = self._config, Counters(), Notices(), IdSample()
        guard = partial(require_holder, config.folder, config.lease_token)
        with (
            publish(join(config.folder, output_name(shard.stem)), guard) as file,
            rejects_file(join(config.folder, rejects_name(shard.stem)), guard) as reject,
        ):
            batches = read_ahead(ids.watching(self._read(shard, notices)))
            rows = (batch for _, batch in shard.isolation.divided(batches))
            tables = parse_stream(
                self._pipeline, config.product, config.aliases, rows, counters, reject
            )
            config.product.write_parquet(tables, file, shard.output_schema)
            size = file.tell()
        counters.lap("write")
        notices.update(ids.notices())
        completion = Completion(size=size, tally=counters.as_dict(), id_sample=ids.stored())
        if listed := notices.as_list():
            completion["notices"] = listed
        return Finished(completion, peak_memory(), ids.hashes())

    def _isolate(self, shard: InputShard) -> Isolation:
        isolation = shard.isolation

        def untested() -> NamedBatches:
            for positions, batch in isolation.divided(self._read(shard, Notices())):
                if positions and positions.stop > isolation.start:
                    isolation.save_position(positions)
                    yield batch

        config = self._config
        tables = parse_stream(
            self._pipeline,
            config.product,
            config.aliases,
            untested(),
            Counters(),
            lambda *row: None,
        )
        deque(tables, maxlen=0)
        return isolation

    def _read(self, shard: InputShard, notices: Notices) -> NamedBatches:
        reading = self._config.product.reading(self._config.options)
        return read_shard(shard, reading, notices)


def _attempt(work: Callable[[], Result]) -> Result | Failed:
    """The result, or else the failure and whether the shard is to be retried."""
    try:
        return work()
    except DiskFullError as error:
        return Failed(str(error), Retry.ELSEWHERE, is_disk_full=True)
    except StorageError as error:
        transient = isinstance(error.__cause__, Exception) and is_transient(error.__cause__)
        return Failed(str(error), Retry.ANYWHERE if transient else Retry.ELSEWHERE)
    except InputChangedError as error:
        # Or this node has not mounted the disk.
        return Failed(str(error), Retry.ELSEWHERE)
    except RaybookError as error:
        return Failed(str(error), Retry.NEVER)
    except MemoryError as error:
        return Failed(f"its worker ran out of memory ({error!r})", Retry.ANYWHERE, is_crash=True)
    except OSError as error:
        return Failed(redacted(f"{type(error).__name__}: {error}"), Retry.ANYWHERE)
    except Exception:
        return Failed(f"a fault in raybook:\n{redacted(traceback.format_exc())}", Retry.NEVER)
