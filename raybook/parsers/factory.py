"""The steps that parsers share, each sized to the graph bank."""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.algorithms.links import TWO_WAY, Links
from raybook.corpus.batch import Batch
from raybook.features import templates
from raybook.learning.classifier import MOST_CLASSES
from raybook.parsers.census import Census
from raybook.parsers.options import Options
from raybook.steps.analysis import Gold
from raybook.steps.base import Stage, inventory, numbers_in
from raybook.steps.labeller import Labeller
from raybook.steps.lemmatiser import Lemmatiser, lemma_rules
from raybook.steps.length_dictionary import LengthDictionary, learn_length_dictionary
from raybook.steps.pruner import Pruner
from raybook.steps.supertags import FramePredictor, ValencyPredictor, valencies
from raybook.steps.table_step import SMALLEST_TABLE
from raybook.steps.tagger import Tagger
from raybook.steps.tops import TopFinder
from raybook.steps.word_classifier import classes_by_tag

KINDS = {
    "tagger": Tagger,
    "lemmatiser": Lemmatiser,
    "frames": FramePredictor,
    "valencies": ValencyPredictor,
    "pruner": Pruner,
    "labeller": Labeller,
    "tops": TopFinder,
}

_MOST_TAGS = 256
_TINY_BANK, _SMALL_BANK = 3000, 100_000  # tokens


class Pruning(NamedTuple):
    recall: float  # of the pruner
    floor: float  # for a link's own score


# Scores learned from little data are less sure, and who asks for trees wants accuracy first.
_TIGHT, _MODERATE, _LOOSE = Pruning(0.975, -0.8), Pruning(0.985, -1.0), Pruning(0.995, -1.5)


class StepFactory:
    def __init__(self, options: Options, bank: Batch, census: Census | None = None) -> None:
        """With a `census` of the whole graph bank, `bank` may be a sample."""
        self.options, self.bank, self.gold = options, bank, Gold(bank)
        self.census = census or Census.of(bank.flat("tokens"))
        self.tokens = self.census.tokens
        self.has_frames = len(bank.flat("frames")) > 0
        self.is_small = self.tokens < _SMALL_BANK
        self.pruning = _TIGHT if options.trees == "none" else _MODERATE
        self.pruning = _LOOSE if self.is_small else self.pruning
        self.tags = inventory(bank.flat("pos"))[:_MOST_TAGS]
        self.supertags = ["frame", "valency"] if self.has_frames else ["valency"]
        if self.tokens < _TINY_BANK:
            self.supertags = []  # They would be noise.

    @property
    def has_two_way_links(self) -> bool:
        return bool((self.gold.links.direction == TWO_WAY).any())

    def bits(self, cells_per_token: float, most: int) -> int:
        return min(max(round(math.log2(cells_per_token * self.tokens)), SMALLEST_TABLE), most)

    def epochs(self, usual: int) -> int:
        """A small bank needs more passes to make as many updates."""
        return usual + 3 * self.is_small

    def templates(self, name: str, usual: tuple[str, ...], trees: bool = True) -> tuple[str, ...]:
        """A set of templates, with those for the supertags and the tree that this parser has."""
        marked = templates.WITH_SUPERTAGS.get(name, ())
        usual += tuple(line.replace("*", kind) for kind in self.supertags for line in marked)
        with_trees = trees and self.options.trees != "none"
        return usual + (templates.WITH_TREES.get(name, ()) if with_trees else ())

    def word_stages(self) -> list[Stage]:
        """What every parser starts with: tags, lemmas and supertags."""
        stages = []
        if self.tags:
            tagger = Tagger(
                name="tagger",
                bits=self.bits(2, most=21),
                rate=0.3,
                templates=templates.TAGS,
                tags=self.tags,
            )
            stages.append(Stage("tagger", (tagger,), self.epochs(3), folds=3))
        if len(self.bank.flat("lemmas")):
            lemmatiser = Lemmatiser(
                name="lemmatiser",
                bits=self.bits(0.5, most=19),
                rate=0.6,
                templates=templates.LEMMAS,
                classes=self._classes(lemma_rules(self.bank)),
            )
            stages.append(Stage("lemmas", (lemmatiser,), self.epochs(2)))
        kinds = {
            "frame": (FramePredictor, self.bank.by_token("frames")),
            "valency": (ValencyPredictor, valencies(self.gold)),
        }
        supertaggers = tuple(
            kind(
                name=name,
                bits=self.bits(4, most=21),
                rate=0.2,
                templates=templates.SUPERTAGS,
                classes=self._classes(answers),
            )
            for name, (kind, answers) in kinds.items()
            if name in self.supertags or (name == "frame" and self.has_frames)
        )
        if supertaggers:
            folds = 8 if self.is_small else 3
            stages.append(Stage("supertags", supertaggers, self.epochs(2), folds))
        return stages

    def pruner_stage(self) -> Stage:
        pruner = Pruner(
            name="pruner",
            bits=self.bits(8, most=20),
            rate=0.3,
            templates=self.templates("pruner", templates.PRUNER),
            recall=self.pruning.recall,
            reach=self.length_dictionary(self.gold.links),
            two_way=self.has_two_way_links,
        )
        # On little data a pruner learns its sentences by heart, and the parser would trust it.
        return Stage("pruner", (pruner,), epochs=2, folds=4 * self.is_small)

    def length_dictionary(self, graphs: Links) -> LengthDictionary:
        tags = np.maximum(numbers_in(self.tags, self.bank.by_token("pos")), 0)
        return learn_length_dictionary(graphs, tags, len(self.tags) or 1)

    def labeller(self) -> Labeller:
        return Labeller(
            name="labels",
            bits=self.bits(64, most=21),
            rate=0.3 if self.is_small else 0.15,
            templates=self.templates("labels", templates.LABELS),
            labels=inventory(self.bank.labels())[:MOST_CLASSES],
        )

    def top_finder(self) -> TopFinder:
        lines = self.templates("tops", templates.TOPS)
        return TopFinder(name="tops", bits=self.bits(8, most=18), rate=0.03, templates=lines)

    def _classes(self, answers: pa.Array) -> tuple[tuple[str, ...], ...]:
        return classes_by_tag(self.bank, self.tags, answers, most=64)
