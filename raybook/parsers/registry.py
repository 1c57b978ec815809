"""The parsers that `--parser` names. Importing this loads none of them."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class ParserEntry(NamedTuple):
    """Where to find a parser: in `stages.py` of a folder beside this file.

    That module has the function, which turns a `StepFactory` into a list of stages,
    and `KINDS`, the folder's step classes by the names under which models store them.
    """

    folder: str
    function: str
    options: tuple[str, ...] = ()  # those that it reads, of the ones that not every parser does

    @property
    def module(self) -> ModuleType:
        return import_module(f"raybook.parsers.{self.folder}.stages")


_BOOK = ("trees", "decoder", "binding", "beam", "scorer", "update")
_TRANSITIONS = ("system", "reverse", "beam", "scorer", "update")

PARSERS = {
    "book": ParserEntry("book", "book_stages", _BOOK),
    "noncrossing": ParserEntry(
        "noncrossing", "noncrossing_stages", ("trees", "connected", "update")
    ),
    "logistic-edge": ParserEntry("edge", "logistic_stages", ("trees",)),
    "svm-edge": ParserEntry("edge", "svm_stages", ("trees",)),
    "tree": ParserEntry("tree", "approximation_stages", ("trees", "conversion", "join", "update")),
    "transition": ParserEntry("transition", "transition_stages", ("trees", *_TRANSITIONS)),
    "synchronous": ParserEntry("transition", "synchronous_stages", _TRANSITIONS),
}
