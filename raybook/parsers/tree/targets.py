"""The trees that the steps of a tree parser learn to predict."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from raybook.algorithms.lifting import make_projective
from raybook.algorithms.spanning import NO_PARENT
from raybook.corpus.arrays import Array, offsets_after, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import ARC
from raybook.parsers.tree.conversion import Trees, trees_of
from raybook.steps.analysis import Analysis, Example, Gold
from raybook.steps.labeller import ends_in_batch

GIVEN = "given"

# Every step of a stage asks for an example's trees, in every epoch.
_CONVERTED: WeakKeyDictionary[Gold, dict[tuple[str, str], Gold]] = WeakKeyDictionary()


@dataclass(frozen=True, kw_only=True)
class TreeTarget:
    """The part of a step that says where its training trees come from."""

    conversion: str  # of graphs, or GIVEN for the input's own trees
    join: str

    def trees(self, batch: Batch) -> Trees:
        """Projective, since the decoder can be taught no others."""
        if self.conversion != GIVEN:
            return trees_of(batch, self.conversion, self.join, projective=True)
        offsets, heads = batch.offsets(), np.array(batch.flat("tree_heads"), np.int32)
        parents = [make_projective(tree) for tree in np.split(heads, offsets[1:-1])]
        return Trees(offsets, np.concatenate(parents), given_labels(batch))

    def with_trees(self, example: Example) -> Example:
        """The example with the arcs of its trees in place of those of its graphs."""
        known, key = _CONVERTED.setdefault(example.gold, {}), (self.conversion, self.join)
        if key not in known:
            batch = example.gold.batch
            known[key] = Gold(batch.replace(arcs=_arc_column(self.trees(batch))))
        return Example(example.analysis, known[key])

    def gold_heads(self, example: Example) -> Array:
        """Each word's parent, counted from the start of the batch. A root is its own."""
        words = example.analysis.words
        heads, dependents = ends_in_batch(words, self.with_trees(example).gold.arcs)
        parents = np.arange(len(words))
        parents[dependents] = heads
        return parents

    def is_needless(self, analysis: Analysis) -> bool:
        """Whether every sentence came with its tree."""
        return self.conversion == GIVEN and not analysis.batch["tree_heads"].null_count


def given_labels(batch: Batch) -> pa.Array:
    return batch.by_token("tree_labels").fill_null("_")


def _arc_column(trees: Trees) -> pa.Array:
    attached = trees.parents != NO_PARENT
    words = np.arange(len(attached), dtype=np.int32) - trees.offsets[owners_of(trees.offsets)]
    fields = [trees.parents[attached], words[attached], trees.labels.filter(attached)]
    fields += [pa.nulls(len(fields[0]), field.type) for field in list(ARC)[len(fields) :]]
    arcs = pa.StructArray.from_arrays(fields, fields=list(ARC))
    return pa.ListArray.from_arrays(offsets_after(trees.offsets, attached), arcs)
