"""Storing weights whose largest matter most."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from raybook.corpus.arrays import Array, Floats
from raybook.steps.analysis import Example
from raybook.steps.table_step import TableStep


class MaxAbsQuantised(TableStep):
    """Where one answer is nearly always right, a few huge weights say so. Clipping them, as other
    steps do, would tip every decision the other way."""

    cell: ClassVar[str] = "int8"

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        scale = np.array([max(average.max(), -average.min(), 1) / np.iinfo(self.cell).max], "f4")
        values = np.rint(average / scale).astype(self.cell)
        values.flags.writeable = False
        return {f"{self.name}.weights": values, f"{self.name}.scale": scale}

    def shapes(self) -> dict[str, tuple[str, tuple[int, ...]]]:
        return super().shapes() | {f"{self.name}.weights": (self.cell, (2**self.bits,))}
