"""The step that finds each sentence's unlabelled tree."""

from dataclasses import dataclass

import numpy as np

from raybook.algorithms.eisner import Eisner, decode_trees, new_eisner
from raybook.algorithms.links import Links, arcs_of, select
from raybook.algorithms.tree_parts import ROOT, ends_of, find_tree_parts, links_between
from raybook.corpus.arrays import Floats, Ints
from raybook.features.parts import link_parts
from raybook.features.words import WordAttributes
from raybook.learning.feature_hashing import Features, compile_templates, hash_features
from raybook.learning.scoring import score_parts
from raybook.learning.table import Table
from raybook.parsers.tree.parts import grandparent_parts, sibling_parts
from raybook.parsers.tree.targets import TreeTarget
from raybook.steps.analysis import Analysis, Example
from raybook.steps.base import Arrays
from raybook.steps.page_model import Scorer
from raybook.steps.perceptron import Parts, learn_pages
from raybook.steps.table_step import TableStep


@dataclass(frozen=True, kw_only=True)
class TreeParser(TreeTarget, TableStep):
    """It leaves the tree's arcs and their scores in the analysis, for a labeller to go on from."""

    requires = ("candidates",)
    assigns = ("arcs", "scores")

    link_templates: tuple[str, ...]
    sibling_templates: tuple[str, ...]
    grandparent_templates: tuple[str, ...]
    cost: float  # of a wrong parent, in training

    def learn(self, example: Example, table: Table, clock: float) -> None:
        words, gold_heads = example.analysis.words, self.gold_heads(example)
        heads, dependents = ends_of(example.analysis.candidates)
        links = links_between(
            np.append(heads, gold_heads),
            np.append(dependents, np.arange(len(words))),
            words.lengths,
        )
        heads, dependents = ends_of(links)
        gold = gold_heads[dependents] == heads
        kinds: list[Parts] = []

        def enrol(features: Features, offsets: Ints) -> Floats:
            kinds.append(
                Parts(offsets, hash_features(features), np.empty((2, offsets[-1]), np.float32))
            )
            return kinds[-1].scores

        enrol(self._link_features(words, links), links.offsets)
        decoder, costs = self._decoder(words, links, enrol), np.where(gold[None], 0.0, self.cost)
        learn_pages(decoder, links, kinds, gold[None], table, self.rule(clock), costs)

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        if self.is_needless(analysis):
            return
        words, links, weights = analysis.words, analysis.candidates, self.weights(arrays)
        scores = score_parts(self._link_features(words, links), weights)[0]
        decoder = self._decoder(words, links, lambda features, _: score_parts(features, weights))
        chosen = decode_trees(decoder, links, scores) & (links.direction != ROOT)
        analysis.arcs, sources = arcs_of(select(links, chosen))
        analysis.scores = scores[chosen][sources]

    def _decoder(self, words: WordAttributes, links: Links, scores_for: Scorer) -> Eisner:
        tree_parts = find_tree_parts(links)
        siblings, grandparents = (
            scores_for(
                compile_templates(templates).over(words, parts(links, tree_parts)),
                offsets[links.offsets],
            )
            for templates, parts, offsets in (
                (self.sibling_templates, sibling_parts, tree_parts.sibling_offsets),
                (self.grandparent_templates, grandparent_parts, tree_parts.grandparent_offsets),
            )
        )
        return new_eisner(links, tree_parts, siblings, grandparents)

    def _link_features(self, words: WordAttributes, links: Links) -> Features:
        return compile_templates(self.link_templates).over(words, link_parts(words, links))
