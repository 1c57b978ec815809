"""What rounding weights to 8 bits costs: python jobs/benchmarks/quantising.py TRAIN DEV

One default parser is trained, and then scored with its stored weights and with the unrounded ones.
"""

from contextlib import ExitStack
from unittest.mock import patch

import numba
import numpy as np
import typer
from measuring import bank_of

from raybook.evaluation.metrics import score
from raybook.learning.classifier import Items, _best, _find_rows, _sum_rows, _width
from raybook.learning.scoring import Weights
from raybook.parsers.options import Options
from raybook.pipeline.runner import Pipeline
from raybook.progress import ProgressCallback
from raybook.steps.table_step import TableStep
from raybook.training.checkpoint import State
from raybook.training.data import learnable
from raybook.training.recipes import build_stages
from raybook.training.trainer import Trainer


@numba.njit
def classify_unrounded(items: Items, weights: Weights) -> np.ndarray:
    chosen = np.empty(items.keys.shape[1], np.int32)
    scores, rows = np.empty(_width(items), np.float32), np.empty(len(items.keys), np.int64)
    for group in range(len(items.groups) - 1):
        for item in range(items.groups[group], items.groups[group + 1]):
            _find_rows(items, item, item - items.groups[group], chosen, weights.values, rows)
            _sum_rows(rows, weights.values, scores)
            chosen[item] = _best(scores[: items.classes])
    return chosen


def main(train: str, dev: str, epochs: int = 4) -> None:
    bank, gold, options = learnable(bank_of(train)), bank_of(dev), Options(epochs=epochs)
    unrounded, finish = {}, TableStep.finish

    def keep(step: TableStep, average: np.ndarray, held_out: list) -> dict:
        unrounded[step.name] = Weights(average, 1.0)
        return finish(step, average, held_out)

    with patch.object(TableStep, "finish", keep):
        model = Trainer(
            bank, None, options, State(build_stages(options, bank)), ProgressCallback()
        ).run()

    def report(name: str) -> None:
        scores = score([gold], [Pipeline(model).parse(gold).batch]).as_dict()
        print(f"{name}: LF {100 * scores['LF']:.2f}")

    report("8 bits")
    with ExitStack() as patches:
        patches.enter_context(
            patch.object(TableStep, "weights", lambda step, _: unrounded[step.name])
        )
        for module in ("tagger", "word_classifier", "labeller"):
            patches.enter_context(patch(f"raybook.steps.{module}.classify", classify_unrounded))
        report("32 bits")


if __name__ == "__main__":
    typer.run(main)
