"""Columns with a list for each sentence, when only some of its tokens go to the parser."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Flags, Ints, owners_of
from raybook.corpus.schema import ARC


def lists(offsets: Array, values: pa.Array, missing: Array) -> pa.Array:
    return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), values, mask=pa.array(missing))


def heads_within(heads: Array, is_root: Flags, offsets: Array) -> Ints:
    """A tree for each run: of the words whose head is elsewhere, one becomes the others' head."""
    runs, heads = owners_of(offsets), heads.astype(np.int32)
    orphans = np.flatnonzero((heads < 0) | (heads >= np.diff(offsets)[runs]))
    # The sentence's own root if the run has it, or else the first such word.
    orphans = orphans[np.lexsort((~is_root[orphans], runs[orphans]))]
    roots = orphans[np.searchsorted(runs[orphans], runs[orphans])]
    heads[orphans] = np.where(orphans == roots, -1, roots - offsets[runs[roots]])
    return heads


def renumbered(values: pa.Array, renumber: Callable[[Array], Array]) -> pa.Array:
    """Token numbers, arcs or spans, under other numbers. A root's -1 stays."""
    if pa.types.is_struct(values.type):
        one, other, *rest = values.flatten()
        beyond = int(values.type != ARC)  # A span ends after its last token.
        other = renumbered(other, lambda words: renumber(words - beyond) + beyond)
        fields = [renumbered(one, renumber), other, *rest]
        return pa.StructArray.from_arrays(fields, fields=list(values.type))
    words = np.asarray(values)
    return pa.array(np.where(words < 0, words, renumber(words)), pa.int32())
