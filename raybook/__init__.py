"""Semantic dependency graphs for very large corpora.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import raybook` loads neither Ray nor numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from raybook.errors import (
    InputError,
    JobError,
    LossWarning,
    ModelError,
    RaybookError,
    StorageError,
    UsageError,
)

if TYPE_CHECKING:
    from raybook.api.evaluation import evaluate
    from raybook.api.event import Event
    from raybook.api.extraction import events
    from raybook.api.graph import Arc, Graph, Mention, Quotation
    from raybook.api.parser import Parser, load
    from raybook.api.parsing import parse
    from raybook.api.queries import relations, search
    from raybook.api.reading import read
    from raybook.api.training import train
    from raybook.api.writing import write

__all__ = [
    "Arc",
    "Event",
    "Graph",
    "InputError",
    "JobError",
    "LossWarning",
    "Mention",
    "ModelError",
    "Parser",
    "Quotation",
    "RaybookError",
    "StorageError",
    "UsageError",
    "evaluate",
    "events",
    "load",
    "parse",
    "read",
    "relations",
    "search",
    "train",
    "write",
]

_API_MODULES = {
    "Arc": "graph",
    "Event": "event",
    "Graph": "graph",
    "Mention": "graph",
    "Parser": "parser",
    "Quotation": "graph",
    "evaluate": "evaluation",
    "events": "extraction",
    "load": "parser",
    "parse": "parsing",
    "read": "reading",
    "relations": "queries",
    "search": "queries",
    "train": "training",
    "write": "writing",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("raybook")
    if name not in _API_MODULES:
        raise AttributeError(f"module 'raybook' has no attribute {name!r}")
    return getattr(import_module(f"raybook.api.{_API_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
