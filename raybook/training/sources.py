"""From what a user names to the sources of a training."""

import os
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from raybook.errors import UsageError
from raybook.storage import Url, absolute, redacted
from raybook.training.data import (
    OF_A_GRAPH_BANK,
    OF_A_TAGGED_CORPUS,
    OF_ENTITIES,
    ONCE,
    TrainingSource,
    Weights,
)

_HEAVIEST = 100


def sources_of(
    banks: Sequence[Url],
    tags_from: Sequence[Url],
    weights: Mapping[Url, Any],
    entities_from: Sequence[Url] = (),
) -> list[TrainingSource]:
    """With `tags_from`, only those teach tags and lemmas, and only `banks` teach graphs."""
    taught, tagged = set(map(_key, banks)), set(map(_key, tags_from))
    for url in weights:
        if _key(url) not in {*taught, *tagged, *map(_key, entities_from)}:
            raise UsageError(
                f"--weight names {redacted(url) or 'no bank'}, which is not trained on. "
                "Write it as BANK=0.5, with the bank spelt as in TRAIN."
            )
    schedules = {_key(url): _schedule(url, given) for url, given in weights.items()}
    untagged = OF_A_GRAPH_BANK - OF_A_TAGGED_CORPUS if tagged else OF_A_GRAPH_BANK
    lessons = [(url, OF_A_GRAPH_BANK if _key(url) in tagged else untagged) for url in banks]
    lessons += [(url, OF_A_TAGGED_CORPUS) for url in tags_from if _key(url) not in taught]
    lessons += [(url, OF_ENTITIES) for url in entities_from]
    sources = [
        TrainingSource(url, teaches, schedules.get(_key(url), ONCE)) for url, teaches in lessons
    ]
    if entities_from and not any(any(it.weights) for it in sources if it.teaches == OF_ENTITIES):
        raise UsageError("Every file of entities has the weight 0. Give one of them more.")
    if banks and not any(source.graphs and any(source.weights) for source in sources):
        raise UsageError("Every graph bank has the weight 0. Give one of them more.")
    return sources


def _key(url: Url) -> str:
    return "-" if os.fspath(url) == "-" else str(absolute(url))


def _schedule(url: Url, given: Any) -> Weights:
    weights = given if isinstance(given, list | tuple) and given else [given]
    if not all(isinstance(it, Real) and 0 <= float(it) <= _HEAVIEST for it in weights):
        raise UsageError(
            f"The weight of {redacted(url)} must be a number from 0 to {_HEAVIEST}, or one for "
            f"each epoch, not {given!r}."
        )
    return tuple(map(float, weights))
