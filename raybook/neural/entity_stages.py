"""A new entity branch: its sizes, its hyperparameters and its initial weights."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Floats, Hashes, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.neural.encoders.vocabulary import commonest_pieces, packed
from raybook.neural.entities.crf import OUTSIDE, POSITIONS, tag_of
from raybook.neural.entity_step import EntityTagger
from raybook.neural.heads.entities import EntityHead, overlapped
from raybook.neural.parameters import dequantised, size_of, views_of
from raybook.neural.spec import NetworkSpec
from raybook.parsers.census import Census
from raybook.parsers.options import Options
from raybook.steps.analysis import Analysis
from raybook.steps.base import Arrays, Step

_SAMPLE = 5000  # sentences
_LOWEST_LIMIT, _LIMIT_QUANTILE, _LIMIT_MARGIN = 0.7, 0.7, 0.05
_MOST_PIECES = 200_000  # that one training adds
_OUTSIDE_BIAS = 5.0  # A branch that knows from the start that most words are O learns faster.


class TrainedBranch(NamedTuple):
    tagger: EntityTagger
    arrays: Arrays  # its own


def new_branch(
    name: str,
    trunk: NetworkSpec,
    bank: Batch,
    options: Options,
    start: TrainedBranch | None,
    limits: Mapping[str, float],
) -> EntityTagger:
    """A branch for the types of `bank`. It begins with all that fits it of `start`."""
    types, words = EntityHead().classes(bank), int(bank.offsets()[-1])
    pieces, rate_scale = _pieces(bank), math.sqrt(min(options.workers, 4))
    sizes, rivals = _sizes(trunk), list[str]()
    if start:
        known = start.tagger.architecture.encoder.vocabulary.hashes
        pieces = np.append(known, pieces[~np.isin(pieces, known)])
        sizes = {size: getattr(start.tagger, size) for size in sizes}
        rivals = [it for it in start.tagger.scored_types if it not in types]
    tagger = EntityTagger(
        name=name,
        types=types,
        rival_types=tuple(rivals),
        limits=tuple(sorted(limits.items())),
        pieces=packed(pieces),
        states=trunk.architecture.states,
        **sizes,
        epochs=options.epochs,
        batch_words=min(max(words // (100 * options.workers), 16), 2000),
        dropout=0.1,
        rate=rate_scale * 3e-3,
        embedding_rate=rate_scale * 0.03,
    )
    weights = _initial_weights(tagger, options.seed)
    if start:
        _copy_weights(start, tagger, views_of(weights, tagger.parameters()))
    return tagger.starting_from(weights)


def overlap_limits(steps: Sequence[Step], arrays: Arrays, bank: Batch) -> dict[str, float]:
    """By each type of the steps' branches: how sure a mention may be, and still give way.

    That is as sure as most of those that the bank overrules. So a type PLAYER displaces any PERSON,
    while a type DRUG displaces only doubtful ones.
    """
    taggers = [step for step in steps if isinstance(step, EntityTagger)]
    limits = {name: _LOWEST_LIMIT for tagger in taggers for name in tagger.types}
    if taggers:
        sample = bank.take(np.arange(0, len(bank), 1 + len(bank) // _SAMPLE))
        analysis = Analysis(sample)
        for step in steps:
            step.apply_trunk(analysis, arrays)
        overruled = defaultdict[str, list[float]](list)
        for name, score in overlapped(
            sample.offsets(), analysis.columns[MENTIONS], sample[MENTIONS]
        ):
            overruled[name].append(score)
        for name, scores in overruled.items():
            usual = float(np.quantile(scores, _LIMIT_QUANTILE, method="lower"))
            limits[name] = max(round(usual + _LIMIT_MARGIN, 2), _LOWEST_LIMIT)
    return limits


def _sizes(trunk: NetworkSpec) -> dict[str, int]:
    """The branch should cost a small share of its trunk."""
    if trunk.units <= 64:
        return {"piece_width": 32, "projected": 32, "units": 16, "hidden": 64}
    return {"piece_width": 32, "projected": 64, "units": 32, "hidden": 128}


def _pieces(bank: Batch) -> Hashes:
    """A name that was seen once is worth knowing, so the words of entities go before others."""
    spans, tokens = bank.spans(MENTIONS), bank.flat("tokens")
    firsts = bank.offsets()[owners_of(spans.offsets)]
    _, in_entities = ranges(firsts + spans.starts, firsts + spans.ends)
    census = Census.of(pa.concat_arrays([tokens, tokens.take(in_entities).unique()]))
    return commonest_pieces(census, least=1)[:_MOST_PIECES]


def _initial_weights(tagger: EntityTagger, seed: int) -> Floats:
    """Pieces start at zero, so that a rare one holds nothing but what it has learned."""
    weights, rng = np.zeros(size_of(tagger.parameters()), np.float32), np.random.default_rng(seed)
    views = views_of(weights, tagger.parameters())
    for name, shape in tagger.architecture.layers().items():
        views[f"{name}.weights"][:] = rng.uniform(-1, 1, shape) / math.sqrt(shape[1])
    views["tags.biases"][OUTSIDE] = _OUTSIDE_BIAS
    return weights


def _copy_weights(start: TrainedBranch, target: EntityTagger, views: dict[str, Floats]) -> None:
    old, new = start.tagger.scored_types, target.scored_types
    places = np.array([new.index(name) for name in old])
    tags = np.append(OUTSIDE, [tag_of(position, places, len(new)) for position in POSITIONS])
    for name, values in views.items():
        known = dequantised(start.arrays, name)
        if name.startswith("tags."):
            # A new type starts as the average of the old: it knows where entities begin and end.
            means = known[OUTSIDE + 1 :].reshape(len(POSITIONS), len(old), *known.shape[1:]).mean(1)
            values[OUTSIDE + 1 :] = np.repeat(means, len(new), axis=0)
            values[tags] = known
        elif known.shape[1:] == values.shape[1:]:  # Another trunk may have other states.
            values[: len(known)] = known
