"""What rounding weights to 8 bits costs: python jobs/benchmarks/quantising.py TRAIN DEV

One default parser is trained, and then scored with its stored weights and with floats.
"""

from contextlib import ExitStack
from unittest.mock import patch

import numba
import numpy as np
import trials
import typer
from measuring import bank_of, lf_of, percent

from raybook.learning.classifier import Items, _best, _find_rows, _sum_rows, _width
from raybook.learning.scoring import Weights
from raybook.parsers.options import Options
from raybook.steps.table_step import TableStep


@numba.njit
def classify_unquantised(items: Items, weights: Weights) -> np.ndarray:
    chosen = np.empty(items.keys.shape[1], np.int32)
    scores, rows = np.empty(_width(items), np.float32), np.empty(len(items.keys), np.int64)
    for group in range(len(items.groups) - 1):
        for item in range(items.groups[group], items.groups[group + 1]):
            _find_rows(items, item, item - items.groups[group], chosen, weights.values, rows)
            _sum_rows(rows, weights.values, scores)
            chosen[item] = _best(scores[: items.classes])
    return chosen


def main(train: str, dev: str, epochs: int = 4) -> None:
    bank, gold, options = trials.training_bank(train), bank_of(dev), Options(epochs=epochs)
    unquantised, finish = {}, TableStep.finish

    def keep(step: TableStep, average: np.ndarray, held_out: list) -> dict:
        unquantised[step.name] = Weights(average, 1.0)
        return finish(step, average, held_out)

    with patch.object(TableStep, "finish", keep):
        model = trials.train(bank, None, options).model
    print(f"8 bits: LF {percent(lf_of(model, gold))}")
    with ExitStack() as patches:
        patches.enter_context(
            patch.object(TableStep, "weights", lambda step, _: unquantised[step.name])
        )
        for module in ("tagger", "word_classifier", "labeller"):
            patches.enter_context(patch(f"raybook.steps.{module}.classify", classify_unquantised))
        print(f"32 bits: LF {percent(lf_of(model, gold))}")


if __name__ == "__main__":
    typer.run(main)
