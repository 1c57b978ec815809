"""From a user's options to the stages that train a parser."""

from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.neural.entity_stages import TrainedBranch, new_branch, overlap_limits
from raybook.neural.entity_step import EntityTagger
from raybook.neural.heads.entities import EntityHead
from raybook.neural.stages import neural_stages
from raybook.neural.step import NetworkScorer
from raybook.neural.warm_start import Trained
from raybook.parsers.census import Census
from raybook.parsers.factory import StepFactory
from raybook.parsers.options import Options
from raybook.parsers.registry import PARSERS
from raybook.pipeline.model import Model
from raybook.steps.base import Stage
from raybook.steps.order import check_order
from raybook.storage.urls import redacted
from raybook.training.checkpoint import State


def build_stages(options: Options, bank: Batch, census: Census | None = None) -> list[Stage]:
    """The stages that train a parser on a graph bank. The last one is scored on dev."""
    factory, entry = StepFactory(options, bank, census), PARSERS[options.parser]
    if options.scorer == "neural":
        stages = neural_stages(
            factory, _trained(options.start_from) if options.start_from else None
        )
    else:
        stages = [*factory.word_stages(), *getattr(entry.module, entry.function)(factory)]
    check_order([step for stage in stages for step in stage.steps])
    return stages


def entity_state(model: Model, bank: Batch, options: Options, start: Model | None) -> State:
    """A training that adds a branch for the types of `bank` to a model, which stays frozen.

    The model's own branches stay for their other types. The new one begins as the last of `start`.
    """
    types, network = set(EntityHead().classes(bank)), model.steps[0]
    assert isinstance(network, NetworkScorer)
    kept = [it for it in model.steps if not (isinstance(it, EntityTagger) and types >= {*it.types})]
    names = ("entities", *(f"entities{number}" for number in range(2, len(kept) + 2)))
    name = next(it for it in names if it not in {step.name for step in kept})
    limits = overlap_limits(kept, model.arrays, bank)
    tagger = new_branch(
        name, network, bank, options, _last_branch(start) if start else None, limits
    )
    stages = [
        Stage("frozen", tuple(kept), epochs=0, is_frozen=True),
        Stage("entities", (tagger,), options.epochs, metric=EntityHead.name),
    ]
    return State(stages, stage=1, arrays=dict(Model.of(kept, model.arrays).arrays))


def load_network(url: str) -> Model:
    """The model of `--start-from`."""
    model = Model.load(url)
    if not isinstance(model.steps[0], NetworkScorer):
        raise UsageError(f"--start-from needs a model of --scorer neural; {redacted(url)} is none.")
    return model


def has_entities(model: Model) -> bool:
    return _last_branch(model) is not None


def _trained(url: str) -> Trained:
    model = load_network(url)
    network = model.steps[0]
    assert isinstance(network, NetworkScorer)
    return Trained(network, network.own(model.arrays))


def _last_branch(model: Model) -> TrainedBranch | None:
    taggers = [step for step in model.steps if isinstance(step, EntityTagger)]
    return TrainedBranch(taggers[-1], taggers[-1].own(model.arrays)) if taggers else None
