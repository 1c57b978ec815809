"""Accuracy and traffic by number of workers: python jobs/benchmarks/mixing.py TRAIN DEV

The workers take turns in this process, and give the same model as actors do. Bytes are those of
the pickles that Ray would carry. The driver's are its orders and the answers; what it orders all
workers to do counts once, as it is stored once. A worker's are its own of those, and all that it
sends and receives. Each worker's share of the sentences, sent at the start, is not counted.
"""

import pickle
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import typer
from measuring import bank_of, markdown, percent

from raybook.parsers.options import Options
from raybook.progress import ProgressCallback
from raybook.training.bank import Share
from raybook.training.checkpoint import State
from raybook.training.data import learnable
from raybook.training.stages import build_stages
from raybook.training.trainer import Trainer
from raybook.training.worker import Reference, StageState, TrainingWorker
from raybook.training.worker_group import LocalWorkers

_REFERENCE_BYTES = 200  # about those of a pickled ObjectRef


class Sent:
    def __init__(self, data: dict[str, Any], sender: int) -> None:
        self.data, self.sender, self.size = data, sender, size_of(data)

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return bytes, (bytes(_REFERENCE_BYTES),)


class MeteredWorker(TrainingWorker):
    def __init__(self, share: Share, rank: int, workers: int, meter: Counter[object]) -> None:
        super().__init__(share, rank, workers)
        self._meter = meter

    def send(self, data: dict[str, Any]) -> Reference:
        sent = Sent(data, self._rank)
        self._meter[self._rank] += sent.size
        return sent

    def receive(self, references: Sequence[Reference]) -> list[dict[str, Any]]:
        self._meter[self._rank] += sum(it.size for it in references if it.sender != self._rank)
        return [it.data for it in references]


class MeteredGroup(LocalWorkers):
    def __init__(
        self, meter: Counter[object], shares: Sequence[Share], state: Callable[[], StageState]
    ) -> None:
        count, self._meter = len(shares), meter
        super().__init__([MeteredWorker(it, n, count, meter) for n, it in enumerate(shares)], state)

    def call_each(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        answers = super().call_each(method, arguments)
        orders = {id(order): size_of(order) for order in arguments}
        self._meter["rounds"] += method == "mix"
        self._meter["driver"] += sum(orders.values())
        for rank, answer in enumerate(map(size_of, answers)):
            self._meter["driver"] += answer
            self._meter[rank] += orders[id(arguments[rank])] + answer
        return answers


def size_of(data: object) -> int:
    buffers: list[pickle.PickleBuffer] = []
    size = len(pickle.dumps(data, 5, buffer_callback=buffers.append))
    return size + sum(buffer.raw().nbytes for buffer in buffers)


def launch(meter: Counter[object], *arguments: Any) -> nullcontext[MeteredGroup]:
    return nullcontext(MeteredGroup(meter, *arguments))


def main(
    train: str,
    dev: str,
    workers: list[int] = [2, 4, 16],  # noqa: B006 - typer reads the default
    mixing: list[str] = ["sparse", "mean"],  # noqa: B006
) -> None:
    bank, gold = learnable(bank_of(train)), bank_of(dev)
    print(markdown(["Mixing", "Workers", "Dev LF", "Rounds", "Driver MB", "Busiest worker MB"], []))
    for rule in mixing:
        for count in workers:
            options, meter = Options(workers=count, mixing=rule), Counter[object]()
            state = State(build_stages(options, bank))
            trainer = Trainer(bank, gold, options, state, ProgressCallback())
            score = percent(trainer.run(partial(launch, meter)).metadata["dev"]["LF"])
            sizes = meter["driver"], max(meter[rank] for rank in range(count))
            row = [rule, count, score, meter["rounds"], *(f"{it / 1e6:,.0f}" for it in sizes)]
            print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    typer.run(main)
