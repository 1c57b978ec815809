"""`raybook.train`."""

import os
from collections.abc import Sequence
from typing import Any

from raybook.cluster.train.job import run_training
from raybook.corpus.storage import Url
from raybook.parsers.options import Options


def train(
    sources: Url | Sequence[Url],
    model: Url,
    *,
    dev: Url | None = None,
    epochs: int | None = None,
    seed: int = Options.seed,
    workers: int = Options.workers,
    address: str | None = None,
    parser: str = Options.parser,
    decoder: str | None = None,
    binding: str = Options.binding,
    trees: str = Options.trees,
    companion: Url | None = None,
    dev_companion: Url | None = None,
    conversion: str = Options.conversion,
    join: str = Options.join,
    beam: int = Options.beam,
    connected: bool = Options.connected,
    system: str | None = None,
    reverse: bool = Options.reverse,
    scorer: str = Options.scorer,
    update: str | None = None,
    mixing: str = Options.mixing,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Train a parser on one or more graph banks, and store it at `model`.

    `epochs` and `decoder` are 6 and m2 by default, but 20 and m1 for the neural scorer.
    Returns the `options`, the `sources`, the `epoch` that was kept and its `dev` scores.
    """
    options = Options.given(
        parser=parser,
        decoder=decoder,
        binding=binding,
        trees=trees,
        conversion=conversion,
        join=join,
        beam=beam,
        connected=connected,
        system=system,
        reverse=reverse,
        scorer=scorer,
        update=update,
        mixing=mixing,
        epochs=epochs,
        seed=seed,
        workers=workers,
    )
    listed = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    return run_training(
        listed,
        model,
        dev,
        options,
        companion=companion,
        dev_companion=dev_companion,
        address=address,
        encoding=encoding,
    )
