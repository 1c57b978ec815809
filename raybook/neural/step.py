"""The step that runs the network: it tags the words, picks the tops and scores the links."""

import importlib.util
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.errors import UsageError
from raybook.features.attributes import TAGS
from raybook.learning.averaging import Averager
from raybook.neural.architecture import PAGES
from raybook.neural.forward import Network, NetworkOutput
from raybook.neural.layers.dense import round_weights
from raybook.neural.pairs import links_for, page_scores
from raybook.neural.spec import NetworkSpec
from raybook.steps.analysis import Analysis, Example, ScoredArcs
from raybook.steps.base import Arrays, Learner, Shapes, TrainedStep, named
from raybook.steps.lemmatiser import set_lemmas
from raybook.steps.tops import choose_tops


@dataclass(frozen=True, kw_only=True)
class NetworkScorer(NetworkSpec, TrainedStep):
    uses_gpu: ClassVar[bool] = True

    @property
    def chunks_a_round(self) -> int:  # type: ignore[override]
        return 24 if self.pretrained else 64

    def starting_from(self, weights: Floats) -> Self:
        """They are no field: once training has begun, its checkpoint holds them."""
        self.__dict__["_first_weights"] = weights
        return self

    @property
    def assigns(self) -> tuple[str, ...]:
        of_words = (*TAGS * bool(self.tags), *["lemma"] * bool(self.lemma_rules))
        return ("candidates", "link_scores", "scored_arcs", "tops", *of_words)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        offsets = analysis.words.offsets
        parts = map(_decided, self.forward(analysis.batch.flat("tokens"), offsets, arrays))
        columns = map(np.concatenate, zip(*parts, strict=True))
        heads, dependents, scores, on_page, labels, as_top, *classes = columns
        self._describe_words(analysis, as_top, *classes)
        analysis.scored_arcs = ScoredArcs(heads, dependents, named(self.labels, labels), scores)
        analysis.candidates, analysis.link_scores = links_for(
            heads, dependents, page_scores(scores, on_page.T), offsets, self.two_way
        )

    def forward(self, tokens: pa.Array, offsets: Array, arrays: Arrays) -> Iterator[NetworkOutput]:
        return self.network(arrays).forward(tokens, offsets, float(self.floor))

    def network(self, arrays: Arrays) -> Network:
        """Laying the weights out for the kernels takes a moment, so the last result is kept."""
        known, network = self.__dict__.get("_laid_out", (None, None))
        if known is not arrays:
            network = Network(self.architecture, self.own(arrays), self.fine_rounding)
            self.__dict__["_laid_out"] = (arrays, network)
        return network

    def own(self, arrays: Arrays) -> Arrays:
        return {name.removeprefix(f"{self.name}."): arrays[name] for name in self.shapes()}

    def __getstate__(self) -> dict[str, object]:
        """Workers are sent the fields alone."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def learner(self) -> Learner:
        require_torch()
        from raybook.neural.torch.learner import NetworkLearner

        return NetworkLearner(self)

    def mixing(self, snapshot: Floats | None = None) -> Averager:
        if snapshot is not None:
            return Averager.restored(snapshot, self.architecture.size)
        weights = self.__dict__["_first_weights"]
        return Averager(weights, weights)

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for name, values in self.architecture.views(average).items():
            if values.ndim != 2:
                arrays[name] = values.copy()
            else:
                is_multiplied = name not in self.encoder.parameters()
                arrays[name], arrays[_scales_of(name)] = round_weights(values, is_multiplied)
        for array in arrays.values():
            array.flags.writeable = False  # as in a loaded model, so that kernels compile once
        return {f"{self.name}.{name}": array for name, array in arrays.items()}

    def shapes(self) -> Shapes:
        shapes: Shapes = {}
        for name, shape in self.architecture.parameters().items():
            if len(shape) != 2:
                shapes[name] = ("float32", shape)
            else:
                shapes |= {name: ("int8", shape), _scales_of(name): ("float32", shape[:1])}
        return {f"{self.name}.{name}": shape for name, shape in shapes.items()}

    def _describe_words(
        self, analysis: Analysis, as_top: Floats, tags: Ints, frames: Ints, rules: Ints
    ) -> None:
        analysis.tops = choose_tops(analysis.words, np.ascontiguousarray(as_top.T))
        if self.tags:
            analysis.tags = tags
            analysis.words.set_tags(self.tags, tags)
            analysis.fill("pos", named(self.tags, tags))
        if self.frames:
            analysis.fill("frames", named(self.frames, frames))
        if self.lemma_rules:
            set_lemmas(analysis, self.lemma_rules, lambda: rules)


def require_torch() -> None:
    if importlib.util.find_spec("torch") is None:
        raise UsageError(
            "Training --scorer neural needs PyTorch, on every node. Install raybook with its "
            "`neural` extra. Parsing does not need it."
        )


def _scales_of(weights: str) -> str:
    return weights.removesuffix("weights") + "scales"


def _decided(output: NetworkOutput) -> tuple[Array, ...]:
    """Only the best label and classes are kept, while their scores are still in the cache."""
    on_page, by_label = np.hsplit(output.label_scores, [PAGES])
    arcs = output.heads, output.dependents, output.arc_scores, on_page, _best(by_label)
    return *arcs, output.top_scores, *map(_best, output.class_scores)


def _best(scores: Floats) -> Ints:
    return (scores.argmax(axis=1) if scores.size else np.zeros(len(scores))).astype(np.int32)
