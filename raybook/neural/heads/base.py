"""The protocol of heads. Training, parsing and the model format know a head only by this."""

from abc import ABC, abstractmethod
from typing import ClassVar

import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Ints
from raybook.corpus.batch import Batch
from raybook.steps.analysis import Analysis
from raybook.steps.base import inventory, named


class Head(ABC):
    name: ClassVar[str]  # Models store it, and report the dev metric under it.
    column: ClassVar[str]  # of a batch: where the answers are, and where predictions go
    loss_weight: ClassVar[float] = 0.5  # The graph's is 1.

    @abstractmethod
    def classes(self, bank: Batch) -> tuple[str, ...]:
        """What a new model chooses from, commonest first. With none, it lacks this head."""

    @abstractmethod
    def metric(self, gold: Batch, parsed: Batch) -> float:
        """The dev score, from 0 to 1."""


class WordHead(Head):
    """Gives each word one class, by a softmax layer on the trunk's vector for the word.

    By default the classes are the values of `column`, which has a string for each token.
    """

    assigns: ClassVar[tuple[str, ...]] = ()  # the attributes of words that `decode` sets
    most_classes: ClassVar[int] = 256

    def answers(self, bank: Batch) -> pa.Array:
        """Each word's class, or null where there is nothing to learn."""
        return bank.by_token(self.column)

    def classes(self, bank: Batch) -> tuple[str, ...]:
        return inventory(self.answers(bank))[: self.most_classes]

    def decode(self, analysis: Analysis, classes: tuple[str, ...], best: Ints) -> None:
        """Add to the analysis, given the number of each word's best class."""
        analysis.fill(self.column, named(classes, best))

    def metric(self, gold: Batch, parsed: Batch) -> float:
        """Accuracy."""
        return pc.mean(pc.equal(self.answers(gold), self.answers(parsed))).as_py() or 0.0
