"""Table 2 and Figure 8 of Sun et al. (2017): python jobs/benchmarks/book.py TRAIN DEV

All parsers of one tree setting share the stages before the last, which are trained once.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import trials
import typer
from measuring import RelativeSpeed, bank_of, markdown, percent

from raybook.corpus.batch import Batch
from raybook.evaluation.metrics import score
from raybook.parsers.book.step import Book
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.training.checkpoint import State
from raybook.training.stages import build_stages

TREES = ["none", "pseudo"]
ROUNDS = (1, 2, 3, 4, 6, 8, 10, 15, 20, 30)
Curves = dict[str, list[float]]


def main(
    train: str,
    dev: str,
    trees: list[str] = TREES,
    epochs: int = Options.epochs,
    sentences: trials.Sentences = None,
    keep: trials.Keep = None,
    plot: Path = Path("agreement.svg"),
) -> None:
    bank, gold, rows, curves = trials.training_bank(train, sentences), bank_of(dev), [], {}
    speed = RelativeSpeed(gold)
    for source in trees:
        options = Options(trees=source, epochs=epochs)
        for decoder, binding, model in models(bank, gold, options, keep):
            scores = score([gold], [Pipeline(model).parse(gold).batch])
            unlabelled = scores.as_dict(tops=False)
            figures = [unlabelled[name] for name in ("UP", "UR", "UF")] + [scores.as_dict()["LF"]]
            cells = *map(percent, figures), speed.of(model)
            rows.append([source, decoder.upper(), binding, *cells])
            typer.echo(" ".join(rows[-1]), err=True)
        curves[source] = agreement(model, gold)
    print(markdown(["Trees", "Decoder", "Binding", "UP", "UR", "UF", "LF", "Speed"], rows))
    for source, lines in curves.items():
        print(source, {name: [round(value, 1) for value in line] for name, line in lines.items()})
    draw(curves, plot)


def models(
    bank: Batch, dev: Batch, options: Options, keep: Path | None
) -> Iterator[tuple[str, str, Model]]:
    @cache
    def shared() -> State:
        return trials.train_first(build_stages(options, bank)[:-1], bank, options)

    def train(decoder: str, binding: str) -> Model:
        chosen = replace(options, decoder=decoder, binding=binding)
        path = keep and keep / f"{options.trees}-{decoder}-{binding}"
        return trials.kept_or_made(path, lambda: trials.train(bank, dev, chosen, shared()).model)

    for decoder in ("m1", "m2", "m3", "m4", "m5"):
        yield decoder, "none", train(decoder, "none")
    # As in the paper, both bindings join the same two page models.
    model = train("m4", "lagrangian")
    yield "m4", "union", with_book(model, binding="union")
    yield "m4", "lagrangian", model


def with_book(model: Model, **changes: Any) -> Model:
    steps = [replace(step, **changes) if isinstance(step, Book) else step for step in model.steps]
    return Model.of(steps, model.arrays)


def agreement(model: Model, dev: Batch) -> Curves:
    counts = [Pipeline(with_book(model, rounds=rounds)).parse(dev).counts for rounds in ROUNDS]
    names = {"pages agree": "bound", "proven optimal": "optimal"}
    return {label: [100 * c[name] / len(dev) for c in counts] for label, name in names.items()}


def draw(curves: dict[str, Curves], path: Path) -> None:
    figure, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
    for colour, (source, lines) in enumerate(curves.items()):
        for (label, line), style in zip(lines.items(), ("-", "--"), strict=True):
            axes.plot(ROUNDS, line, f"C{colour}.{style}", label=f"{label}, trees: {source}")
    axes.set(xlabel="Rounds of binding", ylabel="Dev sentences (%)")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    typer.run(main)
