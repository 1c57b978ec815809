"""Training inside a benchmark: in this process, without files or checkpoints."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, NamedTuple

import typer
from measuring import bank_of

from raybook.corpus.batch import Batch
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.progress import ProgressCallback
from raybook.steps.base import Stage
from raybook.training.checkpoint import State
from raybook.training.data import learnable
from raybook.training.stages import build_stages
from raybook.training.trainer import Trainer

Keep = Annotated[Path | None, typer.Option(help="A folder to keep the models in.")]
Sentences = Annotated[int | None, typer.Option(help="Train on only the first so many.")]

_WARM_UP = 40  # sentences


class Trained(NamedTuple):
    model: Model
    seconds: float  # of CPU time


def training_bank(source: str, sentences: int | None = None) -> Batch:
    bank = learnable(bank_of(source))
    return bank.slice(0, sentences or len(bank))


def train_first(stages: list[Stage], bank: Batch, options: Options) -> State:
    """Train the stages that several parsers begin with, so that each can go on from there."""
    state = State(stages)
    Trainer(bank, None, options, state, ProgressCallback()).run()
    return state


def train(bank: Batch, dev: Batch | None, options: Options, after: State | None = None) -> Trained:
    started, state = time.process_time(), State(build_stages(options, bank))
    if after:
        assert state.stages[: after.stage] == after.stages, "the parser begins with other stages"
        state.stage, state.arrays = after.stage, dict(after.arrays)
    model = Trainer(bank, dev, options, state, ProgressCallback()).run(sources=[])
    return Trained(model, time.process_time() - started)


def compile_training(bank: Batch, options: Options) -> None:
    """So that compiling does not count as training."""
    few = bank.slice(0, _WARM_UP)
    stages = [replace(stage, epochs=1, folds=0) for stage in build_stages(options, few)]
    Trainer(few, few, options, State(stages), ProgressCallback()).run()


def kept_or_made(path: Path | None, make: Callable[[], Model]) -> Model:
    """So that models can be trained on a busy machine, and timed again on a quiet one."""
    if path and path.exists():
        return Model.load(path)
    model = make()
    if path:
        model.save(path)
    return model
