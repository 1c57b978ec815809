"""What a model says of its network: all that parsing and training need but the weights."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from raybook.neural.architecture import Architecture
from raybook.neural.encoders.base import Encoder
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.pretrained import PretrainedEncoder
from raybook.neural.encoders.vocabulary import Vocabulary
from raybook.neural.heads.registry import WORD_HEADS
from raybook.simd.instruction_set import QUAD

_DEEPEST = 64
# Stored models have a field for each of these heads. Any other is among `further_heads`.
_HEAD_FIELDS = ("tags", "frames", "lemma_rules")


@dataclass(frozen=True, kw_only=True)
class NetworkSpec:
    pieces: str  # the vocabulary of the default encoder
    pretrained: str = ""  # or else a description of another
    width: int
    units: int
    depth: int
    drafts: int
    labels: tuple[str, ...]
    tags: tuple[str, ...]
    frames: tuple[str, ...]
    lemma_rules: tuple[str, ...]  # none, where a lemmatiser follows
    further_heads: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each name, and its classes
    two_way: bool
    floor: float  # an arc that scores less never enters a chart
    fine_rounding: bool = True  # residual quantisation of the last states
    # The rest is for training alone.
    seed: int
    epochs: int
    batch_words: int
    dropout: float
    outlier_penalty: float = 0.0  # its weight in the loss
    rate: float  # the peak learning rate
    embedding_rate: float  # of the encoder

    def __post_init__(self) -> None:
        sizes = (self.width, self.units, self.depth, self.drafts)
        if not all(isinstance(size, int) for size in sizes) or not (
            min(self.width, self.units, len(self.labels)) > 0
            and self.width % (2 * QUAD) == self.units % QUAD == 0
            and 0 <= self.drafts < self.depth <= _DEEPEST
        ):
            raise ValueError(f"a network of the sizes {sizes}")
        if unknown := self.heads.keys() - WORD_HEADS.keys():
            raise ValueError(f"a network with the head {min(unknown)}")

    @property
    def heads(self) -> dict[str, tuple[str, ...]]:
        """The classes of each word head, by its name, in the order of the layer's outputs."""
        in_fields = [(name, getattr(self, name)) for name in _HEAD_FIELDS]
        return {name: classes for name, classes in (*in_fields, *self.further_heads) if classes}

    @cached_property
    def encoder(self) -> Encoder:
        if self.pretrained:
            return PretrainedEncoder(self.pretrained)
        return PieceEncoder(Vocabulary(self.pieces), self.width)

    @cached_property
    def architecture(self) -> Architecture:
        sizes = (self.width, self.units, self.depth, self.drafts, len(self.labels))
        heads = {name: len(classes) for name, classes in self.heads.items()}
        return Architecture(self.encoder, *sizes, heads)


def head_fields(heads: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    """The fields of a `NetworkSpec` that has these heads."""
    further = tuple(head for head in heads.items() if head[1] and head[0] not in _HEAD_FIELDS)
    return {name: heads.get(name, ()) for name in _HEAD_FIELDS} | {"further_heads": further}
