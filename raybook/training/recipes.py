"""From a user's options to the stages that train a parser."""

from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.neural.recipe import neural_stages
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


def build_stages(options: Options, bank: Batch, census: Census | None = None) -> list[Stage]:
    """The stages that train a parser on a graph bank. The last one is scored on dev."""
    factory, recipe = StepFactory(options, bank, census), PARSERS[options.parser]
    if options.scorer == "neural":
        stages = neural_stages(
            factory, _trained(options.start_from) if options.start_from else None
        )
    else:
        stages = [*factory.word_stages(), *getattr(recipe.module, recipe.function)(factory)]
    check_order([step for stage in stages for step in stage.steps])
    return stages


def _trained(url: str) -> Trained:
    model = Model.load(url)
    if not isinstance(network := model.steps[0], NetworkScorer):
        raise UsageError(f"--start-from needs a model of --scorer neural; {redacted(url)} is none.")
    return Trained(network, network.own(model.arrays))
