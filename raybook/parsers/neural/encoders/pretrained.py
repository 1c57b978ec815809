"""A BERT-style transformer as the encoder (Devlin et al. 2019). It needs PyTorch to parse too."""

import importlib.util
import json
import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Ints
from raybook.errors import UsageError
from raybook.parsers.neural.encoders.base import Encode, EncoderLearner, Learning

if TYPE_CHECKING:
    from raybook.parsers.neural.encoders.subwords import Subwords


class PretrainedEncoder:
    """All that the checkpoint said besides its weights, so that a model needs no other file."""

    def __init__(self, described: str) -> None:
        description = json.loads(described)
        self.config: dict[str, Any] = description["config"]
        self.width: int = description["width"]
        self.longest: int = description["longest"]
        self.shapes = {name: tuple(shape) for name, shape in description["shapes"].items()}
        self.frozen = frozenset(description["frozen"])
        self._tokeniser: str = description["tokeniser"]

    @cached_property
    def subwords(self) -> "Subwords":
        require_transformers()
        from raybook.parsers.neural.encoders.subwords import Subwords

        return Subwords(self._tokeniser, self.longest)

    @property
    def memory(self) -> int:
        learned = [shape for name, shape in self.shapes.items() if name not in self.frozen]
        return sum(2 * math.prod(shape) + 1 for shape in learned)

    def parameters(self) -> dict[str, tuple[int, ...]]:
        return {stored_name(name, shape): shape for name, shape in self.shapes.items()}

    def costs(self, tokens: pa.Array, offsets: Ints) -> Array:
        return np.diff(self.subwords.split(tokens).offsets[offsets])

    def for_parsing(self, arrays: Mapping[str, Array]) -> Encode:
        require_transformers()
        from raybook.parsers.neural.encoders.torch_transformer import parsing_encoder

        return parsing_encoder(self, arrays)

    def for_training(self, learning: Learning) -> EncoderLearner:
        require_transformers()
        from raybook.parsers.neural.encoders.torch_transformer import TransformerLearner

        return TransformerLearner(self, learning)


def stored_name(name: str, shape: tuple[int, ...]) -> str:
    return f"encoder.{name}" + (".weights" if len(shape) == 2 else "")


def require_transformers() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
        raise UsageError(
            "A model with a pretrained encoder needs PyTorch and transformers, to train and to "
            "parse, on every node. Install raybook with its `encoder` extra."
        )
