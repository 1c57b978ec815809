"""Training by number of workers and mixing rule: python jobs/benchmarks/workers.py TRAIN DEV"""

from dataclasses import replace

import typer
from measuring import bank_of, markdown
from trials import compile_training

from raybook.cluster.training_launch import ScalingConfig, launcher
from raybook.parsers.options import Options
from raybook.progress import Epoch, ProgressCallback
from raybook.training.checkpoint import State
from raybook.training.data import learnable
from raybook.training.stages import build_stages
from raybook.training.trainer import Trainer


class Timer(ProgressCallback):
    """Adds up the epochs, dev scoring included. Reading and starting Ray are left out."""

    seconds = 0.0

    def epoch(self, epoch: Epoch) -> None:
        self.seconds += epoch.seconds


def main(
    train: str,
    dev: str,
    workers: list[int] = [1, 2, 4, 16],  # noqa: B006 - typer reads the default
    mixing: list[str] = ["sparse", "mean"],  # noqa: B006
) -> None:
    bank, gold, rows = learnable(bank_of(train)), bank_of(dev), []
    compile_training(bank, Options())
    for rule in mixing:
        for count in workers:
            options, timer = replace(Options(), workers=count, mixing=rule), Timer()
            model = Trainer(bank, gold, options, State(build_stages(options, bank)), timer).run(
                launcher(ScalingConfig(options.workers), timer)
            )
            dev_score = 100 * model.metadata["dev"]["LF"]
            rows.append([rule, count, f"{dev_score:.2f}", f"{timer.seconds:.0f}"])
            typer.echo(rows[-1], err=True)
    print(markdown(["Mixing", "Workers", "Dev LF", "Seconds in epochs"], rows))


if __name__ == "__main__":
    typer.run(main)
