"""One worker's side of training: it learns from its share, and mixes one slice of the weights.

What it does depends on its orders alone, so rounds that are repeated give the same weights.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from raybook.corpus.arrays import Floats
from raybook.corpus.batch import Batch
from raybook.neural.heads.base import Head
from raybook.neural.heads.registry import HEADS
from raybook.neural.parameters import NeuralStep
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.steps.analysis import Analysis, Example, Gold
from raybook.steps.base import Arrays, Learner, Mixing, Round, SliceMixing, Stage, TrainedStep
from raybook.training.augmentation import augmented
from raybook.training.bank import Share
from raybook.training.data import Chunk, visits
from raybook.training.shards import Spool

# What `TrainingWorker.send` gives for data that other workers are to receive.
Reference = Any


class StageState(NamedTuple):
    """A stage, the finished ones before it, and where its weights stand."""

    stage: Stage
    earlier: Sequence[Stage]
    arrays: Arrays
    mixers: Mapping[str, Mixing]
    augment: float = 0.0


def heads_of(stage: Stage) -> list[Head]:
    return [HEADS[name] for it in stage.learners if isinstance(it, NeuralStep) for name in it.heads]


def prepare(chunk: Chunk, earlier: Sequence[Stage], arrays: Arrays) -> Example:
    analysis = Analysis(chunk.batch.replace(pos=None, lemmas=None) if chunk.raw else chunk.batch)
    for stage in earlier:
        for step in stage.holding_out(chunk.number):
            (step.apply_trunk if stage.is_frozen else step.apply)(analysis, arrays)
    return Example(analysis, Gold(chunk.batch))


class TrainingWorker:
    def __init__(self, share: Share, rank: int, workers: int) -> None:
        self._share, self._rank, self._workers = share, rank, workers
        self._state = StageState(Stage("", (), 0), (), {}, {})
        self._examples: dict[int, Example] = {}
        self._learners: dict[str, Learner] = {}
        self._slices: dict[str, SliceMixing] = {}
        self._own_changes: dict[str, Any] = {}

    def send(self, data: dict[str, Any]) -> Reference:
        """Within one process, the data is its own reference."""
        return data

    def receive(self, references: Sequence[Reference]) -> list[dict[str, Any]]:
        return list(references)

    def begin(self, stage_state: StageState) -> None:
        self._state, self._examples = stage_state._replace(mixers={}), {}
        self._learners = {step.name: step.learner() for step in stage_state.stage.learners}
        self._slices = {}
        for name, mixer in stage_state.mixers.items():
            self._learners[name].set_weights(mixer.values())
            self._slices[name] = mixer.slice(self._rank, self._workers)

    def learn(self, turn: Round, mixed: Sequence[Reference]) -> list[Reference]:
        """Take the slices last mixed, learn from this round's chunks, and send the changes.

        Returns them by slice, with None for the worker's own, which it keeps.
        """
        if values := self.receive(mixed):
            for name, own in self._slices.items():
                self._learners[name].set_weights(own.join([it[name] for it in values]))
        divided = {name: self._slices[name].divide(it) for name, it in self._learn(turn)}
        changes = [
            {name: it[rank] for name, it in divided.items()} for rank in range(self._workers)
        ]
        self._own_changes = changes[self._rank]
        return [None if it is self._own_changes else self.send(it) for it in changes]

    def mix(self, sent: Sequence[Reference], plain_mean: bool) -> Reference:
        """Mix every worker's changes to this one's slice, in their order, and send its values."""
        changes = self.receive([*sent[: self._rank], *sent[self._rank + 1 :]])
        changes.insert(self._rank, self._own_changes)
        self._own_changes = {}
        slices = self._slices.items()
        return self.send(
            {name: own.mix([it[name] for it in changes], plain_mean) for name, own in slices}
        )

    def snapshot(self) -> dict[str, Floats]:
        return {name: own.snapshot() for name, own in self._slices.items()}

    def parse_dev(self, model: Model) -> Batch:
        """What the stage's heads predict is hidden, or a given value would stand for theirs."""
        hidden = dict.fromkeys(head.column for head in heads_of(self._state.stage))
        return Pipeline(model).parse(self._share.dev.replace(**hidden)).batch

    def _learn(self, turn: Round) -> Iterator[tuple[str, Any]]:
        """Each step's name and changes."""
        weights = [chunk.weights for chunk in self._share.chunks] + self._spool.weights
        places = visits(weights, turn.seed, turn.epoch)[turn.number :: turn.per_epoch]
        prepared = [self._prepared(place, turn) for place in places.tolist()]
        for step in self._state.stage.learners:
            examples = [
                (example, (done + 0.5) / len(places))
                for done, (chunk, example) in enumerate(prepared)
                if self._may_learn(step, chunk)
            ]
            yield step.name, self._learners[step.name].learn(examples, turn)

    @cached_property
    def _spool(self) -> Spool:
        return Spool(self._share.shards, self._share.chunk_size, self._share.seed)

    def _prepared(self, place: int, turn: Round) -> tuple[Chunk, Example]:
        """What earlier stages make of a held chunk is kept, unless it is augmented each time."""
        held, state = self._share.chunks, self._state
        chunk = held[place] if place < len(held) else self._spool.chunk(place - len(held))
        if state.augment:
            rng = np.random.default_rng([turn.seed, turn.epoch, chunk.number])
            chunk = chunk._replace(batch=augmented(chunk.batch, state.augment, rng))
        example = self._examples.get(place) or prepare(chunk, state.earlier, state.arrays)
        if place < len(held) and not state.augment:
            self._examples[place] = example
        return chunk, example

    def _may_learn(self, step: TrainedStep, chunk: Chunk) -> bool:
        if chunk.is_held_out(step):
            return False
        held_out_fold = {other.name for other in self._state.stage.holding_out(chunk.number)}
        return not (self._state.stage.folds and step.name in held_out_fold)
