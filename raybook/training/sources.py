"""From what a user names to the sources of a training."""

import os
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from raybook.errors import UsageError
from raybook.storage import Url, absolute, redacted
from raybook.training.data import ONCE, Source, Weights

_HEAVIEST = 100


def sources_of(
    banks: Sequence[Url], tags_from: Sequence[Url], weights: Mapping[Url, Any]
) -> list[Source]:
    """With `tags_from`, only those teach tags and lemmas, and only `banks` teach graphs."""
    taught, tagged = set(map(_key, banks)), set(map(_key, tags_from))
    urls = [*banks, *(url for url in tags_from if _key(url) not in taught)]
    for url in weights:
        if _key(url) not in taught | tagged:
            raise UsageError(
                f"--weight names {redacted(url) or 'no bank'}, which is not trained on. "
                "Write it as BANK=0.5, with the bank spelt as in TRAIN."
            )
    schedules = {_key(url): _schedule(url, given) for url, given in weights.items()}
    sources = [
        Source(url, key in taught, not tagged or key in tagged, schedules.get(key, ONCE))
        for url, key in zip(urls, map(_key, urls), strict=True)
    ]
    if not any(source.graphs and any(source.weights) for source in sources):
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
