"""The parsers that `--parser` names. Importing this loads none of them."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Recipe(NamedTuple):
    """Where to find a parser: in `recipe.py` of a folder beside this file.

    That module has the function, which turns a `StepFactory` into a list of stages,
    and `KINDS`, the folder's step classes by the names under which models store them.
    """

    folder: str
    function: str
    options: tuple[str, ...] = ()  # those that it reads, of the ones that not every parser does

    @property
    def module(self) -> ModuleType:
        return import_module(f"raybook.parsers.{self.folder}.recipe")


_BOOK = ("trees", "decoder", "binding", "beam", "scorer", "update")
_TRANSITIONS = ("system", "reverse", "beam", "scorer", "update")

PARSERS = {
    "book": Recipe("book", "book_stages", _BOOK),
    "noncrossing": Recipe("noncrossing", "noncrossing_stages", ("trees", "connected", "update")),
    "logistic-edge": Recipe("edge", "logistic_stages", ("trees",)),
    "svm-edge": Recipe("edge", "svm_stages", ("trees",)),
    "tree": Recipe("tree", "approximation_stages", ("trees", "conversion", "join", "update")),
    "transition": Recipe("transition", "transition_stages", ("trees", *_TRANSITIONS)),
    "synchronous": Recipe("transition", "synchronous_stages", _TRANSITIONS),
}
