"""Parquet shards that are too many for the driver to hold, and that workers read themselves."""

import tempfile
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA
from raybook.errors import InputError, RaybookError
from raybook.formats.input.reading import read_batches
from raybook.storage import Url, find_files, open_file
from raybook.training.data import Chunk, TrainingSource, Weights, is_learnable, shuffled

_SHUFFLED_TOGETHER = 8192  # sentences
_UNUSED = dict.fromkeys(("doc_id", "text", "starts", "ends", "source_notes", "source_graph_notes"))


class TrainingShard(NamedTuple):
    """One file. The driver holds a sample of its rows, and `parts` workers share the others."""

    source: TrainingSource
    url: Url
    rows: int
    sampled_every: int = 1
    part: int = 0
    parts: int = 1

    @property
    def own_count(self) -> float:
        return self.rows * (1 - 1 / self.sampled_every) / self.parts

    def read(self) -> Iterator[tuple[Batch, Array]]:
        """Its rows, and which of them belong to the sample."""
        done = 0
        for batch in read_batches(self.url):
            batch = self.source.answers(batch).replace(**_UNUSED)
            self.source._replace(url=self.url).check(batch, done)
            yield batch, np.arange(done, done + len(batch)) % self.sampled_every == 0
            done += len(batch)
        if done > self.rows:
            raise InputError(f"{self.url} has changed since training began. Train again.")

    def own_rows(self) -> Iterator[Batch]:
        done = 0
        for batch, is_sampled in self.read():
            rows = np.flatnonzero(~is_sampled & is_learnable(batch))
            yield batch.take(rows[(self.part - done) % self.parts :: self.parts])
            done += len(rows)


def find_shards(source: TrainingSource) -> list[TrainingShard]:
    """Empty unless the source is all Parquet. What is wrong with it, reading it whole will say."""
    try:
        files = [] if source.url == "-" else find_files(source.url)
        if not all(file.name.lower().endswith(".parquet") for file in files):
            return []
        return [TrainingShard(source, file.url, _rows_in(file.url)) for file in files]
    except (RaybookError, OSError, pa.ArrowException):
        return []


def _rows_in(url: Url) -> int:
    with open_file(url) as file:
        return int(pq.read_metadata(file).num_rows)


def deal(shards: Sequence[TrainingShard], workers: int) -> list[list[TrainingShard]]:
    """Even shares. A file too large to go to one worker is divided among all."""
    shares, loads = [list[TrainingShard]() for _ in range(workers)], np.zeros(workers)
    largest = sum(shard.rows for shard in shards) / (8 * workers)
    for shard in sorted(shards, key=lambda shard: -shard.rows):
        if shard.rows > largest:
            for part, share in enumerate(shares):
                share.append(shard._replace(part=part, parts=workers))
        else:
            shares[loads.argmin()].append(shard)
            loads[loads.argmin()] += shard.rows
    return shares


class Spool:
    """A worker's shards as chunks in a temporary file, to be taken in any order in any epoch."""

    def __init__(self, shards: Sequence[TrainingShard], size: int, seed: int) -> None:
        self.weights: list[Weights] = []
        self._file = tempfile.TemporaryFile(prefix="raybook-")  # noqa: SIM115
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        with pa.ipc.new_file(self._file, SCHEMA, options=options) as writer:
            for weights in dict.fromkeys(shard.source.weights for shard in shards):
                alike = (shard for shard in shards if shard.source.weights == weights)
                for window in _windows(batch for shard in alike for batch in shard.own_rows()):
                    for batch in shuffled(window, size, [seed, len(self.weights)]):
                        writer.write_batch(batch.rows)
                        self.weights.append(weights)
        self._reader = pa.ipc.open_file(
            self._file, options=pa.ipc.IpcReadOptions(use_threads=False)
        )

    def chunk(self, place: int) -> Chunk:
        return Chunk(place, Batch(self._reader.get_batch(place)), self.weights[place])


def _windows(batches: Iterator[Batch]) -> Iterator[Batch]:
    waiting = Batch.from_rows([])
    for batch in batches:
        waiting = Batch.concatenate([waiting, batch])
        while len(waiting) >= _SHUFFLED_TOGETHER:
            yield waiting.slice(0, _SHUFFLED_TOGETHER)
            waiting = waiting.slice(_SHUFFLED_TOGETHER, len(waiting))
    yield waiting
