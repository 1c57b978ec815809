"""The stored model: one safetensors file, with JSON metadata in its header."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self
from zlib import crc32

from raybook.corpus.arrays import Array
from raybook.errors import ModelError, UsageError
from raybook.neural.entity_step import branches_fit
from raybook.parsers.ensemble.steps import ballots_add_up
from raybook.pipeline.bundled import NAMES, model_url
from raybook.pipeline.kinds import describe_step, step_of
from raybook.pipeline.tensor_file import TensorFile, read_envelope, read_tensors, write_tensors
from raybook.steps.base import Step
from raybook.steps.order import OrderError, check_order
from raybook.storage import Url, locate

FORMAT_VERSION = 1
HASHING_VERSION = 1


@dataclass(frozen=True)
class Model:
    metadata: dict[str, Any]
    arrays: Mapping[str, Array]

    @classmethod
    def of(cls, steps: Sequence[Step], arrays: Mapping[str, Array], **notes: Any) -> Self:
        """A model of some steps, with only the arrays that they use."""
        described = [describe_step(step) for step in steps]
        metadata = {"hashing_version": HASHING_VERSION, **notes, "steps": described}
        return cls(metadata, {name: arrays[name] for step in steps for name in step.shapes()})

    @classmethod
    def load(cls, url: Url | None) -> Self:
        """The model at a path or URL, or a bundled one by name."""
        url = model_url(url)
        try:
            model = cls(*read_tensors(url, "model", FORMAT_VERSION))
        except FileNotFoundError as error:
            raise ModelError(
                f"No model is at {url}. Check the path, train one, or use a bundled one: "
                f"{', '.join(NAMES)}."
            ) from error
        model._check(url)
        return model

    def with_steps(self, steps: Sequence[Step]) -> Self:
        """Other steps on the same arrays, with the same notes of the training."""
        notes = {key: value for key, value in self.metadata.items() if key != "steps"}
        return self.of(steps, self.arrays, **notes)

    def save(self, url: Url) -> None:
        write_tensors(url, "model", FORMAT_VERSION, TensorFile(self.metadata, self.arrays))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step_of(**described) for described in self.metadata["steps"])

    @cached_property
    def fingerprint(self) -> str:
        """Equal for models that parse alike, however they came about."""
        sums = {name: crc32(array.data) for name, array in self.arrays.items()}
        identity = json.dumps([self.metadata["steps"], sums], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:16]

    def _check(self, url: Url) -> None:
        """Kernels check no bounds, so all that they assume of a model is checked here."""
        if self.metadata.get("hashing_version") != HASHING_VERSION:
            raise ModelError(f"{url} hashes features as a newer raybook does. Upgrade raybook.")
        try:
            shapes = {name: shape for step in self.steps for name, shape in step.shapes().items()}
        except (KeyError, TypeError, ValueError) as error:
            raise ModelError(
                f"{url} has a step that this raybook does not know ({error}). Upgrade raybook."
            ) from error
        if not ballots_add_up(self.steps):
            raise ModelError(f"{url} is damaged: its votes do not fit its members. Copy it again.")
        if not branches_fit(self.steps):
            raise ModelError(f"{url} is damaged: its entities do not fit its trunk. Copy it again.")
        try:
            check_order(self.steps)
        except OrderError as error:
            raise ModelError(f"{url} cannot parse: {error}. Train it again.") from error
        for name, expected in shapes.items():
            array = self.arrays.get(name)
            if array is None or (array.dtype.name, array.shape) != expected:
                raise ModelError(f"{url} is damaged: {name} is not {expected}. Copy it again.")


def check_target(target: Url) -> None:
    """Before the long wait, not after it. A slip of the keys must not replace a graph bank."""
    fs, path = locate(target)
    if fs.isdir(path):
        raise UsageError(f"{target} is a folder, but a model is one file. Give it a file name.")
    if fs.exists(path) and fs.size(path):
        try:
            read_envelope(target, "model")
        except ModelError:
            raise UsageError(f"{target} exists and is no model. Choose another name.") from None
