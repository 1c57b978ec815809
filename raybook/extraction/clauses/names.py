"""Words that lose their meaning inside a name: "Trinidad and Tobago", "General Motors"."""

from functools import cache
from importlib.resources import files

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, owners_of, ranges
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.documents.categorical import flags
from raybook.extraction.clauses.lexicon import AND, CAPITALISED, IN_NAME, IN_NAME_OF_THING
from raybook.jit import i64

# The words on either side of such an "and". `jobs/event_rules/fit.py` learns them.
NAME_PAIRS = files("raybook.extraction.clauses") / "name_pairs.tsv"


def mark_names(batch: Batch, forms: Array, tags: Array) -> None:
    """Add `IN_NAME` to the tags of conjunctions, and `IN_NAME_OF_THING` to those of any word."""
    spans, mentions = batch.spans(MENTIONS), batch.flat(MENTIONS)
    shifts = batch.offsets()[owners_of(spans.offsets)]
    is_name = flags(pc.equal(mentions.field("kind"), "name"))
    offsets, named = ranges((shifts + spans.starts)[is_name], (shifts + spans.ends)[is_name])
    is_thing = flags(pc.not_equal(mentions.field("type"), "PERSON"))[is_name]
    tags[named[is_thing[owners_of(offsets)]]] |= IN_NAME_OF_THING

    is_named, is_first = np.zeros((2, len(tags) + 1), np.bool_)
    is_named[named] = is_first[batch.offsets()] = True
    found = np.flatnonzero(forms & i64(AND) != 0)
    found = found[~is_first[found] & ~is_first[found + 1]]
    found = found[tags[found - 1] & i64(CAPITALISED) != 0]
    tags[found[is_named[found] | _joins_known_pair(batch, tags, found)]] |= IN_NAME


def _joins_known_pair(batch: Batch, tags: Array, conjunctions: Array) -> Flags:
    tokens = batch.flat("tokens")
    pairs = pc.binary_join_element_wise(
        tokens.take(conjunctions - 1), tokens.take(conjunctions + 1), "\t"
    )
    is_known = flags(pc.is_in(pc.utf8_lower(pairs), _pairs()))
    return is_known & (tags[conjunctions + 1] & i64(CAPITALISED) != 0)


@cache
def _pairs() -> pa.Array:
    return pa.array(NAME_PAIRS.read_text("utf-8").splitlines()[1:], pa.string())
