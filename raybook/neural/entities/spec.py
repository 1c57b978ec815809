"""What a model says of an entity branch: all that parsing and training need but the weights."""

from dataclasses import dataclass
from functools import cached_property

from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.vocabulary import Vocabulary
from raybook.neural.entities.branch import BranchArchitecture


@dataclass(frozen=True, kw_only=True)
class BranchSpec:
    types: tuple[str, ...]  # that it gives
    # Those that an earlier branch gives. This one scores them too, so as not to take their names.
    rival_types: tuple[str, ...] = ()
    # By such a type, the highest score of a mention that may give way to one of this branch.
    limits: tuple[tuple[str, float], ...] = ()
    pieces: str
    states: int
    piece_width: int
    projected: int
    units: int
    hidden: int
    # The rest is for training alone.
    epochs: int
    batch_words: int
    dropout: float
    rate: float
    embedding_rate: float

    def __post_init__(self) -> None:
        sizes = (self.states, self.piece_width, self.projected, self.units, self.hidden)
        if not (self.types and all(isinstance(size, int) and size > 0 for size in sizes)):
            raise ValueError(f"an entity branch of the sizes {sizes}")

    @property
    def scored_types(self) -> tuple[str, ...]:
        return self.types + self.rival_types

    @cached_property
    def architecture(self) -> BranchArchitecture:
        encoder = PieceEncoder(Vocabulary(self.pieces), self.piece_width)
        sizes = (self.states, self.projected, self.units, self.hidden, len(self.scored_types))
        return BranchArchitecture(encoder, *sizes)
