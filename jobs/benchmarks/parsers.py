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
from typing import Annotated

import trials
import typer
from filelock import FileLock
from measuring import RelativeSpeed, bank_of, markdown, percent
from trials import Trained

from raybook.corpus.batch import Batch
from raybook.evaluation.breakdown import break_down
from raybook.evaluation.metrics import score
from raybook.parsers.factory import StepFactory
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.pipeline.tensor_file import TensorFile, read_tensors, write_tensors
from raybook.steps.base import Stage
from raybook.training.checkpoint import State, digest
from raybook.training.ensemble import build_ensemble

PARSERS = {
    "book": Options(),
    "noncrossing": Options(parser="noncrossing"),
    "tree": Options(parser="tree"),
    "logistic-edge": Options(parser="logistic-edge"),
    "svm-edge": Options(parser="svm-edge"),
    "transition": Options(parser="transition"),
    "transition-reversed": Options(parser="transition", reverse=True),
}
HEADER = ("Parser", "LF", "LF, second half", "Crossing-pair F1", "Speed", "Training, CPU s")


def main(
    train: str,
    dev: str,
    keep: trials.Keep = None,
    only: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(PARSERS)}.")] = None,
    epochs: int = Options.epochs,
    sentences: trials.Sentences = None,
) -> None:
    if unknown := set(only or ()) - set(PARSERS):
        raise typer.BadParameter(f"there is no parser {min(unknown)}", param_hint="--only")
    bank, gold = trials.training_bank(train, sentences), bank_of(dev)
    half = len(gold) // 2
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

    rows, second_half, speed = [], {}, RelativeSpeed(gold)
    for name, (model, seconds) in trained.items():
        parsed = Pipeline(model).parse(gold).batch
        whole = break_down([gold], [parsed])
        second_half[name] = score([untouched], [parsed.slice(half, len(untouched))]).as_dict()["LF"]
        figures = whole.scores.as_dict()["LF"], second_half[name], whole.labelled_crossings.f1
        rows.append([name, *map(percent, figures), speed.of(model), f"{seconds:,.0f}"])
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
            words, stages = self._words, self._word_stages
            trials.compile_training(self._bank, options)
            after = State(stages, len(stages), arrays=dict(words.arrays))
            model, seconds = trials.train(self._bank, self._dev, options, after)
            model.save(path)
            return TensorFile({"seconds": words.metadata["seconds"] + seconds}, {})

        seconds = _kept(path.with_suffix(".seconds"), train).metadata["seconds"]
        return Trained(Model.load(path), seconds)

    @cached_property
    def _word_stages(self) -> list[Stage]:
        return StepFactory(Options(), self._bank).word_stages()

    @cached_property
    def _words(self) -> TensorFile:
        def train() -> TensorFile:
            trials.compile_training(self._bank, Options())
            started = time.process_time()
            state = trials.train_first(self._word_stages, self._bank, Options())
            return TensorFile({"seconds": time.process_time() - started}, state.arrays)

        return _kept(self._folder / "words", train)


def _kept(path: Path, make: Callable[[], TensorFile]) -> TensorFile:
    with FileLock(f"{path}.lock"):
        if not path.exists():
            write_tensors(path, "benchmark", 1, make())
    return read_tensors(path, "benchmark", 1)


if __name__ == "__main__":
    typer.run(main)
