"""The columns `event_id` and `parent_id`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, offsets_of
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.tree import CONJUNCT
from raybook.extraction.events.slots import Construction


def keys(sentence_ids: pa.Array, trees: ClauseTrees, rows: Array) -> dict[str, pa.Array]:
    """A row's key is its sentence's id and its number in that sentence, as in `letter-3-e0`."""
    sentences = rows["sentence"].copy()
    firsts = offsets_of(np.bincount(sentences, minlength=len(sentence_ids)))
    numbers = pa.array(np.arange(len(rows)) - firsts[sentences]).cast(pa.string())
    prefixes = pc.binary_join_element_wise(sentence_ids, "e", "-").fill_null("e")
    ids = pc.binary_join_element_wise(prefixes.take(sentences), numbers, "")
    parents = _parents(trees, rows)
    return {"event_id": ids, "parent_id": ids.take(pa.array(parents, mask=parents < 0))}


def _parents(trees: ClauseTrees, rows: Array) -> Array:
    """For each row, the first row of the nearest predicate above it in the tree, or -1."""
    starts = trees.starts[rows["sentence"]]
    places = starts + rows["word"]
    own = np.flatnonzero(rows["predicate"] * (rows["construction"] != Construction.POSSESSIVE))
    first_row = np.full(len(trees.words), -1)
    predicates, firsts = np.unique(places[own], return_index=True)
    first_row[predicates] = own[firsts]

    parents, searching = np.full(len(rows), -1), np.arange(len(rows))
    while len(searching):
        heads, relations = trees.words["head"][places], trees.words["relation"][places]
        places = starts[searching] + heads
        # A conjunct stands beside the first one, not under it.
        parents[searching] = np.where(relations == CONJUNCT, -1, first_row[places])
        goes_on = (heads > 0) & (parents[searching] < 0)
        searching, places = searching[goes_on], places[goes_on]
    return parents
