"""One worker's side of training. What it does depends on its orders alone, so another can
take its place at any moment and do the same."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from raybook.corpus.batch import Batch
from raybook.neural.heads.base import Head
from raybook.neural.heads.registry import HEADS
from raybook.neural.parameters import NeuralStep
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.steps.analysis import Analysis, Example, Gold
from raybook.steps.base import Arrays, Learner, Round, Stage, TrainedStep
from raybook.training.augmentation import augmented
from raybook.training.bank import Share
from raybook.training.data import Chunk, visits
from raybook.training.shards import Spool


class StageState(NamedTuple):
    """A stage, the finished ones before it, and where its weights stand."""

    stage: Stage
    earlier: Sequence[Stage]
    arrays: Arrays
    values: Mapping[str, Any]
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
    def __init__(self, share: Share) -> None:
        self._share, self._state = share, StageState(Stage("", (), 0), (), {}, {})
        self._examples: dict[int, Example] = {}
        self._learners: dict[str, Learner] = {}

    def begin(self, stage_state: StageState) -> None:
        self._state, self._examples = stage_state._replace(values={}), {}
        self._learners = {step.name: step.learner() for step in stage_state.stage.learners}
        self._set_weights(stage_state.values)

    def learn(self, turn: Round, mixed: Mapping[str, Any]) -> dict[str, Any]:
        """Take the last mixing's result, learn from this round's chunks, and give the changes."""
        self._set_weights(mixed)
        weights = [chunk.weights for chunk in self._share.chunks] + self._spool.weights
        places = visits(weights, turn.seed, turn.epoch)[turn.number :: turn.per_epoch]
        prepared = [self._prepared(place, turn) for place in places.tolist()]
        changes = {}
        for step in self._state.stage.learners:
            examples = [
                (example, (done + 0.5) / len(places))
                for done, (chunk, example) in enumerate(prepared)
                if self._may_learn(step, chunk)
            ]
            changes[step.name] = self._learners[step.name].learn(examples, turn)
        return changes

    def parse_dev(self, model: Model) -> Batch:
        """What the stage's heads predict is hidden, or a given value would stand for theirs."""
        hidden = dict.fromkeys(head.column for head in heads_of(self._state.stage))
        return Pipeline(model).parse(self._share.dev.replace(**hidden)).batch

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

    def _set_weights(self, values: Mapping[str, Any]) -> None:
        for name, new in values.items():
            self._learners[name].set_weights(new)
