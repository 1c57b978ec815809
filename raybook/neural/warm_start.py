"""A network's first weights, taken as far as they fit from a network that is already trained."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats
from raybook.corpus.batch import Batch
from raybook.neural.architecture import DIRECTIONS, PAGES, TOP_SCORES
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.vocabulary import UNSEEN
from raybook.neural.encoding import encode_with
from raybook.neural.forward import Network
from raybook.neural.layers.recurrent import GATES
from raybook.neural.parameters import dequantised
from raybook.neural.spec import NetworkSpec

_WORDS_AT_A_TIME = 2000
_SAMPLE = 500  # sentences, on which a unit's variance is measured
_SPREAD = 0.3  # of word vectors, beside the 0.1 of pieces that start at random


class Trained(NamedTuple):
    spec: NetworkSpec
    arrays: Mapping[str, Array]


def warm_start(
    source: Trained, target: NetworkSpec, weights: Floats, bank: Batch, words: pa.Array
) -> None:
    """Fill in all of `weights` if the two differ at most by fewer units, and else the encoder's."""
    views = target.architecture.views(weights)
    shapes = {(it.pretrained, it.width, it.depth, it.drafts) for it in (source.spec, target)}
    if len(shapes) == 1 and target.units <= source.spec.units:
        _copy_weights(source.spec, _narrowed(source, target.units, bank), target, views)
    else:
        _copy_word_vectors(source, target, views["embeddings.weights"], words)


def _narrowed(source: Trained, units: int, bank: Batch) -> dict[str, Floats]:
    """With the units that move other layers most. A unit has one place in all LSTM layers."""
    architecture, before = source.spec.architecture, source.spec.units
    arrays = {name: dequantised(source.arrays, name) for name in architecture.parameters()}
    readers = [name for name in architecture.layers() if name.endswith("roles")]
    readers += [f"{direction}{level}.input" for level, direction in architecture.lstms() if level]
    use = sum(np.square(arrays[f"{name}.weights"]).sum(axis=0) for name in readers)
    effect = use * _states(source, bank).var(axis=0)
    kept = np.sort(np.argsort(-effect.reshape(2, before), kind="stable")[:, :units])
    both = np.append(kept[0], before + kept[1])
    rows = {f"draft{level}.messages": both for level in architecture.drafted_levels}
    columns = dict.fromkeys(readers, both)
    for level, direction in architecture.lstms():
        name, own = f"{direction}{level}", kept[DIRECTIONS.index(direction)]
        gates = (before * np.arange(GATES)[:, None] + own).ravel()
        rows |= {f"{name}.input": gates, f"{name}.state": gates}
        columns[f"{name}.state"] = own
    for name, chosen in rows.items():
        arrays |= {it: arrays[it][chosen] for it in (f"{name}.weights", f"{name}.biases")}
    for name, chosen in columns.items():
        arrays[f"{name}.weights"] = arrays[f"{name}.weights"][:, chosen]
    return arrays


def _states(source: Trained, bank: Batch) -> Floats:
    sample = bank.take(np.arange(0, len(bank), 1 + len(bank) // _SAMPLE))
    network, offsets = Network(source.spec.architecture, source.arrays, False), sample.offsets()
    return network.contextualise(network.encode(sample.flat("tokens"), offsets), offsets)


def _copy_weights(
    source: NetworkSpec, old: Mapping[str, Floats], target: NetworkSpec, new: Mapping[str, Floats]
) -> None:
    """A label or class that is new keeps its random row."""
    for name, values in new.items():
        layer = name.rpartition(".")[0]
        rows, known = _row_names(target, layer), _row_names(source, layer)
        if rows is None or known is None:
            values[:] = old[name]
            continue
        if layer == "embeddings":
            values[:] = 0  # A new piece added nothing until now.
        places, known_places = _shared(rows, known)
        values[places] = old[name][known_places]


def _shared(rows: Sequence[object], known: Sequence[object]) -> tuple[list[int], list[int]]:
    """Where each has the names that both have."""
    places = {row: place for place, row in enumerate(known)}
    shared = [place for place, row in enumerate(rows) if row in places]
    return shared, [places[rows[place]] for place in shared]


def _copy_word_vectors(
    source: Trained, target: NetworkSpec, table: Floats, words: pa.Array
) -> None:
    """Each word starts from the main components of what the source's encoder makes of it alone.

    Where the source has pieces too, they are projected one by one, and add up to the same.
    """
    assert isinstance(target.encoder, PieceEncoder)
    rows = target.encoder.vocabulary.rows(words)[:, 0]
    rows, firsts = np.unique(rows, return_index=True)
    words, rows = words.take(firsts[rows != UNSEEN]), rows[rows != UNSEEN]
    encode = encode_with(source.spec.encoder, source.arrays)
    parts = (words[at : at + _WORDS_AT_A_TIME] for at in range(0, len(words), _WORDS_AT_A_TIME))
    if vectors := [encode(part, np.arange(len(part) + 1, dtype=np.int32)) for part in parts]:
        centred = np.concatenate(vectors)
        centred -= centred.mean(axis=0)
        components = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, : target.width]
        projected = centred @ components
        if known := _row_names(source.spec, "embeddings"):
            places, known_places = _shared(_row_names(target, "embeddings") or (), known)
            pieces = dequantised(source.arrays, "embeddings.weights")[known_places]
            table[places, : projected.shape[1]] = pieces @ components
        else:
            table[rows, : projected.shape[1]] = projected * _SPREAD / (projected.std() + 1e-9)


def _row_names(spec: NetworkSpec, layer: str) -> Sequence[object] | None:
    """What each output of a layer stands for, where that depends on the graph bank."""
    if layer == "embeddings" and isinstance(spec.encoder, PieceEncoder):
        return [None, *spec.encoder.vocabulary.hashes.tolist()]
    if layer == "labels":
        return [*range(PAGES), *spec.labels]
    if layer == "words":
        classes = ((head, name) for head, names in spec.heads.items() for name in names)
        return [*range(TOP_SCORES), *classes]
    return None
