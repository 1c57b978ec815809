"""The protocol of parsers. A parser is a list of steps, and each step has weights of its own.

The training driver, the parse job and the model format know steps only by what is here.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.learning.classifier import UNKNOWN
from raybook.steps.analysis import Analysis, Example

Arrays = Mapping[str, Array]
Shapes = dict[str, tuple[str, tuple[int, ...]]]


class Round(NamedTuple):
    """The learning between two mixings."""

    seed: int
    epoch: int
    number: int
    per_epoch: int

    def epochs_after(self, done: float) -> float:
        """How far training has come once a share of this round is done."""
        return self.epoch + (self.number + done) / self.per_epoch

    def clock(self, done: float) -> float:
        """Time runs as a square, so that later weights count for more in the average."""
        return float(self.epochs_after(done) ** 2)


class Learner(Protocol):
    """A worker's copy of a step's weights. It has no state but what `set_weights` gives it."""

    def set_weights(self, values: Any) -> None:
        """Take over what the step's `Mixing` gave out."""

    def learn(self, examples: Sequence[tuple[Example, float]], turn: Round) -> Any:
        """Return the changes to mix. An example comes with the share of the round before it."""


class SliceMixing(Protocol):
    """The slice of a step's weights that one worker mixes for all."""

    def divide(self, changes: Any) -> Sequence[Any]:
        """A learner's changes, by the slice that they fall in."""

    def mix(self, changes: Sequence[Any], plain_mean: bool) -> Any:
        """The slice's new values, after these changes of the workers."""

    def join(self, values: Sequence[Any]) -> Any:
        """What a learner goes on from, given the new values of every slice."""

    def snapshot(self) -> Floats:
        """A copy of everything."""


class Mixing(Protocol):
    """The driver's copy of a step's weights, as they stood at the last checkpoint."""

    def slice(self, number: int, count: int) -> SliceMixing:
        """A copy of one of `count` slices."""

    def assemble(self, snapshots: Sequence[Floats]) -> None:
        """Take over where the slices stand."""

    def values(self) -> Any:
        """What a learner that has nothing yet goes on from."""

    def average(self, clock: float) -> Floats:
        """The weights, averaged over time."""

    def snapshot(self) -> Floats:
        """Everything, for a checkpoint. Later training leaves it as it is."""


@dataclass(frozen=True, kw_only=True)
class Step(ABC):
    """Its fields are stored in the model as JSON, so a field added later needs a default."""

    # Columns that it predicts even where the input has them. No step sees the input's.
    replaces: ClassVar[tuple[str, ...]] = ()
    # Whether it leaves the analysis as no step had touched it.
    resets: ClassVar[bool] = False

    name: str

    @property
    def requires(self) -> tuple[str, ...]:
        """The fields of `Analysis` and the attributes of words that `apply` reads.

        Those named in a field `...templates` go without saying. A plain tuple may override this.
        """
        return ()

    @property
    def assigns(self) -> tuple[str, ...]:
        """Those that `apply` sets."""
        return ()

    @abstractmethod
    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        """Add this step's predictions to the analysis."""

    def apply_trunk(self, analysis: Analysis, arrays: Arrays) -> None:  # noqa: B027
        """The part of `apply` that a branch learns from. A frozen stage runs only this."""

    def shapes(self) -> Shapes:
        """The type and shape of each stored array. Kernels rely on them."""
        return {}

    def __getstate__(self) -> dict[str, object]:
        """Workers are sent the fields alone, and nothing that was cached."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


class TrainedStep(Step):
    # Whether `finish` is given sentences to calibrate on.
    calibrates: ClassVar[bool] = False
    # Training holds back one in so many chunks for that. With None, they are learned too.
    held_out_every: ClassVar[int | None] = 16
    uses_gpu: ClassVar[bool] = False
    # Of all workers together. Where every weight is sent, rounds have to be long.
    chunks_a_round: ClassVar[int] = 16

    @abstractmethod
    def learner(self) -> Learner: ...

    @abstractmethod
    def mixing(self, snapshot: Floats | None = None) -> Mixing:
        """As training starts, or as a checkpoint holds it."""

    @abstractmethod
    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        """The arrays that a model stores for this step, each named after it."""


@dataclass(frozen=True)
class Stage:
    """Steps that learn side by side, from the predictions of all earlier stages.

    With `folds`, each step is also trained that many times without one share of the sentences.
    Later stages then learn from predictions as faulty as those for new text (jackknifing).
    """

    name: str
    steps: tuple[Step, ...]
    epochs: int
    folds: int = 0
    is_frozen: bool = False  # Its weights are given, and later stages need only its `states`.
    metric: str = "LF"  # the dev score that picks the best epoch

    def holding_out(self, chunk: int) -> tuple[Step, ...]:
        """The steps that stand in for this stage on a chunk: those whose fold held it out."""
        if not self.folds:
            return self.steps
        return tuple(replace(s, name=f"{s.name}.fold{chunk % self.folds}") for s in self.steps)

    @property
    def learners(self) -> tuple[TrainedStep, ...]:
        steps = self.steps + tuple(s for fold in range(self.folds) for s in self.holding_out(fold))
        return tuple(step for step in steps if isinstance(step, TrainedStep))


def inventory(values: pa.Array) -> tuple[str, ...]:
    """The distinct values, the most frequent first."""
    counted = pc.value_counts(values.drop_null()).to_pylist()
    return tuple(name for _, name in sorted((-row["counts"], row["values"]) for row in counted))


def numbers_in(inventory: tuple[str, ...], values: pa.Array) -> Ints:
    """Each value's place in an inventory, or UNKNOWN."""
    places = pc.index_in(values, _as_array(inventory)).fill_null(UNKNOWN)
    return np.array(places, np.int32)


def named(inventory: tuple[str, ...], numbers: Ints) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(numbers, _as_array(inventory), safe=False)


@cache
def _as_array(inventory: tuple[str, ...]) -> pa.Array:
    return pa.array(inventory, pa.string())
