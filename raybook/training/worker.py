"""One worker's side of training. What it does depends on its orders alone, so another can
take its place at any moment and do the same."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from raybook.corpus.batch import Batch
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.steps.analysis import Analysis, Example, Gold
from raybook.steps.base import Arrays, Learner, Round, Stage, TrainedStep
from raybook.training.data import Chunk
from raybook.training.retyping import retyped


class StageState(NamedTuple):
    """A stage, the finished ones before it, and where its weights stand."""

    stage: Stage
    earlier: Sequence[Stage]
    arrays: Arrays
    values: Mapping[str, Any]
    augment: float = 0.0


def prepare(chunk: Chunk, earlier: Sequence[Stage], arrays: Arrays) -> Example:
    analysis = Analysis(chunk.batch.replace(pos=None, lemmas=None) if chunk.raw else chunk.batch)
    for stage in earlier:
        for step in stage.unaware_of(chunk.number):
            step.apply(analysis, arrays)
    return Example(analysis, Gold(chunk.batch))


class TrainingWorker:
    def __init__(self, chunks: Sequence[Chunk], dev: Batch) -> None:
        self._chunks, self._dev = chunks, dev
        self._stage = Stage("", (), 0)
        self._state = StageState(self._stage, (), {}, {})
        self._examples: dict[int, Example] = {}
        self._learners: dict[str, Learner] = {}

    def begin(self, stage_state: StageState) -> None:
        self._stage, self._state = stage_state.stage, stage_state._replace(values={})
        self._examples = {}
        self._learners = {step.name: step.learner() for step in self._stage.learners}
        self._set_weights(stage_state.values)

    def learn(self, turn: Round, mixed: Mapping[str, Any]) -> dict[str, Any]:
        """Take the last mixing's result, learn from this round's chunks, and give the changes."""
        self._set_weights(mixed)
        order = np.random.default_rng([turn.seed, turn.epoch]).permutation(len(self._chunks))
        places = order[turn.number :: turn.per_epoch]
        prepared = [self._example(place, turn) for place in places]
        changes = {}
        for step in self._stage.learners:
            examples = [
                (prepared[done], (done + 0.5) / len(places))
                for done, place in enumerate(places)
                if self._may_learn(step, self._chunks[place])
            ]
            changes[step.name] = self._learners[step.name].learn(examples, turn)
        return changes

    def parse_dev(self, model: Model) -> Batch:
        return Pipeline(model).parse(self._dev).batch

    def _example(self, place: int, turn: Round) -> Example:
        chunk, state = self._chunks[place], self._state
        if state.augment:
            rng = np.random.default_rng([turn.seed, turn.epoch, chunk.number])
            chunk = chunk._replace(batch=retyped(chunk.batch, state.augment, rng))
            return prepare(chunk, state.earlier, state.arrays)
        if place not in self._examples:
            self._examples[place] = prepare(chunk, state.earlier, state.arrays)
        return self._examples[place]

    def _may_learn(self, step: TrainedStep, chunk: Chunk) -> bool:
        if step.calibrates and chunk.held_out:
            return False
        unaware = {other.name for other in self._stage.unaware_of(chunk.number)}
        return not (self._stage.folds and step.name in unaware)

    def _set_weights(self, values: Mapping[str, Any]) -> None:
        for name, new in values.items():
            self._learners[name].set_weights(new)
