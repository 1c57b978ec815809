"""A graph bank, checked and cut into the chunks that training deals to its workers."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.corpus.schema import GOLD_COLUMNS, SCHEMA
from raybook.errors import InputError
from raybook.neural.heads.registry import HEADS, WORD_HEADS
from raybook.steps.base import TrainedStep
from raybook.storage import Url, redacted

MAX_TRAINING_TOKENS = 250  # longer sentences are left out: their cost grows as a square
_MOST_SENTENCES = 64
_SENTENCES_AT_ONCE = 512
_FEWEST_CHUNKS = 128

# How often a sentence is learned in each epoch. The last weight goes for all later epochs too.
Weights = tuple[float, ...]
ONCE: Weights = (1.0,)

# What a source may teach: the graphs, and heads by their names.
GRAPHS = "graphs"
OF_A_GRAPH_BANK = frozenset({GRAPHS, *WORD_HEADS})
OF_A_TAGGED_CORPUS = frozenset({"tags", "lemma_rules"})
OF_ENTITIES = frozenset({"entities"})


class Chunk(NamedTuple):
    """A few sentences that are always learned together."""

    number: int
    batch: Batch
    weights: Weights = ONCE

    def is_held_out(self, step: TrainedStep) -> bool:
        """Whether the step is calibrated on this chunk, and so may not learn from it."""
        every = step.held_out_every
        return step.calibrates and every is not None and (self.number + 1) % every == 0

    @property
    def raw(self) -> bool:
        """A fifth of all chunks are learned as raw text is parsed: with the model's own tags."""
        return self.number % 5 == 0


class TrainingSource(NamedTuple):
    """A file or folder to learn from, and what it teaches."""

    url: Url
    teaches: frozenset[str] = OF_A_GRAPH_BANK
    weights: Weights = ONCE

    @property
    def graphs(self) -> bool:
        return GRAPHS in self.teaches

    def answers(self, batch: Batch) -> Batch:
        """The sentences with only what is to be learned of them."""
        batch = Batch(batch.rows.select(SCHEMA.names))
        taught = {head.column for name, head in HEADS.items() if name in self.teaches}
        hidden = {head.column for head in HEADS.values()}.union(() if self.graphs else GOLD_COLUMNS)
        return batch.replace(**dict.fromkeys(hidden - taught))

    def check(self, batch: Batch, before: int = 0) -> None:
        """`before` sentences of the source came before these."""
        if self.graphs and batch["arcs"].null_count:
            row = int(np.argmax(batch["arcs"].is_null().to_numpy(zero_copy_only=False)))
            raise InputError(
                f"{redacted(self.url)}: sentence {before + row + 1} (id {batch['id'][row]}) has "
                "no graph. Remove it, or give it an empty list of arcs."
            )

    def require_answers(self, batch: Batch) -> None:
        name = redacted(self.url)
        if self.graphs and not len(batch.flat("arcs")):
            raise InputError(
                f"{name} has no arcs to learn from or score against. Give a graph bank."
            )
        if not self.graphs and not len(batch.flat("pos")) + len(batch.flat("lemmas")):
            raise InputError(f"{name} has no tags or lemmas. Give --tags-from a tagged corpus.")

    def whole(self, batches: Iterable[Batch]) -> Batch:
        bank = Batch.concatenate(map(self.answers, batches))
        self.require_answers(bank)
        self.check(bank)
        return bank


def is_learnable(bank: Batch) -> Array:
    lengths = np.diff(bank.offsets())
    return (lengths > 0) & (lengths <= MAX_TRAINING_TOKENS)


def learnable(bank: Batch) -> Batch:
    return bank.take(np.flatnonzero(is_learnable(bank)))


def chunk_size(sentences: int, workers: int) -> int:
    """Many workers get smaller chunks, since they learn a chunk each between two mixings."""
    return max(min(sentences // _FEWEST_CHUNKS, _MOST_SENTENCES, _SENTENCES_AT_ONCE // workers), 1)


def shuffled(bank: Batch, size: int, seed: int | Sequence[int]) -> list[Batch]:
    order = np.random.default_rng(seed).permutation(len(bank))
    return [bank.take(order[at : at + size]) for at in range(0, len(bank), size)]


def weight_in(weights: Weights, epoch: int) -> float:
    return weights[min(epoch, len(weights) - 1)]


def visits(weights: Sequence[Weights], seed: int, epoch: int) -> Array:
    """The places of the chunks that an epoch learns, in order, given each one's weights.

    A weight below one takes turns, so that none is learned again before all others were.
    """
    due = {
        schedule: [sum(weight_in(schedule, it) for it in range(end)) for end in (epoch, epoch + 1)]
        for schedule in set(weights)
    }
    phases = np.random.default_rng(seed).random((len(weights), 1))
    totals = np.array([due[schedule] for schedule in weights]).reshape(-1, 2) + phases
    places = np.repeat(np.arange(len(weights)), np.diff(totals.astype(np.int64)).ravel())
    return places[np.random.default_rng([seed, epoch]).permutation(len(places))]
