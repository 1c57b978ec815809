"""The stages of `--parser tree`, and those that supply trees to any parser."""

import numpy as np

from raybook.algorithms.spanning import NO_PARENT
from raybook.corpus.batch import Batch
from raybook.errors import InputError
from raybook.features import templates as usual
from raybook.parsers.factory import StepFactory
from raybook.parsers.tree import templates
from raybook.parsers.tree.labellers import GraphRestorer, TreeSupplier
from raybook.parsers.tree.labels import NONE
from raybook.parsers.tree.pruner import TreePruner
from raybook.parsers.tree.step import TreeParser
from raybook.parsers.tree.targets import GIVEN, TreeTarget
from raybook.steps.base import Stage, inventory

KINDS = {
    "tree_pruner": TreePruner,
    "tree": TreeParser,
    "tree_supplier": TreeSupplier,
    "graph_restorer": GraphRestorer,
}

_RATES = {"perceptron": 0.04, "passive-aggressive": 0.01}
_SAMPLE = 8000  # sentences, enough to meet every label that is common enough to learn
_FOLDS, _MORE_FOLDS = 3, 5
_FEW_SENTENCES = 4000


def approximation_stages(factory: StepFactory) -> list[Stage]:
    options = factory.options
    target = TreeTarget(conversion=options.conversion, join=options.join)
    update = options.update or "perceptron"
    parser = TreeParser(
        name="tree",
        bits=factory.bits(64, most=23),
        rate=_RATES[update],
        update=update,
        link_templates=factory.templates("links", usual.LINKS),
        sibling_templates=expanded(factory, templates.SIBLINGS),
        grandparent_templates=expanded(factory, templates.GRANDPARENTS),
        cost=2.0,
        **vars(target),
    )
    labels, root_label = tree_labels(factory.bank, target, most=256)
    lines = factory.templates("labels", usual.LABELS) + expanded(factory, templates.MORE_LABELS)
    restorer = GraphRestorer(
        name="labels",
        bits=factory.bits(16, most=22),
        rate=0.15,
        templates=lines,
        labels=labels,
        root_label=root_label,
        **vars(target),
    )
    return [
        *tree_stages(factory),
        Stage("pruner", (_pruner(factory, "pruner", target, recall=0.99),), epochs=2),
        Stage("parser", (parser, restorer), options.epochs),
    ]


def tree_stages(factory: StepFactory) -> list[Stage]:
    """The stages after which the words have the tree that `--trees` asks for, if any."""
    options, bank = factory.options, factory.bank
    if options.trees == "none":
        return []
    conversion, folds = options.conversion, _MORE_FOLDS if len(bank) < _FEW_SENTENCES else _FOLDS
    if options.trees == GIVEN:
        require_trees(bank, "--trees given", "--trees pseudo")
        conversion, folds = GIVEN, 0
    target = TreeTarget(conversion=conversion, join=options.join)
    parser = TreeParser(
        name="guide_tree",
        bits=factory.bits(32, most=22),
        rate=_RATES["perceptron"],
        link_templates=expanded(factory, templates.FEW_LINKS),
        sibling_templates=expanded(factory, templates.SIBLINGS),
        grandparent_templates=expanded(factory, templates.GRANDPARENTS),
        cost=2.0,
        **vars(target),
    )
    labels, root_label = tree_labels(bank, target, most=64)
    supplier = TreeSupplier(
        name="guide_labels",
        bits=factory.bits(4, most=20),
        rate=0.25,
        templates=expanded(factory, templates.FEW_LABELS),
        labels=labels,
        root_label=root_label,
        **vars(target),
    )
    pruner = _pruner(factory, "guide_pruner", target, recall=0.98)
    # On little data a pruner learns its sentences by heart, and would give their trees away.
    pruner_folds = folds if len(bank) < _FEW_SENTENCES else 0
    return [
        Stage("tree pruner", (pruner,), epochs=2, folds=pruner_folds),
        Stage("trees", (parser, supplier), factory.epochs(2), folds),
    ]


def _pruner(factory: StepFactory, name: str, target: TreeTarget, recall: float) -> TreePruner:
    return TreePruner(
        name=name,
        bits=factory.bits(8, most=20),
        rate=0.3,
        templates=factory.templates("pruner", usual.PRUNER, trees=False),
        recall=recall,
        **vars(target),
    )


def expanded(factory: StepFactory, lines: tuple[str, ...]) -> tuple[str, ...]:
    kinds = factory.supertags or ["tag"]
    return tuple(dict.fromkeys(line.replace("*", kind) for line in lines for kind in kinds))


def tree_labels(bank: Batch, target: TreeTarget, most: int) -> tuple[tuple[str, ...], str]:
    """The commonest labels of words with a parent, and the commonest label of roots."""
    trees = target.trees(bank.take(np.arange(0, len(bank), 1 + len(bank) // _SAMPLE)))
    roots = trees.parents == NO_PARENT
    labels = inventory(trees.labels.filter(~roots))[:most]
    return labels or (NONE,), inventory(trees.labels.filter(roots))[0]


def require_trees(bank: Batch, option: str, instead: str) -> None:
    if missing := bank["tree_heads"].null_count:
        first = bank["id"].filter(bank["tree_heads"].is_null())[0]
        raise InputError(
            f"{option} needs a syntactic tree for each training sentence, but {missing:,} of "
            f"{len(bank):,} have none (the first has id {first}). Name a file of trees with "
            f"--companion, or use {instead}."
        )
