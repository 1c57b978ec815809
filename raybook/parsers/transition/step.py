"""The steps that derive a sentence's unlabelled graph, and with it its tree if asked to."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from raybook.algorithms.oracles import Derivations
from raybook.algorithms.spanning import NO_PARENT
from raybook.algorithms.transition_beam import Beam, BestDerivations, new_beam, room_for
from raybook.algorithms.transitions import GRAPH, TREE, new_configurations
from raybook.corpus.arrays import Array, Floats
from raybook.features.words import WordAttributes
from raybook.learning.scoring import Weights
from raybook.learning.table import Table
from raybook.parsers.options import CHOICES, WIDEST_BEAM
from raybook.parsers.transition import latent, linear
from raybook.parsers.transition.state_features import StateFeatures, state_features_of
from raybook.parsers.transition.system import TransitionSystem
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.labeller import ends_in_batch
from raybook.steps.table_step import TableStep


@dataclass(frozen=True, kw_only=True)
class _Transitions(TableStep):
    system: str
    reverse: bool
    two_way: bool
    synchronous: bool
    beam: int
    pair_templates: tuple[str, ...]
    state_templates: tuple[str, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.system not in CHOICES["system"] or not 1 <= self.beam <= WIDEST_BEAM:
            raise ValueError(f"the system {self.system} with a beam of {self.beam}")

    @property
    def assigns(self) -> tuple[str, ...]:
        return ("arcs", "pages", "scores", *["tree"] * self.synchronous)

    @cached_property
    def transition_system(self) -> TransitionSystem:
        return TransitionSystem(
            system=self.system,
            reverse=self.reverse,
            two_way=self.two_way,
            synchronous=self.synchronous,
        )

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        words, lengths = analysis.words, analysis.words.lengths
        beam, found = new_beam(self.transition_system.rules, self.beam, lengths), room_for(lengths)
        self._search(self._features(words), arrays, beam, found)
        offsets, moves = found.derivations
        derivations = Derivations(offsets, moves[: offsets[-1]])
        analysis.arcs, steps = self.transition_system.arcs(lengths, derivations, GRAPH)
        analysis.scores, analysis.pages = found.scores[steps], pa.nulls(len(steps), pa.int8())
        if self.synchronous:
            analysis.tree, _ = self.transition_system.arcs(lengths, derivations, TREE)
            parents = np.full(len(words), NO_PARENT, np.int32)
            parents[ends_in_batch(words, analysis.tree)[1]] = analysis.tree.heads
            analysis.columns["tree_heads"] = pa.ListArray.from_arrays(words.offsets, parents)

    @abstractmethod
    def _search(
        self, features: StateFeatures, arrays: Arrays, beam: Beam, found: BestDerivations
    ) -> None: ...

    def _features(self, words: WordAttributes) -> StateFeatures:
        order = self.transition_system.order(words.lengths)
        return state_features_of(words, order, self.pair_templates, self.state_templates)


class LinearTransitions(_Transitions):
    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, gold = example.analysis.words, self.transition_system.derivations(example.gold)
        features, most_moves = self._features(words), np.diff(gold.offsets).max()
        beam = new_beam(self.transition_system.rules, self.beam, words.lengths, most_moves)
        scorer = linear.new_linear(features, Weights(table.weights, 1.0))
        linear.learn(features, scorer, beam, gold, table, self.rule(clock))

    def _search(
        self, features: StateFeatures, arrays: Arrays, beam: Beam, found: BestDerivations
    ) -> None:
        linear.search(features, linear.new_linear(features, self.weights(arrays)), beam, found)


class LatentTransitions(_Transitions):
    def __post_init__(self) -> None:
        super().__post_init__()
        if 2**self.bits < latent.DENSE_CELLS + latent.UNITS:
            raise ValueError(f"a network in a table of {self.bits} bits")

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, gold = example.analysis.words, self.transition_system.derivations(example.gold)
        features, dense = self._features(words), np.empty(latent.DENSE_SHAPE, np.float32)
        states = np.diff(gold.offsets).max()
        network = latent.new_network(features, Weights(table.weights, 1.0), dense, states)
        configurations = new_configurations(self.transition_system.rules, 1, words.lengths.max())
        latent.learn(features, network, configurations, gold, table, self.rule(clock))

    def finish(self, average: Floats, held_out: Sequence[Example]) -> dict[str, Array]:
        """The dense weights are few, and every state uses them, so they stay in floats."""
        dense, rows = np.empty(latent.DENSE_SHAPE, np.float32), average.copy()
        latent.read_dense(average, dense)
        rows[: latent.DENSE_CELLS] = 0
        return super().finish(rows, held_out) | {f"{self.name}.dense": dense}

    def shapes(self) -> dict[str, tuple[str, tuple[int, ...]]]:
        return super().shapes() | {f"{self.name}.dense": ("float32", latent.DENSE_SHAPE)}

    def _search(
        self, features: StateFeatures, arrays: Arrays, beam: Beam, found: BestDerivations
    ) -> None:
        dense = arrays[f"{self.name}.dense"].copy()  # Writable, so that one kernel serves all.
        network = latent.new_network(features, self.weights(arrays), dense, beam.totals.size)
        latent.search(features, network, beam, found)
