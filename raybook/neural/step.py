"""The step that runs the network: it tags the words, picks the tops and scores the links."""

import importlib.util
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.neural.architecture import PAGES
from raybook.neural.equalisation import equalised
from raybook.neural.forward import Network, NetworkOutput
from raybook.neural.heads.registry import WORD_HEADS
from raybook.neural.layers.dense import best_columns
from raybook.neural.pairs import links_for, page_scores
from raybook.neural.parameters import NeuralStep, Parameters
from raybook.neural.spec import NetworkSpec
from raybook.steps.analysis import Analysis, Example, ScoredArcs
from raybook.steps.base import Arrays, Learner, named
from raybook.steps.tops import choose_tops


@dataclass(frozen=True, kw_only=True)
class NetworkScorer(NetworkSpec, NeuralStep):
    uses_gpu: ClassVar[bool] = True
    calibrates: ClassVar[bool] = True
    held_out_every: ClassVar[int | None] = None

    @property
    def chunks_a_round(self) -> int:  # type: ignore[override]
        return 24 if self.pretrained else 64

    @property
    def assigns(self) -> tuple[str, ...]:
        of_words = (attribute for name in self.heads for attribute in WORD_HEADS[name].assigns)
        return ("states", "candidates", "link_scores", "scored_arcs", "tops", *of_words)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        offsets, parts, analysis.states = analysis.words.offsets, [], []
        for output in self.forward(analysis.encoded_tokens, offsets, arrays):
            parts.append(_decisions(output))
            analysis.states.append(output.states)
        found = _concatenated(parts)
        analysis.tops = choose_tops(analysis.words, np.ascontiguousarray(found.top_scores.T))
        for (name, classes), best in zip(self.heads.items(), found.classes.T, strict=True):
            WORD_HEADS[name].decode(analysis, classes, np.ascontiguousarray(best))
        ends, labels = (found.heads, found.dependents), named(self.labels, found.labels)
        analysis.scored_arcs = ScoredArcs(*ends, labels, found.arc_scores)
        by_page = page_scores(found.arc_scores, np.ascontiguousarray(found.page_scores.T))
        analysis.candidates, analysis.link_scores = links_for(*ends, by_page, offsets, self.two_way)

    def apply_trunk(self, analysis: Analysis, arrays: Arrays) -> None:
        tokens, offsets = analysis.encoded_tokens, analysis.words.offsets
        analysis.states = list(self.network(arrays).trunk(tokens, offsets))

    def forward(self, tokens: pa.Array, offsets: Array, arrays: Arrays) -> Iterator[NetworkOutput]:
        return self.network(arrays).forward(tokens, offsets, float(self.floor))

    def network(self, arrays: Arrays) -> Network:
        network: Network = self.compiled(arrays)
        return network

    def compile(self, own: Arrays) -> Network:
        return Network(self.architecture, own, residual_quantisation=self.fine_rounding)

    def parameters(self) -> Parameters:
        return self.architecture.parameters()

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays = super().finish(average, held_out)
        if not held_out or self.pretrained:  # Measuring on a transformer would take too long.
            return arrays
        sample = Batch.concatenate(example.analysis.batch for example in held_out)
        changed = equalised(self.architecture, self.own(arrays), sample)
        return arrays | {f"{self.name}.{name}": array for name, array in changed.items()}

    def learner(self) -> Learner:
        require_torch()
        from raybook.neural.torch.network_learner import NetworkLearner

        return NetworkLearner(self)


def require_torch() -> None:
    if importlib.util.find_spec("torch") is None:
        raise UsageError(
            "Training --scorer neural or --entities-from needs PyTorch, on every node. Install "
            "raybook with its `neural` extra. Parsing does not need it."
        )


class _Decisions(NamedTuple):
    heads: Ints
    dependents: Ints
    arc_scores: Floats
    page_scores: Floats  # by arc and page
    labels: Ints
    top_scores: Floats
    classes: Ints  # by word and head


def _decisions(output: NetworkOutput) -> _Decisions:
    """Only the best label and classes are kept, while their scores are still in the cache."""
    on_page = output.label_scores[:, :PAGES].copy()
    classes = np.empty((len(output.top_scores), len(output.class_scores)), np.int32)
    for place, scores in enumerate(output.class_scores.values()):
        classes[:, place] = best_columns(scores)
    labels = best_columns(output.label_scores, first=PAGES)
    arcs = output.heads, output.dependents, output.arc_scores
    return _Decisions(*arcs, on_page, labels, output.top_scores, classes)


def _concatenated(parts: Sequence[_Decisions]) -> _Decisions:
    return _Decisions(*map(np.concatenate, zip(*parts, strict=True)))
