"""The stages of the noncrossing parser."""

from raybook.features import templates
from raybook.parsers.factory import StepFactory
from raybook.parsers.noncrossing.step import Noncrossing
from raybook.parsers.tree.stages import tree_stages
from raybook.steps.base import Stage

KINDS = {"noncrossing": Noncrossing}

_RATES = {"perceptron": 0.035, "passive-aggressive": 0.01}
# Passive-aggressive learning asks for a margin of only the root of the number of mistakes. With
# large costs the decoder returns graphs so wrong that they keep this margin, and learning stalls.
_COSTS = {"perceptron": (0.8, 1.2), "passive-aggressive": (0.2, 0.3)}


def noncrossing_stages(factory: StepFactory) -> list[Stage]:
    options = factory.options
    update = options.update or "passive-aggressive"
    graph = Noncrossing(
        name="graph",
        bits=factory.bits(32, most=22),
        rate=_RATES[update],
        update=update,
        connected=options.connected,
        link_templates=factory.templates("links", templates.LINKS),
        costs=_COSTS[update],
    )
    steps = (graph, factory.labeller(), factory.top_finder())
    return [*tree_stages(factory), factory.pruner_stage(), Stage("parser", steps, options.epochs)]
