"""What the parsers that decode noncrossing pages share: how links are scored and learned."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from raybook.algorithms.links import Links, select
from raybook.algorithms.pages import Decoder
from raybook.corpus.arrays import Flags, Floats, Ints
from raybook.features.parts import link_parts
from raybook.features.words import WordAttributes
from raybook.learning.feature_hashing import Features, compile_templates, hash_features
from raybook.learning.scoring import Weights, score_parts
from raybook.learning.table import Table
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.perceptron import Parts, learn_pages
from raybook.steps.table_step import TableStep

Scorer = Callable[[Features, Ints], Floats]


@dataclass(frozen=True, kw_only=True)
class PageModel(TableStep):
    """A step that turns candidate links into a graph of one or two pages."""

    requires = ("candidates",)
    assigns = ("arcs", "pages", "scores")

    link_templates: tuple[str, ...]
    costs: tuple[float, float]  # of a spurious and a missed link
    floor: float = -1.0  # a link that scores less on both pages never enters a chart
    slack: float = 0.25

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, links = example.analysis.words, example.analysis.candidates
        target = self._target(example.gold.links, links)
        scores = score_parts(self._link_features(words, links), Weights(table.weights, 1.0))
        link_scores = example.analysis.link_scores
        link_scores = np.zeros_like(scores) if link_scores is None else link_scores
        kept = target | (np.maximum(*(scores + link_scores)) > self.floor - self.slack)
        links, target = select(links, kept), target[kept]
        kinds: list[Parts] = []

        def enrol(features: Features, offsets: Ints) -> Floats:
            scores = np.empty((2, offsets[-1]), np.float32)
            kinds.append(Parts(offsets, hash_features(features), scores))
            return scores

        enrol(self._link_features(words, links), links.offsets)
        decoder, gold = self._decoder(words, links, enrol), self._gold_pages(links, target)
        spurious, missed = self.costs
        link_scores = np.compress(kept, link_scores[: len(gold)], axis=1)
        costs = np.where(gold, -missed, spurious) + link_scores
        learn_pages(decoder, links, kinds, gold, table, self.rule(clock), costs)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words, links, weights = analysis.words, analysis.candidates, self.weights(arrays)
        scores = score_parts(self._link_features(words, links), weights)
        if analysis.link_scores is not None:
            scores += analysis.link_scores
        kept = np.maximum(*scores) > self.floor
        links, scores = select(links, kept), np.compress(kept, scores, axis=1)
        decoder = self._decoder(words, links, lambda features, _: score_parts(features, weights))
        analysis.keep(links, self._bind(decoder, links, scores, analysis.counts), scores)

    @abstractmethod
    def _decoder(self, words: WordAttributes, links: Links, scores_for: Scorer) -> Decoder:
        """`scores_for` gets the features of each kind of larger part, and its sentence offsets."""

    @abstractmethod
    def _bind(self, decoder: Decoder, links: Links, scores: Floats, counts: Counter[str]) -> Flags:
        """The best graph, by page and link."""

    @abstractmethod
    def _target(self, gold: Links, candidates: Links) -> Flags:
        """The candidates that training aims for."""

    @abstractmethod
    def _gold_pages(self, links: Links, target: Flags) -> Flags:
        """The target by page and link, for as many pages as are learned."""

    def _link_features(self, words: WordAttributes, links: Links) -> Features:
        return compile_templates(self.link_templates).over(words, link_parts(words, links))
