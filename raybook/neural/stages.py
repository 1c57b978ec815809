"""The stages of the book parser with the neural scorer."""

import math
from typing import Any, NamedTuple

from raybook.corpus.arrays import Floats
from raybook.features import templates
from raybook.neural.architecture import initial_weights
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.pretrained import PretrainedEncoder, require_transformers
from raybook.neural.encoders.vocabulary import packed_vocabulary
from raybook.neural.entity_step import EntityTagger
from raybook.neural.graph_steps import ProposedLabels, ScoredBook
from raybook.neural.heads.registry import WORD_HEADS
from raybook.neural.lemmas import EndingLemmatiser, count_lemmas
from raybook.neural.spec import head_fields
from raybook.neural.step import NetworkScorer, require_torch
from raybook.neural.warm_start import Trained, warm_start
from raybook.parsers.book.step import Book
from raybook.parsers.factory import StepFactory
from raybook.steps.base import Stage, Step, inventory

KINDS = {
    "network": NetworkScorer,
    "ending_lemmatiser": EndingLemmatiser,
    "entity_tagger": EntityTagger,
    "scored_book": ScoredBook,
    "proposed_labels": ProposedLabels,
}

_MOST_LABELS = 512
_FLOOR = -2.0
_LARGE_BANK = 2_000_000  # tokens


class _Size(NamedTuple):
    width: int
    units: int
    depth: int
    drafts: int = 1
    most_pieces: int = 100_000
    most_frames: int = 256


_SIZES = {
    "tiny": _Size(32, 32, 2),
    "small": _Size(64, 64, 2, drafts=0, most_pieces=90_000, most_frames=128),
    "medium": _Size(128, 128, 2),
    "compact": _Size(128, 96, 3),
    "base": _Size(128, 128, 3),
    "large": _Size(128, 160, 3),
}
_SIZE_BY_TOKENS = {3000: "tiny", 100_000: "medium", math.inf: "large"}


def neural_stages(factory: StepFactory, start: Trained | None = None) -> list[Stage]:
    """The decoders beyond M1 score more than links. A perceptron learns those parts afterwards."""
    require_torch()
    options, labels = factory.options, ProposedLabels(name="labels")
    network = _network(factory, start)
    words: tuple[Step, ...] = (network,)
    if len(factory.bank.flat("lemmas")):
        words += (count_lemmas(factory.bank, factory.tags, factory.census),)
    if options.decoder == "m1":
        pages = ScoredBook(name="pages", binding=options.binding)
        return [Stage("parser", (*words, pages, labels), options.epochs)]
    return [
        Stage("network", words, options.epochs),
        Stage("parser", (_higher_order(factory), labels), epochs=2),
    ]


def _network(factory: StepFactory, start: Trained | None) -> NetworkScorer:
    options, bank = factory.options, factory.bank
    encoder = _pretrained(factory) if options.encoder else _pieces(factory, start)
    # Averaging evens out the workers' noise as a larger batch would, so each may step further.
    rate_scale = math.sqrt(min(options.workers, 4))
    heads = {name: head.classes(bank) for name, head in WORD_HEADS.items()}
    heads["frames"] = heads["frames"][: encoder.most_frames]
    network = NetworkScorer(
        name="network",
        **encoder.fields,
        labels=inventory(bank.labels())[:_MOST_LABELS],
        **head_fields(heads),
        two_way=factory.has_two_way_links,
        floor=_FLOOR,
        fine_rounding=False,
        seed=options.seed,
        epochs=options.epochs,
        batch_words=min(max(factory.tokens // (100 * options.workers), 32), encoder.batch_words),
        dropout=_dropout(options.epochs, factory.tokens),
        outlier_penalty=0.01,
        rate=rate_scale * 0.4 / encoder.fields["units"],
        embedding_rate=rate_scale * encoder.rate,
    )
    weights = initial_weights(network.architecture, options.seed, encoder.weights)
    if start:
        warm_start(start, network, weights, bank, factory.census.words)
    return network.starting_from(weights)


def _dropout(epochs: int, tokens: int) -> float:
    """More epochs overfit more, and a very large bank less."""
    return min(0.06 + 0.01 * epochs, 0.25) * min(math.sqrt(_LARGE_BANK / tokens), 1)


class _Encoder(NamedTuple):
    """An encoder, and the settings that suit it."""

    fields: dict[str, Any]
    rate: float
    batch_words: int
    most_frames: int
    weights: Floats | None = None


def _pieces(factory: StepFactory, start: Trained | None) -> _Encoder:
    usual = next(name for most, name in _SIZE_BY_TOKENS.items() if factory.tokens < most)
    size, known = _SIZES[factory.options.size or usual], None
    if start and isinstance(encoder := start.spec.encoder, PieceEncoder):
        if not factory.options.size:
            size = _Size(start.spec.width, start.spec.units, start.spec.depth, start.spec.drafts)
        known = encoder.vocabulary
    fields = size._asdict()
    fields["pieces"] = packed_vocabulary(factory.census, fields.pop("most_pieces"), known)
    most_frames = fields.pop("most_frames")
    return _Encoder(fields, rate=0.06, batch_words=1000, most_frames=most_frames)


def _pretrained(factory: StepFactory) -> _Encoder:
    require_transformers()
    from raybook.neural.torch.checkpoint import read_checkpoint

    assert factory.options.encoder
    described, weights = read_checkpoint(factory.options.encoder)
    layers = {"width": 192, "units": 160, "depth": 2, "drafts": 1}
    fields = {"pieces": "", "pretrained": described, **layers}
    rate = 2e-4 * (384 / max(PretrainedEncoder(described).width, 128)) ** 1.5
    return _Encoder(fields, rate, batch_words=600, most_frames=256, weights=weights)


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
