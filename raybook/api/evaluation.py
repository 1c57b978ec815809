"""`raybook.evaluate`."""

import os
from collections.abc import Iterator
from typing import Any

from raybook.api.arguments import TEXT, check
from raybook.api.sources import Sentences, batches_of
from raybook.corpus.batch import Batch
from raybook.errors import InputError, UsageError
from raybook.evaluation.breakdown import break_down
from raybook.formats.input.reading import read_batches
from raybook.storage import Url


def evaluate(
    gold: Url | Sentences,
    system: Url | Sentences,
    *,
    representation: str = "dm",
    encoding: str | None = None,
) -> dict[str, Any]:
    """Score system graphs against gold ones. The result is that of `raybook evaluate --json`.

    `representation` (dm, pas or psd) says which arguments are core, for PF and FF.
    """
    check(TEXT, representation=representation)
    check(TEXT, optional=True, encoding=encoding)
    if all(isinstance(side, str) and side == "-" for side in (gold, system)):
        raise UsageError("Only one of GOLD and SYSTEM can be standard input.")
    sides = _graphs(gold, "gold", encoding), _graphs(system, "system", encoding)
    return break_down(*sides, representation).as_dict()


def _graphs(corpus: Url | Sentences, side: str, encoding: str | None) -> Iterator[Batch]:
    if isinstance(corpus, str | os.PathLike):
        name, batches = os.fspath(corpus), read_batches(corpus, encoding=encoding)
    else:
        name, batches = f"The {side} input", batches_of(corpus, side)
    any_graph = False
    for batch in batches:
        if batch["tokens"].null_count:
            raise InputError(f"{name} holds raw text, not graphs. Run `raybook parse` on it.")
        any_graph |= batch["arcs"].null_count < len(batch)
        yield batch
    if not any_graph:
        raise InputError(f"{name} holds no graphs, so there is nothing to score.")
