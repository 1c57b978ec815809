"""What the simulation puts in place of Ray, the readers and the model. The rest is the real job."""

import json
from collections import Counter
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import pyarrow as pa

from raybook.cluster.shard_queue import Failed, Retry, ShardQueue
from raybook.corpus.validated import Rejection, Validated
from raybook.job.product import Product
from raybook.job.worker import Worker
from raybook.pipeline.runner import Parsed

UNREADABLE = "?"  # ends a line that is to be rejected
FATAL = "!"  # ends a line that kills the worker that parses it


class Batch(list):
    """Rows that begin with their line, which is also their id."""

    def slice(self, start, length):
        return Batch(super().__getitem__(slice(start, start + length)))

    def __getitem__(self, column):
        return pa.array([line for line, *_ in self], pa.string())


class Rows(Product):
    def convert(self, batch):
        yield batch

    def write_parquet(self, tables, file, schema):
        file.write(json.dumps([row for table in tables for row in table]).encode())


def load_model(name):
    return SimpleNamespace(fingerprint=name)


def count_lines(file, name, reading, part, parts):
    return len(_lines(file, part, parts))


def read_part(file, url, name, reading, part, parts, lines_before, notices):
    if "/out/" in url:  # another job's shard
        yield Validated(Batch(row[:2] for row in json.load(file)[part::parts]))
        return
    lines = list(enumerate(_lines(file, part, parts), lines_before))
    yield Validated(
        Batch((line, number) for number, line in lines if not line.endswith(UNREADABLE)),
        [Rejection(number, line, "bad") for number, line in lines if line.endswith(UNREADABLE)],
    )


def _lines(file, part, parts):
    data, start, lines = file.read(), 0, []
    for line in data.splitlines():
        if len(data) * part // parts <= start < len(data) * (part + 1) // parts:
            lines.append(line.decode())
        start += len(line) + 1
    return lines


class Pool:
    """A worker for each node, fed by the real queue."""

    def __init__(self, world, random, config, model, run, callback):
        self._world, self._random, self._job = world, random, world.process.job
        self._worker, self._model = Worker(config, self), model
        self._queue = ShardQueue(run, callback)
        self._queue.see_nodes({node: node for node in self._job.nodes})
        self._busy = {}

    @classmethod
    @contextmanager
    def start(cls, world, random, request, config, model, shards, report):
        world.sleep(random.uniform(0, 3))
        world.process.job.reach_cluster()
        pool = cls(world, random, config, model, report.run, request.callback)
        try:
            yield pool
        finally:
            world.sleep(0)
            for _, process, _ in pool._busy.values():
                process.dies_at = world.now

    def parse_in_batches(self, batch):
        self._world.sleep(self._random.choice([0.1, 0.5, 1, 1, 2, self._job.trouble.longest_shard]))
        if any(line.endswith(FATAL) for line, _ in batch):
            self._world.process.dies_at = self._world.now
            self._world.sleep(0)
        rows = [(*row, self._model.fingerprint) for row in batch]
        yield Parsed(rows, Counter(sentences=len(rows)), (), {})

    def run(self, task, shards, keeps_idle_workers=False, retries_crashes=True):
        self._queue.add(shards, retries_crashes)
        while self._queue or self._busy:
            for node in self._job.nodes:
                if node not in self._busy and (shard := self._queue.take(node)):
                    self._start(node, partial(task, self._worker), shard)
            self._world.sleep(0.25)
            yield [settled for node in list(self._busy) if (settled := self._settle(node))]

    def _start(self, node, task, shard):
        world, answers = self._world, []
        process = world.new_process(self._job, node, is_refused=self._job.nodes[node])
        if self._random.random() < self._job.trouble.lost_workers:
            process.dies_at = world.now + self._random.uniform(0, 1.5)
        world.spawn(process, lambda: answers.append(task(shard)))
        self._busy[node] = shard, process, answers

    def _settle(self, node):
        shard, process, answers = self._busy[node]
        if process.dies_at <= self._world.now:
            answers[:] = [Failed("its worker was lost", Retry.ANYWHERE, is_crash=True)]
        if not answers:
            return None
        del self._busy[node]
        [answer] = answers
        if not isinstance(answer, Failed):
            self._queue.succeed(shard, node)
            return shard, answer
        assert "a fault in raybook" not in answer.reason, answer.reason
        verdict = self._queue.fail(shard, node, answer)
        return verdict and (shard, verdict)
