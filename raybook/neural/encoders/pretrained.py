"""A BERT-style transformer as the encoder (Devlin et al. 2019). It needs PyTorch to parse too."""

import importlib.util
import json
import math
from functools import cached_property
from typing import TYPE_CHECKING

import pyarrow as pa

from raybook.corpus.arrays import Array, Ints
from raybook.errors import UsageError
from raybook.neural.encoders.description import Description

if TYPE_CHECKING:
    from raybook.neural.encoders.subwords import Subwords


class PretrainedEncoder:
    fewest_words = 8000  # so that each sentence finds others of its length

    def __init__(self, described: str) -> None:
        self.description = Description(**json.loads(described))
        self.width = int(self.description.width)

    @cached_property
    def subwords(self) -> "Subwords":
        require_transformers()
        from raybook.neural.encoders.subwords import Subwords

        return Subwords(self.description.tokeniser, self.description.longest)

    @property
    def memory(self) -> int:
        shapes, frozen = self.description.shapes, self.description.frozen
        learned = [shape for name, shape in shapes.items() if name not in frozen]
        return sum(2 * math.prod(shape) + 1 for shape in learned)

    def parameters(self) -> dict[str, tuple[int, ...]]:
        shapes = self.description.shapes
        return {self.description.stored_name(name): tuple(shapes[name]) for name in shapes}

    def costs(self, tokens: pa.Array, offsets: Ints) -> Array:
        return self.subwords.lengths(tokens, offsets)


def require_transformers() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
        raise UsageError(
            "A model with a pretrained encoder needs PyTorch and transformers, to train and to "
            "parse, on every node. Install raybook with its `encoder` extra."
        )
