"""All that a training has achieved between two rounds, and its checkpoint."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.errors import ModelError
from raybook.parsers.options import Options
from raybook.pipeline.kinds import describe_step, step_of
from raybook.pipeline.tensor_file import TensorFile, read_envelope, read_tensors, write_tensors
from raybook.steps.base import Mixing, Stage, Step
from raybook.storage import remove

FORMAT_VERSION = 1
_TABLE = "table/"


@dataclass
class State:
    stages: list[Stage]
    stage: int = 0
    epoch: int = 0
    round: int = 0  # of the epoch under way
    mixers: dict[str, Mixing] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)  # of finished steps and the best epoch
    best: dict[str, Any] = field(default_factory=lambda: {"epoch": 0, "dev": None})

    @property
    def finished(self) -> list[Stage]:
        return self.stages[: self.stage]

    @property
    def finished_steps(self) -> tuple[Step, ...]:
        return tuple(step for stage in self.finished for step in stage.steps)


class Checkpoint:
    """One file, replaced again and again. It holds its own stages, so any release resumes it."""

    def __init__(self, url: str, options: Options, data: str) -> None:
        self.url = url
        self._identity = {"options": asdict(options), "data": data}
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def load(self) -> State | None:
        """Raises FileNotFoundError without a checkpoint; None means that it is another job's."""
        metadata, arrays = read_tensors(self.url, "checkpoint", FORMAT_VERSION)
        # Options that are newer than the checkpoint count as left at their default.
        options = asdict(Options()) | metadata["options"]
        if {"options": options, "data": metadata["data"]} != self._identity:
            return None
        stages = [
            Stage(**stage | {"steps": tuple(step_of(**step) for step in stage["steps"])})
            for stage in metadata["stages"]
        ]
        state = State(stages, metadata["stage"], metadata["epoch"], best=metadata["best"])
        state.round, state.arrays = metadata.get("round", 0), dict(arrays)
        for step in stages[state.stage].learners:
            state.mixers[step.name] = step.mixing(state.arrays.pop(_TABLE + step.name))
        return state

    def save(self, state: State) -> None:
        """Writes the state as it is now, while the next round runs."""
        self._wait()
        stages = [
            asdict(stage) | {"steps": [describe_step(step) for step in stage.steps]}
            for stage in state.stages
        ]
        place = {
            "stage": state.stage,
            "epoch": state.epoch,
            "round": state.round,
            "best": state.best,
        }
        tables = {_TABLE + name: mixer.snapshot() for name, mixer in state.mixers.items()}
        tensors = TensorFile(self._identity | place | {"stages": stages}, state.arrays | tables)
        self._writing = self._writer.submit(
            write_tensors, self.url, "checkpoint", FORMAT_VERSION, tensors
        )

    @contextmanager
    def until_done(self) -> Iterator[None]:
        """Removes the checkpoint if the block succeeds, and else leaves it whole."""
        with self._writer:
            yield
            self._wait()
        remove([self.url])

    def _wait(self) -> None:
        if self._writing:
            self._writing.result()


def holds_whole_epochs(url: str) -> bool:
    """Whether a checkpoint is there that dates from when the driver held every sentence."""
    try:
        return "round" not in read_envelope(url, "checkpoint")["metadata"]
    except (FileNotFoundError, KeyError, ModelError):
        return False


def digest(banks: Mapping[str, Batch | None], notes: Sequence[object] = ()) -> str:
    """Tells whether a checkpoint was made from the same sentences and graphs."""
    summary = hashlib.sha256("".join(map(repr, notes)).encode())
    for role, bank in banks.items():
        if bank is None:
            continue
        summary.update(role.encode())
        texts = [bank.flat(name) for name in ("tokens", "lemmas", "pos", "frames", "tree_labels")]
        numbers = [bank.offsets(), *bank.arcs(), *bank.tops(), np.array(bank.flat("tree_heads"))]
        texts.append(bank.flat(MENTIONS).field("type"))
        numbers += bank.spans(MENTIONS) if len(bank.flat(MENTIONS)) else ()
        for values in [*texts, bank.labels()]:
            joined = pc.binary_join(pa.ListArray.from_arrays([0, len(values)], values), "\0")
            summary.update(joined[0].as_buffer())
        for array in numbers:
            summary.update(array.tobytes())
    return summary.hexdigest()[:16]
