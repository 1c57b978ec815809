"""The stages of the book parser with the neural scorer."""

import math

from raybook.features import templates
from raybook.parsers.book.step import Book
from raybook.parsers.factory import StepFactory
from raybook.parsers.neural.graph_steps import ProposedLabels, ScoredBook
from raybook.parsers.neural.step import NetworkScorer, require_torch
from raybook.parsers.neural.vocabulary import packed_vocabulary
from raybook.steps.base import Stage, inventory
from raybook.steps.lemmatiser import lemma_rules

KINDS = {"network": NetworkScorer, "scored_book": ScoredBook, "proposed_labels": ProposedLabels}

_MOST_FRAMES, _MOST_RULES, _MOST_LABELS = 256, 256, 512
_FLOOR = -2.0
# By the most tokens of the bank: the width, the units and the depth.
_SIZES = ((3000, (32, 32, 2)), (100_000, (128, 128, 2)), (math.inf, (128, 160, 3)))


def neural_stages(factory: StepFactory) -> list[Stage]:
    """The decoders beyond M1 score more than links. A perceptron learns those parts afterwards."""
    require_torch()
    options, network, labels = factory.options, _network(factory), ProposedLabels(name="labels")
    if options.decoder == "m1":
        pages = ScoredBook(name="pages", binding=options.binding)
        return [Stage("parser", (network, pages, labels), options.epochs)]
    return [
        Stage("network", (network,), options.epochs),
        Stage("parser", (_higher_order(factory), labels), epochs=2),
    ]


def _network(factory: StepFactory) -> NetworkScorer:
    options, bank = factory.options, factory.bank
    width, units, depth = next(sizes for most, sizes in _SIZES if factory.tokens < most)
    # Averaging evens out the workers' noise as a larger batch would, so each may step further.
    boldness = math.sqrt(min(options.workers, 4))
    return NetworkScorer(
        name="network",
        pieces=packed_vocabulary(bank.flat("tokens")),
        width=width,
        units=units,
        depth=depth,
        drafts=1,
        labels=inventory(bank.labels())[:_MOST_LABELS],
        tags=factory.tags,
        frames=inventory(bank.flat("frames"))[:_MOST_FRAMES],
        lemma_rules=inventory(lemma_rules(bank))[:_MOST_RULES],
        two_way=factory.has_two_way_links,
        floor=_FLOOR,
        seed=options.seed,
        epochs=options.epochs,
        batch_words=min(max(factory.tokens // (100 * options.workers), 32), 1000),
        dropout=min(0.06 + 0.01 * options.epochs, 0.25),
        rate=boldness * 0.4 / units,
        embedding_rate=boldness * 0.06,
    )


def _higher_order(factory: StepFactory) -> Book:
    options = factory.options
    return Book(
        name="pages",
        bits=factory.bits(2, most=20),
        rate=0.01,
        decoder=options.decoder,
        binding=options.binding,
        beam=options.beam,
        link_templates=("direction distance head.coarse dependent.coarse",),
        neighbour_templates=templates.NEIGHBOURS,
        both_side_templates=templates.BOTH_SIDES,
        triple_templates=templates.TRIPLES,
        floor=_FLOOR,
        costs=(1.0, 1.0),
    )
