"""Steps whose weights are one hashed table, learned sentence by sentence and mixed sparsely."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from raybook.corpus.arrays import Array, Floats
from raybook.learning.mixing import Changes, Mixer, Values, set_weights, take_changes
from raybook.learning.scoring import Weights, quantise
from raybook.learning.table import PASSIVE_AGGRESSIVE, PERCEPTRON, Rule, Table, new_table
from raybook.steps.analysis import Example
from raybook.steps.base import Arrays, Learner, Round, Shapes, TrainedStep

SMALLEST_TABLE = 12  # bits
_RULES = {"perceptron": PERCEPTRON, "passive-aggressive": PASSIVE_AGGRESSIVE}


@dataclass(frozen=True, kw_only=True)
class TableStep(TrainedStep):
    bits: int  # the table has 2 ** bits cells
    rate: float
    update: str = "perceptron"

    def __post_init__(self) -> None:
        if not SMALLEST_TABLE <= self.bits <= 30:
            raise ValueError(f"a table of {self.bits} bits")

    @abstractmethod
    def learn(self, example: Example, table: Table, clock: float) -> None:
        """Update the table from a few sentences."""

    def learner(self) -> Learner:
        return _TableLearner(self)

    def mixing(self, snapshot: Floats | None = None) -> Mixer:
        return Mixer(2**self.bits) if snapshot is None else Mixer.restored(snapshot)

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        weights = quantise(average)
        scale = np.array([weights.scale], np.float32)
        return {f"{self.name}.weights": weights.values, f"{self.name}.scale": scale}

    def shapes(self) -> Shapes:
        return {
            f"{self.name}.weights": ("int8", (2**self.bits,)),
            f"{self.name}.scale": ("float32", (1,)),
        }

    def weights(self, arrays: Arrays) -> Weights:
        return Weights(arrays[f"{self.name}.weights"], float(arrays[f"{self.name}.scale"][0]))

    def rule(self, clock: float) -> Rule:
        return Rule(_RULES[self.update], float(self.rate), clock)


class _TableLearner:
    def __init__(self, step: TableStep) -> None:
        self._step, self._table = step, new_table(2**step.bits)

    def set_weights(self, values: Sequence[Values]) -> None:
        set_weights(self._table, values)

    def learn(self, examples: Sequence[tuple[Example, float]], turn: Round) -> Changes:
        for example, done in examples:
            self._step.learn(example, self._table, turn.clock(done))
        return take_changes(self._table)
