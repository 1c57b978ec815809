"""The step that finds names and values, from the states that the network has left."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from raybook.corpus.arrays import Array, Floats
from raybook.corpus.schema import MENTIONS
from raybook.neural.entities.branch import Branch
from raybook.neural.entities.calibration import KNOTS, calibrated, fit_calibration
from raybook.neural.entities.crf import FoundSpans, likely_spans
from raybook.neural.entities.spec import BranchSpec
from raybook.neural.heads.entities import EntityHead, judged, merged
from raybook.neural.parameters import NeuralStep, Parameters
from raybook.neural.step import NetworkScorer, require_torch
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays, Learner, Shapes, Step

_HEAD = EntityHead()


@dataclass(frozen=True, kw_only=True)
class EntityTagger(BranchSpec, NeuralStep):
    requires = ("states",)
    assigns = ("mentions",)
    calibrates: ClassVar[bool] = True
    held_out_every: ClassVar[int | None] = 48
    chunks_a_round: ClassVar[int] = 256

    @property
    def heads(self) -> dict[str, tuple[str, ...]]:
        return {_HEAD.name: self.types}

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        spans = self._spans(analysis, self.compiled(arrays))
        scores = calibrated(spans.probabilities, arrays[f"{self.name}.calibration"])
        found = _HEAD.decode(analysis, self.types, spans._replace(probabilities=scores))
        if (earlier := analysis.columns.get(MENTIONS)) is not None:
            found = merged(analysis.words.offsets, found, earlier, self.types, dict(self.limits))
        analysis.columns[MENTIONS] = found

    def apply_trunk(self, analysis: Analysis, arrays: Arrays) -> None:
        """A later branch learns from these mentions not to take their names."""
        self.apply(analysis, arrays)

    def compile(self, own: Arrays) -> Branch:
        return Branch(self.architecture, own)

    def parameters(self) -> Parameters:
        return self.architecture.parameters()

    def shapes(self) -> Shapes:
        return super().shapes() | {f"{self.name}.calibration": ("float32", (KNOTS,))}

    def learner(self) -> Learner:
        require_torch()
        from raybook.neural.torch.entities import BranchLearner

        return BranchLearner(self)

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        arrays = super().finish(average, held_out)
        branch = self.compile({k.removeprefix(f"{self.name}."): it for k, it in arrays.items()})
        verdicts: list[tuple[float, bool]] = []
        for analysis, gold in held_out:
            found = _HEAD.decode(analysis, self.types, self._spans(analysis, branch))
            verdicts += judged(gold.batch, found)
        probabilities, is_right = np.array(verdicts, np.float32).reshape(-1, 2).T
        return arrays | {f"{self.name}.calibration": fit_calibration(probabilities, is_right > 0)}

    def _spans(self, analysis: Analysis, branch: Branch) -> FoundSpans:
        """Those of its own types, with the CRF's probabilities."""
        tokens, parts = analysis.encoded_tokens, []
        for bounds, scores in branch.forward(tokens, analysis.words.offsets, analysis.states):
            it = likely_spans(scores, bounds - bounds[0])
            parts.append(it._replace(starts=it.starts + bounds[0], ends=it.ends + bounds[0]))
        spans = FoundSpans(*map(np.concatenate, zip(*parts, strict=True)))
        return FoundSpans._make(column[spans.types < len(self.types)] for column in spans)


def branches_fit(steps: Sequence[Step]) -> bool:
    """Whether each branch reads states as wide as those of the network before it."""
    width = None
    for step in steps:
        if isinstance(step, NetworkScorer):
            width = step.architecture.states
        elif isinstance(step, EntityTagger) and step.states != width:
            return False
    return True
