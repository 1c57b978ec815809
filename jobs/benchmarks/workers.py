"""Training time by number of workers: python jobs/benchmarks/workers.py TRAIN DEV

The seconds are those that `raybook train` prints for its epochs, with dev scoring and checkpoints.
Reading and starting Ray are left out. It needs a free core for each worker.
"""

from collections import defaultdict
from tempfile import TemporaryDirectory

import typer
from measuring import bank_of, markdown, percent
from trials import compile_training

from raybook.job.training import run_training
from raybook.parsers.options import Options
from raybook.progress import Epoch, ProgressCallback
from raybook.training.data import learnable


class Timer(ProgressCallback):
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    def epoch(self, epoch: Epoch) -> None:
        self.seconds[epoch.stage] += epoch.seconds
        typer.echo(f"{epoch.stage} {epoch.number}: {epoch.seconds:.2f} s", err=True)


def main(train: str, dev: str, workers: list[int] = [1, 2]) -> None:  # noqa: B006
    compile_training(learnable(bank_of(dev)), Options(workers=2))
    rows, first = [], 0.0
    for count in workers:
        timer = Timer()
        with TemporaryDirectory() as scratch:
            options = Options(workers=count)
            notes = run_training([train], f"{scratch}/model", dev, options, callback=timer)
        total = sum(timer.seconds.values())
        first = first or total
        seconds = (f"{it:.1f}" for it in (*timer.seconds.values(), total))
        rows.append([count, percent(notes["dev"]["LF"]), *seconds, f"{first / total:.2f}"])
    print(markdown(["Workers", "Dev LF", *timer.seconds, "All", "Times as fast"], rows))


if __name__ == "__main__":
    typer.run(main)
