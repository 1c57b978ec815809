"""`raybook.train`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from raybook.api.arguments import PATH, TEXT, Kind, check
from raybook.job.training import run_training
from raybook.parsers.options import Options
from raybook.storage import Url


def train(
    sources: Url | Sequence[Url] = (),
    model: Url | None = None,
    *,
    dev: Url | None = None,
    epochs: int | None = None,
    seed: int = Options.seed,
    workers: int = Options.workers,
    address: str | None = None,
    parser: str = Options.parser,
    decoder: str | None = None,
    binding: str | None = None,
    trees: str = Options.trees,
    companion: Url | None = None,
    dev_companion: Url | None = None,
    conversion: str | None = None,
    join: str | None = None,
    beam: int | None = None,
    connected: bool = Options.connected,
    system: str | None = None,
    reverse: bool = Options.reverse,
    scorer: str | None = None,
    update: str | None = None,
    mixing: str = Options.mixing,
    encoder: Url | None = None,
    size: str | None = None,
    start_from: Url | None = None,
    tags_from: Url | Sequence[Url] = (),
    entities_from: Url | Sequence[Url] = (),
    weights: Mapping[Url, float | Sequence[float]] | None = None,
    augment: float | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Train a parser on one or more graph banks, and store it at `model`.

    `epochs` and `decoder` are 6 and m2 by default, but 20 and m1 for the neural scorer.
    With `entities_from` and `start_from` and no `sources`, only the entities are learned.
    Returns the `options`, the `sources`, the `epoch` that was kept and its `dev` scores.
    """
    check(PATH, model=model)
    check(PATH, optional=True, dev=dev, companion=companion, dev_companion=dev_companion)
    check(PATH, optional=True, encoder=encoder, start_from=start_from)
    check(TEXT, optional=True, address=address, encoding=encoding)
    check(Kind("a dictionary", (Mapping,)), optional=True, weights=weights)
    assert model is not None
    banks, entity_files = _listed("sources", sources), _listed("entities_from", entities_from)
    options = Options.given(
        has_entities=bool(entity_files),
        has_graphs=bool(banks),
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
        encoder=encoder and os.fspath(encoder),
        size=size,
        start_from=start_from and os.fspath(start_from),
        augment=augment,
    )
    return run_training(
        banks,
        model,
        dev,
        options,
        tags_from=_listed("tags_from", tags_from),
        entities_from=entity_files,
        weights=weights,
        companion=companion,
        dev_companion=dev_companion,
        address=address,
        encoding=encoding,
    )


def _listed(argument: str, urls: Any) -> list[Url]:
    is_many = isinstance(urls, Iterable) and not isinstance(urls, str | bytes | os.PathLike)
    listed = list(urls) if is_many else [urls]
    for url in listed:
        check(PATH, optional=False, **{argument: url})
    return listed
