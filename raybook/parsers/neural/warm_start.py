"""A network's first weights, taken as far as they fit from a network that is already trained."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats
from raybook.parsers.neural.architecture import PAGES, TOP_SCORES
from raybook.parsers.neural.encoders.pieces import PieceEncoder
from raybook.parsers.neural.encoders.vocabulary import UNSEEN
from raybook.parsers.neural.spec import NetworkSpec

_WORDS_AT_A_TIME = 2000
_SPREAD = 0.3  # of word vectors, beside the 0.1 of pieces that start at random


class Trained(NamedTuple):
    spec: NetworkSpec
    arrays: Mapping[str, Array]

    def unrounded(self, name: str) -> Floats:
        values = self.arrays[name]
        if values.ndim != 2:
            return values
        return values * self.arrays[name.removesuffix("weights") + "scales"][:, None]


def warm_start(source: Trained, target: NetworkSpec, weights: Floats, words: pa.Array) -> None:
    """Fill in all of `weights` if the two have one shape, and else the vectors of `words`."""
    views = target.architecture.views(weights)
    shapes = (
        (it.pretrained, it.width, it.units, it.depth, it.drafts) for it in (source.spec, target)
    )
    if len(set(shapes)) == 1:
        _copy_weights(source, target, views)
    else:
        _copy_word_vectors(source, target, views["embeddings.weights"], words)


def _copy_weights(source: Trained, target: NetworkSpec, new: Mapping[str, Floats]) -> None:
    """A label or class that is new keeps its random row."""
    for name, values in new.items():
        layer = name.rpartition(".")[0]
        rows, known = _row_names(target, layer), _row_names(source.spec, layer)
        if rows is None or known is None:
            values[:] = source.unrounded(name)
            continue
        places = {row: place for place, row in enumerate(known)}
        shared = [(place, places[row]) for place, row in enumerate(rows) if row in places]
        if layer == "embeddings":
            values[:] = 0  # A new piece added nothing until now.
        values[[to for to, _ in shared]] = source.unrounded(name)[[place for _, place in shared]]


def _copy_word_vectors(
    source: Trained, target: NetworkSpec, table: Floats, words: pa.Array
) -> None:
    """Each word starts from the main components of what the source's encoder makes of it alone."""
    assert isinstance(target.encoder, PieceEncoder)
    rows = target.encoder.vocabulary.rows(words)[:, 0]
    rows, firsts = np.unique(rows, return_index=True)
    words, rows = words.take(firsts[rows != UNSEEN]), rows[rows != UNSEEN]
    encode = source.spec.encoder.for_parsing(source.arrays)
    parts = (words[at : at + _WORDS_AT_A_TIME] for at in range(0, len(words), _WORDS_AT_A_TIME))
    if vectors := [encode(part, np.arange(len(part) + 1, dtype=np.int32)) for part in parts]:
        centred = np.concatenate(vectors)
        centred -= centred.mean(axis=0)
        components = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, : target.width]
        projected = centred @ components
        table[rows, : projected.shape[1]] = projected * _SPREAD / (projected.std() + 1e-9)


def _row_names(spec: NetworkSpec, layer: str) -> Sequence[object] | None:
    """What each output of a layer stands for, where that depends on the graph bank."""
    if layer == "embeddings" and isinstance(spec.encoder, PieceEncoder):
        return [None, *spec.encoder.vocabulary.hashes.tolist()]
    if layer == "labels":
        return [*range(PAGES), *spec.labels]
    if layer == "words":
        kinds = enumerate((spec.tags, spec.frames, spec.lemma_rules))
        return [*range(TOP_SCORES), *((kind, name) for kind, names in kinds for name in names)]
    return None
