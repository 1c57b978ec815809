"""The training driver: it orders rounds of learning and mixing, and keeps the checkpoints."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.evaluation.metrics import score
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.progress import Epoch, ProgressCallback
from raybook.steps.analysis import Example
from raybook.steps.base import Round, Stage
from raybook.steps.table_step import TableStep
from raybook.training.bank import Bank
from raybook.training.checkpoint import State
from raybook.training.worker import StageState, heads_of, prepare
from raybook.training.worker_group import Launcher, WorkerGroup, in_process

_MOST_HELD_OUT = 32
_CHECKPOINT_SECONDS = 120
_LONGEST_TABLE_ROUND = 256  # chunks of each worker


class Trainer:
    def __init__(
        self,
        bank: Bank | Batch,
        dev: Batch | None,
        options: Options,
        state: State,
        callback: ProgressCallback,
        keep: Callable[[State], None] = lambda state: None,
    ) -> None:
        """Goes on from `state`, and hands it to `keep` after each epoch and every two minutes."""
        self._dev, self._options, self._state = dev, options, state
        self._callback, self._keep = callback, keep
        self._kept_at = time.monotonic()
        unparsed = Batch.from_rows([]) if dev is None else dev.without_gold()
        bank = bank if isinstance(bank, Bank) else Bank.of(bank)
        self._shares = bank.cut(unparsed, options.seed, options.workers)

    def run(self, start: Launcher = in_process, **notes: Any) -> Model:
        state, options = self._state, self._options
        with start(self._shares, self._stage_state) as group:
            for stage in state.stages[state.stage :]:
                self._run_stage(stage, group)
                state.stage, state.epoch, state.mixers = state.stage + 1, 0, {}
        notes |= {"options": options.without_paths(), **state.best}
        return Model.of(state.finished_steps, state.arrays, **notes)

    def _run_stage(self, stage: Stage, group: WorkerGroup) -> None:
        state = self._state
        state.mixers = state.mixers or {step.name: step.mixing() for step in stage.learners}
        group.surviving_losses(group.begin)
        held_out = self._held_out(stage)
        scored = self._dev is not None and stage is state.stages[-1]
        while state.epoch < stage.epochs:
            started = time.perf_counter()
            self._run_epoch(stage, group)
            state.epoch, state.round = state.epoch + 1, 0
            scores = None
            if scored or state.epoch == stage.epochs:
                arrays = state.arrays | self._finish(stage, held_out)
                scores = self._score(stage, arrays, group) if scored else None
                best = state.best["dev"]
                if not (scores and best) or scores[stage.metric] > best[stage.metric]:
                    state.arrays, state.best = arrays, {"epoch": state.epoch, "dev": scores}
            self._checkpoint()
            seconds = time.perf_counter() - started
            self._callback.epoch(Epoch(stage.name, state.epoch, stage.epochs, seconds, scores))

    def _run_epoch(self, stage: Stage, group: WorkerGroup) -> None:
        rounds = self._rounds(stage)
        while self._state.round < rounds:
            group.surviving_losses(partial(self._run_rounds, group, rounds))
            if self._state.round < rounds:
                self._checkpoint()

    def _run_rounds(self, group: WorkerGroup, rounds: int) -> None:
        """Until the epoch ends or a checkpoint is due. Only then does the driver's state move."""
        options, state = self._options, self._state
        for number in range(state.round, rounds):
            turn = Round(options.seed, state.epoch, number, rounds)
            group.run_round(turn, plain_mean=options.mixing == "mean")
            if time.monotonic() - self._kept_at > _CHECKPOINT_SECONDS:
                break
        snapshots = group.snapshots()
        for name, mixer in state.mixers.items():
            mixer.assemble([of_worker[name] for of_worker in snapshots])
        state.round = number + 1

    def _checkpoint(self) -> None:
        self._keep(self._state)
        self._kept_at = time.monotonic()

    def _rounds(self, stage: Stage) -> int:
        """How many times this epoch mixes the workers' weights."""
        workers = self._options.workers
        chunks = max(sum(share.chunks_in(self._state.epoch) for share in self._shares), 1)
        # A round is what a killed training loses, and what a worker holds in memory.
        limits = [it.chunks_a_round for it in stage.learners if not isinstance(it, TableStep)]
        fewest = math.ceil(chunks / (workers * min([_LONGEST_TABLE_ROUND, *limits])))
        if self._options.mixing == "mean":
            is_streamed = any(share.shards for share in self._shares)
            return fewest if is_streamed else 1
        chunks_a_round = max([workers, *(step.chunks_a_round for step in stage.learners)])
        most = math.ceil(chunks / chunks_a_round)
        if workers == 1:
            return most
        # A few workers drift apart slowly, and gain by sending their changes less often.
        enough = workers**2 * min(workers, 4)
        if stage.folds:  # They multiply what there is to send.
            enough //= 4
        return min(most, max(enough, fewest))

    def _finish(self, stage: Stage, held_out: Sequence[Example]) -> dict[str, Array]:
        clock = Round(self._options.seed, self._state.epoch, 0, 1).clock(0)
        arrays: dict[str, Array] = {}
        for step in stage.learners:
            arrays |= step.finish(self._state.mixers[step.name].average(clock), held_out)
        return arrays

    def _score(
        self, stage: Stage, arrays: dict[str, Array], group: WorkerGroup
    ) -> dict[str, float]:
        assert self._dev is not None
        model = Model.of(self._state.finished_steps + stage.steps, arrays)
        parsed = group.surviving_losses(partial(group.parse_dev, model))
        scores = score([self._dev], parsed).as_dict() if len(self._dev.flat("arcs")) else {}
        for head in heads_of(stage):
            if self._dev[head.column].null_count < len(self._dev):
                scores[head.name] = head.metric(self._dev, Batch.concatenate(parsed))
        return scores

    def _held_out(self, stage: Stage) -> list[Example]:
        if not any(step.calibrates for step in stage.learners):
            return []
        held = sorted(
            (it for share in self._shares for it in share.chunks), key=lambda it: it.number
        )
        chunks = [it for it in held if any(map(it.is_held_out, stage.learners))] or held
        earlier, arrays = self._state.finished, self._state.arrays
        if len({chunk.weights for chunk in chunks}) > 1:  # Sources follow each other: take of all.
            chunks = chunks[:: math.ceil(len(chunks) / _MOST_HELD_OUT)]
        return [prepare(chunk, earlier, arrays) for chunk in chunks[:_MOST_HELD_OUT]]

    def _stage_state(self) -> StageState:
        state = self._state
        return StageState(
            state.stages[state.stage],
            state.finished,
            state.arrays,
            state.mixers,
            self._options.augment,
        )
