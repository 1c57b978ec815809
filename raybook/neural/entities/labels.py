"""What a labelled sentence says of its entities, which is seldom everything.

A file teaches only the types that occur in it: where it has no entity, there may be one of another
type. And a label such as `GPE|LOC` allows any of several types.
"""

import json
from collections.abc import Iterable
from functools import cache

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Flags, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.neural.entities.crf import BEGIN, END, INSIDE, OUTSIDE, POSITIONS, SINGLE, tag_count

_NOTES = "source_graph_notes"


def alternatives(label: str) -> list[str]:
    return label.split("|")


def with_labelled_types(sentences: Batch, types: Iterable[str]) -> Batch:
    """Note in each sentence which types were looked for, since training mixes the files."""
    return sentences.replace(**{_NOTES: pa.repeat(json.dumps(sorted(types)), len(sentences))})


def labelled_types(sentences: Batch) -> list[frozenset[str]]:
    """By sentence, what `with_labelled_types` noted."""
    return list(map(_types_in, sentences[_NOTES].to_pylist()))


@cache
def _types_in(note: str) -> frozenset[str]:
    return frozenset(json.loads(note))


def allowed_tags(sentences: Batch, types: tuple[str, ...], known: tuple[str, ...] = ()) -> Flags:
    """By word and BIOES tag, whether the labels allow it. All sentences label the `known` types."""
    offsets, spans = sentences.offsets(), sentences.spans(MENTIONS)
    notes = sentences[_NOTES].dictionary_encode()
    is_labelled = _membership(map(_types_in, notes.dictionary.to_pylist()), types)
    is_labelled |= _membership([known], types)
    by_type = np.empty((offsets[-1], len(POSITIONS), len(types)), np.bool_)
    by_type[:] = ~is_labelled[np.asarray(notes.indices)[owners_of(offsets)], None]

    firsts = offsets[owners_of(spans.offsets)]
    bounds, words = ranges(firsts + spans.starts, firsts + spans.ends)
    positions = np.full(len(words), INSIDE)
    positions[bounds[:-1]] = BEGIN
    positions[bounds[1:] - 1] = np.where(np.diff(bounds) == 1, SINGLE, END)
    labels = sentences.flat(MENTIONS).field("type").dictionary_encode()
    of_label = _membership(map(alternatives, labels.dictionary.to_pylist()), types)
    by_type[words] = False
    by_type[words, positions] = of_label[np.asarray(labels.indices)[owners_of(bounds)]]

    allowed = np.ones((offsets[-1], tag_count(len(types))), np.bool_)
    allowed[words, OUTSIDE] = False
    allowed[:, OUTSIDE + 1 :] = by_type.reshape(len(allowed), -1)
    return allowed


def _membership(groups: Iterable[Iterable[str]], types: tuple[str, ...]) -> Flags:
    """By group and type."""
    rows = [[name in group for name in types] for group in groups]
    return np.array(rows, np.bool_).reshape(-1, len(types))
