"""The stages of `--parser logistic-edge` and `--parser svm-edge`."""

from typing import Any

import numpy as np

from raybook.features import templates as usual
from raybook.learning.classifier import MOST_CLASSES
from raybook.parsers.edge import templates
from raybook.parsers.edge.label_scores import row_width
from raybook.parsers.edge.logistic import LogisticEdge
from raybook.parsers.edge.nodes import SingletonPruner, TopClassifier
from raybook.parsers.edge.step import EdgeModel
from raybook.parsers.edge.svm import SvmEdge, deterministic_labels
from raybook.parsers.factory import StepFactory
from raybook.parsers.tree.stages import expanded, tree_stages
from raybook.steps.base import Stage, inventory
from raybook.steps.tops import TopFinder

KINDS = {
    "singletons": SingletonPruner,
    "logistic_edge": LogisticEdge,
    "svm_edge": SvmEdge,
    "top_classifier": TopClassifier,
}

_LABEL_COVERAGE = 0.998


def logistic_stages(factory: StepFactory) -> list[Stage]:
    fields = _shared_fields(factory, (), templates.PATH_V1)
    return _stages(factory, LogisticEdge(rate=0.1, window=10, no_edge_weight=0.3, **fields))


def svm_stages(factory: StepFactory) -> list[Stage]:
    edges = SvmEdge(
        rate=0.04,
        window=30,
        costs=(0.6, 1.4),
        deterministic=deterministic_labels(factory.gold),
        **_shared_fields(factory, templates.DISTANCE_THRESHOLDS, templates.PATH_V2),
    )
    return _stages(factory, edges)


def _stages(factory: StepFactory, edges: EdgeModel) -> list[Stage]:
    singletons = SingletonPruner(
        name="singletons",
        bits=factory.bits(1, most=19),
        rate=0.5,
        templates=expanded(factory, templates.SINGLETONS),
        certainty=0.99,
    )
    return [
        *tree_stages(factory),
        Stage("singletons", (singletons,), epochs=2),
        Stage("parser", (edges, _top_classifier(factory)), factory.options.epochs),
    ]


def _shared_fields(
    factory: StepFactory, own: tuple[str, ...], paths: tuple[str, ...]
) -> dict[str, Any]:
    lines = templates.TABLE_1 + own + expanded(factory, templates.CONJUNCTIONS)
    if factory.options.trees != "none":
        lines += templates.TABLE_1_TREES + paths
    return {
        "name": "edges",
        "bits": factory.bits(16, most=22),
        "templates": lines,
        "labels": _labels(factory),
        "two_way": factory.has_two_way_links,
    }


def _labels(factory: StepFactory) -> tuple[str, ...]:
    """Every pair pays for every label, so rows are no wider than nearly all arcs need."""
    counts = np.sort(np.bincount(factory.gold.labels.indices))[::-1]
    needed = int(np.searchsorted(counts.cumsum(), _LABEL_COVERAGE * counts.sum())) + 1
    return inventory(factory.bank.labels())[: min(row_width(needed), MOST_CLASSES) - 1]


def _top_classifier(factory: StepFactory) -> TopFinder:
    if not len(factory.gold.tops.words):
        return factory.top_finder()  # which, unlike the paper's, can learn to choose none
    lines = factory.templates("tops", usual.TOPS) + templates.TOPS
    lines += templates.TOPS_TREES if factory.options.trees != "none" else ()
    return TopClassifier(name="tops", bits=factory.bits(8, most=18), rate=0.1, templates=lines)
