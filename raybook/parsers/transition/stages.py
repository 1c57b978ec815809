"""The stages of `--parser transition` and `--parser synchronous`."""

from dataclasses import replace
from typing import Any

from raybook.algorithms.links import TWO_WAY
from raybook.features import templates as usual
from raybook.learning.classifier import MOST_CLASSES
from raybook.parsers.factory import StepFactory
from raybook.parsers.transition import templates
from raybook.parsers.transition.head import HeadLabeller, planarised
from raybook.parsers.transition.step import LatentTransitions, LinearTransitions
from raybook.parsers.transition.system import GIVEN_TREES, HEAD
from raybook.parsers.transition.tree_labeller import RelationLabeller
from raybook.parsers.tree.stages import expanded, require_trees, tree_labels, tree_stages
from raybook.steps.base import Stage, Step, inventory
from raybook.steps.labeller import Labeller

KINDS = {
    "transitions": LinearTransitions,
    "latent_transitions": LatentTransitions,
    "head_labeller": HeadLabeller,
    "relation_labeller": RelationLabeller,
}

_SYSTEM = "swap-last-resort"
_RATES = {"perceptron": 0.03, "passive-aggressive": 0.01}
_MOST_PLANAR_LABELS = 256
_SMALLEST_NETWORK = 16  # bits


def transition_stages(factory: StepFactory) -> list[Stage]:
    steps = (_transitions(factory, synchronous=False), _labeller(factory), factory.top_finder())
    return [*tree_stages(factory), Stage("parser", steps, factory.options.epochs)]


def synchronous_stages(factory: StepFactory) -> list[Stage]:
    require_trees(factory.bank, "--parser synchronous", "--parser transition")
    labels, root_label = tree_labels(factory.bank, GIVEN_TREES, MOST_CLASSES)
    labeller = replace(factory.labeller(), name="relations", labels=labels)
    steps = (
        _transitions(factory, synchronous=True),
        RelationLabeller(**vars(labeller), root_label=root_label),
        _labeller(factory),
        factory.top_finder(),
    )
    return [Stage("parser", steps, factory.options.epochs)]


def _transitions(factory: StepFactory, synchronous: bool) -> Step:
    options = factory.options
    gold = planarised(factory.gold) if options.system == HEAD else factory.gold
    shared: dict[str, Any] = {
        "name": "transitions",
        "system": options.system or _SYSTEM,
        "reverse": options.reverse,
        "two_way": bool((gold.links.direction == TWO_WAY).any()),
        "synchronous": synchronous,
        "beam": options.beam,
    }
    step: LatentTransitions | LinearTransitions
    if options.scorer == "latent":
        lines = templates.LATENT_STATE + templates.LATENT_JOINT * synchronous
        paths = templates.LATENT_PATHS * (options.trees != "none")
        step = LatentTransitions(
            **shared,
            bits=max(factory.bits(16, most=22), _SMALLEST_NETWORK),
            rate=0.05,
            pair_templates=templates.LATENT_PAIRS + paths,
            state_templates=expanded(factory, lines),
        )
    else:
        update = options.update or "perceptron"
        step = LinearTransitions(
            **shared,
            bits=factory.bits(64, most=23),
            rate=_RATES[update],
            update=update,
            pair_templates=templates.of_pairs(factory.templates("links", usual.LINKS)),
            state_templates=expanded(factory, templates.STATE + templates.JOINT * synchronous),
        )
    if options.reverse:
        return replace(step, state_templates=templates.mirrored(step.state_templates))
    return step


def _labeller(factory: StepFactory) -> Labeller:
    labeller = factory.labeller()
    if factory.options.system != HEAD:
        return labeller
    labels = inventory(planarised(factory.gold).batch.labels())
    most = min(len(labeller.labels) + _MOST_PLANAR_LABELS, MOST_CLASSES)
    return HeadLabeller(**vars(replace(labeller, labels=labels[:most])))
