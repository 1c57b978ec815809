"""All parsers and their ensemble in one table: python jobs/benchmarks/parsers.py TRAIN DEV

The first half of DEV chooses each parser's epoch and the ensemble's weights. The second half
chooses nothing. The word stages are trained once, and their time counts for every parser.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, NamedTuple

import typer
from filelock import FileLock
from measuring import bank_of, markdown, rate_of

from raybook.corpus.batch import Batch
from raybook.evaluation.breakdown import break_down
from raybook.evaluation.metrics import score
from raybook.parsers.factory import StepFactory
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.pipeline.tensor_file import TensorFile, read_tensors, write_tensors
from raybook.progress import ProgressCallback
from raybook.steps.base import Stage
from raybook.training.checkpoint import State, digest
from raybook.training.data import learnable
from raybook.training.ensemble import build_ensemble
from raybook.training.recipes import build_stages
from raybook.training.trainer import Trainer

PARSERS = {
    "book": Options(),
    "noncrossing": Options(parser="noncrossing"),
    "tree": Options(parser="tree"),
    "logistic-edge": Options(parser="logistic-edge"),
    "svm-edge": Options(parser="svm-edge"),
    "transition": Options(parser="transition"),
    "transition-reversed": Options(parser="transition", reverse=True),
}
HEADER = ("Parser", "LF", "LF, second half", "Crossing-pair F1", "Sentences/s", "Training, CPU s")
WARM_UP = 40  # sentences


class Trained(NamedTuple):
    model: Model
    seconds: float


def main(
    train: str,
    dev: str,
    keep: Annotated[Path | None, typer.Option(help="A folder to keep the models in.")] = None,
    only: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(PARSERS)}.")] = None,
    epochs: int = Options.epochs,
    sentences: int | None = None,
) -> None:
    if unknown := set(only or ()) - set(PARSERS):
        raise typer.BadParameter(f"there is no parser {min(unknown)}", param_hint="--only")
    bank, gold = learnable(bank_of(train)), bank_of(dev)
    bank, half = bank.slice(0, sentences or len(bank)), len(gold) // 2
    tuning, untouched = gold.slice(0, half), gold.slice(half, len(gold) - half)
    with TemporaryDirectory() as scratch:
        store = Store(keep or Path(scratch), bank, tuning)
        trained = {
            name: store.parser(name, replace(PARSERS[name], epochs=epochs))
            for name in only or PARSERS
        }
    members = list(trained)
    if len(members) > 1:
        models, spent = zip(*trained.values(), strict=True)
        started = time.process_time()
        ensemble, voting, _ = build_ensemble(models, tuning)
        trained["ensemble"] = Trained(ensemble, sum(spent) + time.process_time() - started)

    rows, second_half = [], {}
    for name, (model, seconds) in trained.items():
        parsed = Pipeline(model).parse(gold).batch
        whole = break_down([gold], [parsed])
        second_half[name] = score([untouched], [parsed.slice(half, len(untouched))]).as_dict()["LF"]
        figures = whole.scores.as_dict()["LF"], second_half[name], whole.labelled_crossings.f1
        cells = [f"{100 * figure:.2f}" for figure in figures]
        rows.append([name, *cells, f"{rate_of(model, gold):,.0f}", f"{seconds:,.0f}"])
    print(markdown(HEADER, rows))
    if len(members) > 1:
        best = max(members, key=second_half.__getitem__)
        gain = 100 * (second_half["ensemble"] - second_half[best])
        weights = dict(zip(members, voting.weights, strict=True))
        print(f"\nEnsemble against its best member ({best}) on the second half: {gain:+.2f} LF")
        print(f"Weights: {weights}; threshold: {voting.threshold}")


class Store:
    """Trains what its folder lacks. Several processes may fill one folder."""

    def __init__(self, folder: Path, bank: Batch, dev: Batch) -> None:
        self._bank, self._dev = bank, dev
        self._folder = folder / digest({"train": bank, "dev": dev})
        self._folder.mkdir(parents=True, exist_ok=True)

    def parser(self, name: str, options: Options) -> Trained:
        path = self._folder / f"{name}-{options.epochs}.model"

        def train() -> TensorFile:
            typer.echo(f"Training {name}", err=True)
            words, stages = self._words, build_stages(options, self._bank)
            assert stages[: len(self._word_stages)] == self._word_stages
            self._warm_up(options)
            started = time.process_time()
            state = State(stages, len(self._word_stages), arrays=dict(words.arrays))
            model = Trainer(self._bank, self._dev, options, state, ProgressCallback()).run(
                sources=[]
            )
            seconds = words.metadata["seconds"] + time.process_time() - started
            model.save(path)
            return TensorFile({"seconds": seconds}, {})

        seconds = _kept(path.with_suffix(".seconds"), train).metadata["seconds"]
        return Trained(Model.load(path), seconds)

    @cached_property
    def _word_stages(self) -> list[Stage]:
        return StepFactory(Options(), self._bank).word_stages()

    @cached_property
    def _words(self) -> TensorFile:
        def train() -> TensorFile:
            self._warm_up(Options())
            started, state = time.process_time(), State(self._word_stages)
            Trainer(self._bank, None, Options(), state, ProgressCallback()).run()
            return TensorFile({"seconds": time.process_time() - started}, state.arrays)

        return _kept(self._folder / "words", train)

    def _warm_up(self, options: Options) -> None:
        """So that compiling does not count as training."""
        few = self._bank.slice(0, WARM_UP)
        stages = [replace(stage, epochs=1, folds=0) for stage in build_stages(options, few)]
        Trainer(few, few, options, State(stages), ProgressCallback()).run()


def _kept(path: Path, make: Callable[[], TensorFile]) -> TensorFile:
    with FileLock(f"{path}.lock"):
        if not path.exists():
            write_tensors(path, "benchmark", 1, make())
    return read_tensors(path, "benchmark", 1)


if __name__ == "__main__":
    typer.run(main)
