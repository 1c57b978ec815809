"""The stages of the book parser."""

from raybook.features import templates
from raybook.parsers.book.step import Book
from raybook.parsers.factory import Workshop
from raybook.parsers.tree.recipe import tree_stages
from raybook.steps.base import Stage

_RATES = {"perceptron": 0.03, "passive-aggressive": 0.01}
# Of a spurious and a missed link. Passive-aggressive steps aim at a far smaller margin.
_COSTS = {"perceptron": (0.65, 1.35), "passive-aggressive": (0.1, 0.15)}


def book_stages(workshop: Workshop) -> list[Stage]:
    options = workshop.options
    update = options.update or "perceptron"
    pages = Book(
        name="pages",
        bits=workshop.bits(64, most=23),
        rate=_RATES[update],
        update=update,
        decoder=options.decoder,
        binding=options.binding,
        beam=options.beam,
        link_templates=workshop.templates("links", templates.LINKS),
        neighbour_templates=workshop.templates("neighbours", templates.NEIGHBOURS),
        both_side_templates=workshop.templates("both_sides", templates.BOTH_SIDES),
        triple_templates=templates.TRIPLES,
        floor=workshop.pruning.floor,
        costs=_COSTS[update],
    )
    steps = (pages, workshop.labeller(), workshop.top_finder())
    return [*tree_stages(workshop), workshop.pruner_stage(), Stage("parser", steps, options.epochs)]
