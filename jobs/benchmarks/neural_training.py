"""Trial trainings of the neural scorer: python jobs/benchmarks/neural_training.py TRAIN EXTRA DEV

They show what an unseen genre, a second worker, 8 bits, averaging and a second-order decoder do.
The genre is the sentences of EXTRA whose ids start with `--genre`. Its last tenth is scored.
"""

from dataclasses import replace
from pathlib import Path
from typing import cast
from unittest.mock import patch

import numpy as np
import pyarrow.compute as pc
import typer
from float_network import FloatNetwork
from measuring import bank_of, lf_of

from raybook.cluster.training_launch import ScalingConfig, launcher
from raybook.corpus.batch import Batch
from raybook.neural.step import NetworkScorer
from raybook.parsers.options import Options
from raybook.pipeline.model import Model
from raybook.progress import ProgressCallback
from raybook.training.checkpoint import State
from raybook.training.data import learnable
from raybook.training.stages import build_stages
from raybook.training.trainer import Trainer

TRIALS = ("one", "two", "unseen")


def main(
    train: str,
    extra: str,
    dev: str,
    genre: str = "ws",
    epochs: int = 4,
    only: list[str] = list(TRIALS),  # noqa: B006
    folder: Path | None = None,
) -> None:
    others, gold = bank_of(extra), bank_of(dev)
    is_of_genre = np.array(pc.starts_with(others["id"], genre))
    seen, scored = np.split(np.flatnonzero(is_of_genre), [9 * is_of_genre.sum() // 10])
    without = learnable(
        Batch.concatenate([bank_of(train), others.take(np.flatnonzero(~is_of_genre))])
    )
    bank = learnable(Batch.concatenate([without, others.take(seen)]))
    options = Options.given(scorer="neural", epochs=epochs)
    print(f"{len(bank):,} sentences, {len(without):,} without the genre; {len(scored):,} scored.")

    def report(name: str, model: Model) -> None:
        on_dev, on_genre = (100 * lf_of(model, it) for it in (gold, others.take(scored)))
        print(f"{name}: dev LF {on_dev:.2f}, genre LF {on_genre:.2f}", flush=True)
        if folder:
            model.save(folder / f"{name}.model")

    if "one" in only:
        model, average, last = trained(bank, options)
        network = cast(NetworkScorer, model.steps[0])
        report("One worker", model)
        with patch.object(
            NetworkScorer, "network", lambda *_: FloatNetwork(network.architecture, average)
        ):
            report("Unrounded", model)
        report("Not averaged", Model.of(model.steps, network.finish(last, ())))
        options_m2 = replace(options, decoder="m2")
        state = State(build_stages(options_m2, bank), stage=1, arrays=dict(model.arrays))
        report("M2", Trainer(bank, None, options_m2, state, ProgressCallback()).run())
    if "two" in only:
        report("Two workers", trained(bank, replace(options, workers=2))[0])
    if "unseen" in only:
        report("Genre unseen", trained(without, options)[0])


def trained(bank: Batch, options: Options) -> tuple[Model, np.ndarray, np.ndarray]:
    """Also the unquantised weights: their running average, and as the last step left them."""
    mixers = {}
    state = State(build_stages(options, bank))
    model = Trainer(
        bank, None, options, state, ProgressCallback(), lambda it: mixers.update(it.mixers)
    ).run(launcher(ScalingConfig(options.workers), ProgressCallback()))
    average = mixers["network"].average(0)
    return model, average, mixers["network"].values()[: len(average)]


if __name__ == "__main__":
    typer.run(main)
