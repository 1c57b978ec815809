"""The stages of the book parser."""

from raybook.features import templates
from raybook.parsers.book.step import Book
from raybook.parsers.factory import StepFactory
from raybook.parsers.tree.stages import tree_stages
from raybook.steps.base import Stage

KINDS = {"book": Book}

_RATES = {"perceptron": 0.03, "passive-aggressive": 0.01}
# Of a spurious and a missed link. Passive-aggressive steps aim at a far smaller margin.
_COSTS = {"perceptron": (0.65, 1.35), "passive-aggressive": (0.1, 0.15)}


def book_stages(factory: StepFactory) -> list[Stage]:
    options = factory.options
    update = options.update or "perceptron"
    pages = Book(
        name="pages",
        bits=factory.bits(64, most=23),
        rate=_RATES[update],
        update=update,
        decoder=options.decoder,
        binding=options.binding,
        beam=options.beam,
        link_templates=factory.templates("links", templates.LINKS),
        neighbour_templates=factory.templates("neighbours", templates.NEIGHBOURS),
        both_side_templates=factory.templates("both_sides", templates.BOTH_SIDES),
        triple_templates=templates.TRIPLES,
        floor=factory.pruning.floor,
        costs=_COSTS[update],
    )
    steps = (pages, factory.labeller(), factory.top_finder())
    return [*tree_stages(factory), factory.pruner_stage(), Stage("parser", steps, options.epochs)]
