"""All that a training learns from: the sentences that the driver holds, and the shards."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, owners_of
from raybook.corpus.batch import Batch
from raybook.parsers.census import Census
from raybook.training.data import (
    ONCE,
    Chunk,
    TrainingSource,
    Weights,
    chunk_size,
    is_learnable,
    learnable,
    shuffled,
    weight_in,
)
from raybook.training.shards import TrainingShard, deal

MOST_HELD = 30_000  # sentences of Parquet; of more, the driver holds a sample
_SAMPLE = 20_000
_MOST_NOVEL = 2000  # No model keeps as many labels, tags or frames.


class Share(NamedTuple):
    """What one worker learns from, and its part of the dev sentences."""

    chunks: Sequence[Chunk]
    dev: Batch
    shards: Sequence[TrainingShard] = ()
    chunk_size: int = 1
    seed: int = 0

    def chunks_in(self, epoch: int) -> float:
        """About how many the worker learns in an epoch."""
        rows = sum(weight_in(it.source.weights, epoch) * it.own_count for it in self.shards)
        return sum(weight_in(it.weights, epoch) for it in self.chunks) + rows / self.chunk_size


@dataclass
class Bank:
    held: dict[Weights, list[Batch]] = field(default_factory=dict)
    shards: list[TrainingShard] = field(default_factory=list)
    left_out: int = 0  # sentences that are too long
    _in_shards: int = 0
    _census_of_shards: Census = field(default_factory=lambda: Census.of(pa.array([], pa.string())))
    _novel: list[Batch] = field(default_factory=list)
    _seen: dict[str, pa.Array] = field(default_factory=dict)

    @classmethod
    def of(cls, sentences: Batch) -> "Bank":
        return cls({ONCE: [sentences]})

    def __len__(self) -> int:
        held = (batch for batches in self.held.values() for batch in batches)
        return sum(map(len, held)) + self._in_shards

    def hold(self, source: TrainingSource, sentences: Batch) -> None:
        self.held.setdefault(source.weights, []).append(kept := learnable(sentences))
        self.left_out += len(sentences) - len(kept)

    def prescan(self, shards: Mapping[TrainingSource, Sequence[TrainingShard]]) -> None:
        """Read each shard once, to check it, count its words and hold a sample."""
        every = math.ceil(sum(it.rows for own in shards.values() for it in own) / _SAMPLE)
        for source, own in shards.items():
            own = [shard._replace(sampled_every=every) for shard in own]
            sample = Batch.concatenate(self._count(*rows) for shard in own for rows in shard.read())
            source.require_answers(sample)
            self.hold(source, sample)
            self.shards += own

    def sentences(self) -> Batch:
        """Those that the driver has seen: enough to name every label, tag and frame."""
        held = [batch for batches in self.held.values() for batch in batches]
        return Batch.concatenate(held + self._novel)

    def census(self) -> Census:
        held = (batch.flat("tokens") for batches in self.held.values() for batch in batches)
        return Census.of(pa.concat_arrays(held)).merged(self._census_of_shards)

    def cut(self, dev: Batch, seed: int, workers: int) -> list[Share]:
        size, chunks = chunk_size(len(self), workers), list[Chunk]()
        for weights, batches in self.held.items():
            for batch in shuffled(Batch.concatenate(batches), size, seed):
                chunks.append(Chunk(len(chunks), batch, weights))
        bounds = [len(dev) * worker // workers for worker in range(workers + 1)]
        return [
            Share(chunks[at::workers], dev.take(np.arange(*bounds[at : at + 2])), own, size, seed)
            for at, own in enumerate(deal(self.shards, workers))
        ]

    def _count(self, batch: Batch, is_sampled: Array) -> Batch:
        fits = is_learnable(batch)
        others = batch.take(np.flatnonzero(fits & ~is_sampled))
        self.left_out += int((~fits & ~is_sampled).sum())
        self._in_shards += len(others)
        self._census_of_shards = self._census_of_shards.merged(Census.of(others.flat("tokens")))
        self._keep_novel(others)
        return batch.take(np.flatnonzero(is_sampled))

    def _keep_novel(self, batch: Batch) -> None:
        """The first sentence with each label, tag or frame, which a sample could miss."""
        for column in ("arcs", "pos", "frames"):
            values = batch.labels() if column == "arcs" else batch.flat(column)
            seen, distinct = self._seen.get(column, values[:0]), pc.unique(values)
            novel = distinct.filter(pc.invert(pc.is_in(distinct, seen)))[: _MOST_NOVEL - len(seen)]
            if len(novel):
                self._seen[column] = pa.concat_arrays([seen, novel])
                firsts = np.array(pc.index_in(novel, values))
                self._novel.append(batch.take(np.unique(owners_of(batch.offsets(column))[firsts])))
