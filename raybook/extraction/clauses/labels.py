"""DM's labels: the field of a word that each one fills, and the refusal of other schemes."""

import re
from functools import cache
from typing import Any

import numpy as np
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.corpus.batch import Batch
from raybook.errors import InputError
from raybook.extraction.clauses.lexicon import COORDINATIONS
from raybook.extraction.clauses.tree import ARC_FIELDS
from raybook.jit import routine

_LABELS = {
    "arg1_arc": "ARG1|part",
    "arg2_arc": "ARG2|than",
    "arg3_arc": "ARG3",
    "arg4": "ARG4",
    "conjunct_arc": "conj|_.+_c",
    "determines": "BV",
    "compound": "compound",
    "possesses": "poss",
    "apposed_to": "appos",
    "locates_arc": "loc",
    "subordinate_arc": "subord",
    "joins": "mwe",
    "negates": "neg",
    "modifies": r"comp(_\w+)?|discourse|(unspec_)?manner|measure|of|paren\w*|plus|temp|times",
}
_LAST_ARGUMENT, _CONJUNCT = ARC_FIELDS.index("arg4"), ARC_FIELDS.index("conjunct_arc")

# `field` is a place in `ARC_FIELDS`, or -1 for a label that DM does not have.
KIND = np.dtype((np.record, [("field", np.int32), ("coordination", np.int32)]))


def arc_kinds(batch: Batch) -> Array:
    labels = pc.dictionary_encode(batch.labels())
    names = labels.dictionary.to_pylist()
    kinds = np.array([(_field(name), COORDINATIONS.get(name, 0)) for name in names], KIND)
    by_arc = kinds.take(labels.indices.to_numpy())
    if (kinds["field"] < 0).any():
        _refuse_other_schemes(batch, by_arc["field"] < 0)
    return by_arc


def is_label(label: str) -> bool:
    return _field(label) >= 0


@cache
def _field(label: str) -> int:
    fields = (field for field, labels in _LABELS.items() if re.fullmatch(labels, label))
    return next(map(ARC_FIELDS.index, fields), -1)


def _refuse_other_schemes(batch: Batch, is_foreign: Flags) -> None:
    """Schemes share a few labels, such as `conj`, so half of a sentence's must be foreign."""
    offsets = batch.offsets("arcs")
    foreign = np.diff(offsets_of(is_foreign)[offsets])
    for sentence in np.flatnonzero((foreign > 0) & (2 * foreign >= np.diff(offsets)))[:1]:
        row = batch.slice(sentence, 1)
        labels = [label for label in row.labels().unique().to_pylist() if _field(label) < 0]
        name = row["id"][0].as_py()
        raise InputError(
            f"Events need DM graphs, but {f'sentence {name!r}' if name else 'a sentence'} has "
            f"labels of another scheme: {', '.join(labels[:4])}. Parse the sentences with a DM "
            "model first, as `raybook parse INPUT graphs.parquet` does, and take events from that."
        )


@routine
def add_arc(s: Array, cells: Array, head: int, dependent: int, kind: Any) -> None:
    """Store an arc in its head's node. Of two with one label from one word, the shorter stays.

    `cells` is the memory of `s` as a matrix, so that a field can be chosen by its number.
    """
    h, d = s[head], s[dependent]
    h.in_graph = d.in_graph = True
    if kind.field < 0 or head == dependent:
        return
    if kind.field <= _LAST_ARGUMENT:
        d.is_argument, d.is_shared = True, d.is_argument
    known = cells[head, kind.field]
    if not known or (abs(dependent - head), dependent) < (abs(known - head), known):
        cells[head, kind.field] = dependent
        if kind.field == _CONJUNCT:
            h.coordination = kind.coordination
