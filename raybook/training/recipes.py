"""Which stages make up each parser."""

from collections.abc import Callable

from raybook.corpus.batch import Batch
from raybook.parsers.book.recipe import book_stages
from raybook.parsers.edge.recipe import logistic_stages, svm_stages
from raybook.parsers.factory import StepFactory
from raybook.parsers.neural.recipe import neural_stages
from raybook.parsers.noncrossing.recipe import noncrossing_stages
from raybook.parsers.options import Options
from raybook.parsers.transition.recipe import synchronous_stages, transition_stages
from raybook.parsers.tree.recipe import approximation_stages
from raybook.steps.base import Stage

_RECIPES: dict[str, Callable[[StepFactory], list[Stage]]] = {
    "book": book_stages,
    "noncrossing": noncrossing_stages,
    "logistic-edge": logistic_stages,
    "svm-edge": svm_stages,
    "tree": approximation_stages,
    "transition": transition_stages,
    "synchronous": synchronous_stages,
}


def build_stages(options: Options, bank: Batch) -> list[Stage]:
    """The stages that train a parser on a graph bank. The last one is scored on dev."""
    factory = StepFactory(options, bank)
    if options.scorer == "neural":
        return neural_stages(factory)
    return [*factory.word_stages(), *_RECIPES[options.parser](factory)]
