"""The steps that make a labelled graph of the network's scores. They have no weights."""

from dataclasses import dataclass

import numpy as np

from raybook.algorithms.chart import new_chart
from raybook.algorithms.first_order import FirstOrder
from raybook.parsers.book.step import Binding
from raybook.steps.analysis import Analysis
from raybook.steps.base import Arrays, Step
from raybook.steps.labeller import ends_in_batch


@dataclass(frozen=True, kw_only=True)
class ScoredBook(Step):
    """Decodes each page by M1, and binds the two."""

    requires = ("candidates", "link_scores")
    assigns = ("arcs", "pages", "scores")

    binding: str
    rounds: int = 30
    first_step: float = 0.1

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        links, scores = analysis.candidates, analysis.link_scores
        assert scores is not None
        binding = Binding(self.binding, self.rounds, self.first_step)
        pages = binding.pages(FirstOrder(new_chart(links)), links, scores, analysis.counts)
        analysis.keep(links, pages, scores)


class ProposedLabels(Step):
    """Gives each chosen arc the label and the score that the network proposed it with."""

    requires = ("arcs", "scored_arcs")
    assigns = ("labels", "scores")

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        proposed, (heads, dependents) = (
            analysis.scored_arcs,
            ends_in_batch(analysis.words, analysis.arcs),
        )
        keys = proposed.heads.astype(np.int64) << 32 | proposed.dependents
        places = np.searchsorted(keys, heads.astype(np.int64) << 32 | dependents)
        analysis.labels, analysis.scores = proposed.labels.take(places), proposed.scores[places]
