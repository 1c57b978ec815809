"""The "and" inside a name, which joins no two things: "Trinidad and Tobago"."""

from functools import cache
from importlib.resources import files

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.extraction.clauses.lexicon import AND, CAPITALISED
from raybook.jit import i64

# The words on either side of such an "and". `jobs/event_rules/fit.py` learns them.
NAME_PAIRS = files("raybook.extraction.clauses") / "name_pairs.tsv"


def conjunctions_in_names(batch: Batch, forms: Array, tags: Array) -> Array:
    """The tokens "and" and "&" inside a mention of a name, or between a known pair of words."""
    found = np.flatnonzero(forms[1:-1] & i64(AND)) + 1
    found = found[tags[found - 1] & i64(CAPITALISED) != 0]
    found = found[~np.isin(found, batch.offsets()) & ~np.isin(found + 1, batch.offsets())]
    if not len(found):
        return found
    tokens = batch.flat("tokens")
    pairs = pc.binary_join_element_wise(tokens.take(found - 1), tokens.take(found + 1), "\t")
    is_known = np.array(pc.is_in(pc.utf8_lower(pairs), _pairs()))

    mentions = batch.spans(MENTIONS)
    is_name = np.array(pc.equal(batch.flat(MENTIONS).field("kind"), "name").fill_null(False))
    shifts = batch.offsets()[owners_of(mentions.offsets)]
    _, named = ranges((shifts + mentions.starts)[is_name], (shifts + mentions.ends)[is_name])
    is_known &= tags[found + 1] & i64(CAPITALISED) != 0
    return found[is_known | np.isin(found, named)]


@cache
def _pairs() -> pa.Array:
    return pa.array(NAME_PAIRS.read_text("utf-8").splitlines()[1:], pa.string())
