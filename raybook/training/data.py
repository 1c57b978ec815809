"""A graph bank, checked and cut into the chunks that training deals to its workers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA
from raybook.errors import InputError

MAX_TRAINING_TOKENS = 250  # longer sentences are left out: their cost grows as a square
_MOST_SENTENCES = 64
_SENTENCES_AT_ONCE = 512
_FEWEST_CHUNKS = 128
_HELD_OUT_EVERY = 16


class Chunk(NamedTuple):
    """A few sentences that are always learned together."""

    number: int
    batch: Batch

    @property
    def held_out(self) -> bool:
        return self.number % _HELD_OUT_EVERY == _HELD_OUT_EVERY - 1

    @property
    def raw(self) -> bool:
        """A fifth of all chunks are learned as raw text is parsed: with the model's own tags."""
        return self.number % 5 == 0


def graphs_of(source: str, batches: Sequence[Batch]) -> Batch:
    """All sentences of one source, which must have graphs."""
    bank = Batch.concatenate(Batch(batch.rows.select(SCHEMA.names)) for batch in batches)
    if not len(bank.flat("arcs")):
        raise InputError(f"{source} has no arcs to learn from or score against. Give a graph bank.")
    if bank["arcs"].null_count:
        row = int(np.argmax(bank["arcs"].is_null().to_numpy(zero_copy_only=False)))
        raise InputError(
            f"{source}: sentence {row + 1} (id {bank['id'][row]}) has no graph. Remove it, or "
            "give it an empty list of arcs."
        )
    return bank


def tags_of(source: str, batches: Sequence[Batch]) -> Batch:
    """All sentences of one source, without their graphs."""
    bank = Batch.concatenate(Batch(batch.rows.select(SCHEMA.names)) for batch in batches)
    if not len(bank.flat("pos")) + len(bank.flat("lemmas")):
        raise InputError(f"{source} has no tags or lemmas. Give --tags-from a tagged corpus.")
    return bank.without_gold()


def learnable(bank: Batch) -> Batch:
    lengths = np.diff(bank.offsets())
    return bank.take(np.flatnonzero((lengths > 0) & (lengths <= MAX_TRAINING_TOKENS)))


def cut(bank: Batch, seed: int, workers: int) -> list[Chunk]:
    """Many workers get smaller chunks, since they learn a chunk each between two mixings."""
    order = np.random.default_rng(seed).permutation(len(bank))
    size = max(min(len(bank) // _FEWEST_CHUNKS, _MOST_SENTENCES, _SENTENCES_AT_ONCE // workers), 1)
    starts = range(0, len(bank), size)
    return [Chunk(number, bank.take(order[at : at + size])) for number, at in enumerate(starts)]
