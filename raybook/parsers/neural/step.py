"""The step that runs the network: it tags the words, picks the tops and scores the links."""

import importlib.util
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Floats
from raybook.errors import UsageError
from raybook.features.attributes import TAGS
from raybook.learning.averaging import Averager
from raybook.learning.network.dense import round_weights
from raybook.parsers.neural.architecture import PAGES, TOP_SCORES, initial_weights
from raybook.parsers.neural.forward import Network, NetworkOutput
from raybook.parsers.neural.pairs import links_for, page_scores
from raybook.parsers.neural.spec import NetworkSpec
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

    def starting_from(self, encoder_weights: Floats | None) -> Self:
        """They are no field: once training has begun, its checkpoint holds them."""
        self.__dict__["_encoder_weights"] = encoder_weights
        return self

    @property
    def assigns(self) -> tuple[str, ...]:
        of_words = (*TAGS * bool(self.tags), *["lemma"] * bool(self.lemma_rules))
        return ("candidates", "link_scores", "scored_arcs", "tops", *of_words)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words = analysis.words
        output = self.forward(analysis.batch.flat("tokens"), words.offsets, arrays)
        self._describe_words(analysis, output.word_scores)
        on_page, by_label = np.hsplit(output.label_scores, [PAGES])
        labels = named(self.labels, by_label.argmax(axis=1).astype(np.int32))
        analysis.scored_arcs = ScoredArcs(
            output.heads, output.dependents, labels, output.arc_scores
        )
        scores = page_scores(output.arc_scores, on_page.T)
        analysis.candidates, analysis.link_scores = links_for(
            output.heads, output.dependents, scores, words.offsets, self.two_way
        )

    def forward(self, tokens: pa.Array, offsets: Array, arrays: Arrays) -> NetworkOutput:
        return self.network(arrays).forward(tokens, offsets, float(self.floor))

    def network(self, arrays: Arrays) -> Network:
        """Laying the weights out for the kernels takes a moment, so the last result is kept."""
        known, network = self.__dict__.get("_laid_out", (None, None))
        if known is not arrays:
            own = {name.removeprefix(f"{self.name}."): arrays[name] for name in self.shapes()}
            network = Network(self.architecture, own)
            self.__dict__["_laid_out"] = (arrays, network)
        return network

    def __getstate__(self) -> dict[str, object]:
        """Workers are sent the fields alone."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def learner(self) -> Learner:
        require_torch()
        from raybook.parsers.neural.torch_learner import NetworkLearner

        return NetworkLearner(self)

    def mixing(self, snapshot: Floats | None = None) -> Averager:
        if snapshot is not None:
            return Averager.restored(snapshot, self.architecture.size)
        weights = initial_weights(
            self.architecture, self.seed, self.__dict__.get("_encoder_weights")
        )
        return Averager(weights, weights)

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for name, values in self.architecture.views(average).items():
            if values.ndim != 2:
                arrays[name] = values.copy()
            else:
                arrays[name], arrays[_scales_of(name)] = round_weights(values)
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

    def _describe_words(self, analysis: Analysis, scores: Floats) -> None:
        bounds = np.cumsum([TOP_SCORES, *self.architecture.classes[:-1]])
        as_top, by_tag, by_frame, by_rule = np.hsplit(scores, bounds)
        analysis.tops = choose_tops(analysis.words, np.ascontiguousarray(as_top.T))
        if self.tags:
            analysis.tags = _best(by_tag)
            analysis.words.set_tags(self.tags, analysis.tags)
            analysis.fill("pos", named(self.tags, analysis.tags))
        if self.frames:
            analysis.fill("frames", named(self.frames, _best(by_frame)))
        if self.lemma_rules:
            set_lemmas(analysis, self.lemma_rules, lambda: _best(by_rule))


def require_torch() -> None:
    if importlib.util.find_spec("torch") is None:
        raise UsageError(
            "Training --scorer neural needs PyTorch, on every node. Install raybook with its "
            "`neural` extra. Parsing does not need it."
        )


def _scales_of(weights: str) -> str:
    return weights.removesuffix("weights") + "scales"


def _best(scores: Floats) -> Array:
    return scores.argmax(axis=1).astype(np.int32)
