"""Syntactic trees from a companion file, which holds the same sentences in the same order."""

from collections.abc import Iterable, Iterator

import numpy as np

from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA
from raybook.errors import InputError
from raybook.formats.input.reading import read_batches
from raybook.storage import Url

_REMEDY = "A companion must hold a tree for each sentence, in the same order, over the same tokens."


def with_companion(
    batches: Iterable[Batch], companion: Url | None, encoding: str | None = None
) -> Iterator[Batch]:
    """The batches with the companion's trees. Tokens may be spelled differently there."""
    if companion is None:
        yield from batches
        return
    coming, waiting, done = read_batches(companion, encoding=encoding), Batch.from_rows([]), 0
    for batch in batches:
        while len(waiting) < len(batch):
            if (more := next(coming, None)) is None:
                _check(batch.slice(0, len(waiting)), waiting, companion, done)
                count = done + len(waiting)
                raise InputError(f"{companion} ends early, after {count:,} sentences. {_REMEDY}")
            waiting = Batch.concatenate([waiting, Batch(more.rows.select(SCHEMA.names))])
        trees, waiting = waiting.slice(0, len(batch)), waiting.slice(len(batch), len(waiting))
        _check(batch, trees, companion, done)
        yield batch.replace(tree_heads=trees["tree_heads"], tree_labels=trees["tree_labels"])
        done += len(batch)
    if len(waiting) or any(map(len, coming)):
        raise InputError(f"{companion} goes on after the input's {done:,} sentences. {_REMEDY}")


def _check(batch: Batch, trees: Batch, companion: Url, done: int) -> None:
    wanted, found = np.diff(batch.offsets()), np.diff(trees.offsets("tree_heads"))
    for row in np.flatnonzero(wanted != found)[:1].tolist():
        has = f"a tree of {found[row]} tokens" if found[row] else "no tree"
        partner = f"{wanted[row]} tokens" if wanted[row] else "raw text"
        raise InputError(
            f"{companion}: sentence {done + row + 1} (id {trees['id'][row]}) has {has}, but the "
            f"input (id {batch['id'][row]}) has {partner}. {_REMEDY}"
        )
