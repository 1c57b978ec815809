"""What a model says of its network: all that parsing and training need but the weights."""

from dataclasses import dataclass
from functools import cached_property

from raybook.neural.architecture import Architecture
from raybook.neural.encoders.base import Encoder
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.pretrained import PretrainedEncoder
from raybook.neural.encoders.vocabulary import Vocabulary
from raybook.simd.instruction_set import QUAD

_DEEPEST = 64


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
    two_way: bool
    floor: float  # an arc that scores less never enters a chart
    fine_rounding: bool = True  # whether the last states are rounded a second time
    # The rest is for training alone.
    seed: int
    epochs: int
    batch_words: int
    dropout: float
    rate: float
    embedding_rate: float  # of the encoder

    def __post_init__(self) -> None:
        sizes = (self.width, self.units, self.depth, self.drafts)
        if not all(isinstance(size, int) for size in sizes) or not (
            min(self.width, self.units, len(self.labels)) > 0
            and self.width % (2 * QUAD) == self.units % QUAD == 0
            and 0 <= self.drafts < self.depth <= _DEEPEST
        ):
            raise ValueError(f"a network of the sizes {sizes}")

    @cached_property
    def encoder(self) -> Encoder:
        if self.pretrained:
            return PretrainedEncoder(self.pretrained)
        return PieceEncoder(Vocabulary(self.pieces), self.width)

    @cached_property
    def architecture(self) -> Architecture:
        sizes = (self.width, self.units, self.depth, self.drafts, len(self.labels))
        classes = (len(self.tags), len(self.frames), len(self.lemma_rules))
        return Architecture(self.encoder, *sizes, classes)
