"""The actor that reads, parses and writes whole shards. Sentences never pass the driver."""

import traceback
from typing import NamedTuple

import pyarrow as pa
import ray

from raybook.cluster.parse.job_record import Completion
from raybook.cluster.parse.request import ParseOptions
from raybook.cluster.parse.shards import Shard, output_name, rejects_name
from raybook.cluster.parse.sources import validate_shard
from raybook.cluster.parse.stream import Counters, parse_stream, rejects_file
from raybook.corpus.background import read_ahead
from raybook.corpus.retry import is_passing
from raybook.corpus.storage import join, publish
from raybook.errors import RaybookError, StorageError
from raybook.formats.tables.parquet import write_parquet
from raybook.machine import peak_memory
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline


class Finished(NamedTuple):
    completion: Completion
    peak_memory: int


class Failed(NamedTuple):
    reason: str
    may_pass: bool  # whether another try, perhaps on another node, could end otherwise


class ShardWorker:
    def ready(self) -> str:
        """Answers, with its node, as soon as the cluster has found room for this actor."""
        return str(ray.get_runtime_context().get_node_id())

    def prepare(self, model: Model, options: ParseOptions, folder: str) -> None:
        """The model's arrays are views of the node's object store, shared by all its actors."""
        pa.set_cpu_count(1)
        self._pipeline = Pipeline(model, options.max_tokens)
        self._pipeline.warm_up()
        self._options, self._folder = options, folder

    def parse(self, shard: Shard) -> Finished | Failed:
        try:
            return Finished(self._parse(shard), peak_memory())
        except StorageError as error:
            cause = error.__cause__
            return Failed(str(error), isinstance(cause, Exception) and is_passing(cause))
        except RaybookError as error:
            return Failed(str(error), may_pass=False)
        except (OSError, MemoryError) as error:
            return Failed(f"{type(error).__name__}: {error}", may_pass=True)
        except Exception:
            return Failed(f"a fault in raybook:\n{traceback.format_exc()}", may_pass=False)

    def _parse(self, shard: Shard) -> Completion:
        tally = Counters()
        with (
            publish(join(self._folder, output_name(shard.stem))) as file,
            rejects_file(join(self._folder, rejects_name(shard.stem))) as reject,
        ):
            rows = read_ahead(validate_shard(shard, self._options))
            write_parquet(parse_stream(self._pipeline, rows, tally, reject), file)
            size = file.tell()
        tally.lap("write")
        return Completion(size=size, tally=tally.as_dict())
