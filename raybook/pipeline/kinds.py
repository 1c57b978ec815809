"""Steps as a model or a checkpoint stores them: a kind, and the fields of its class."""

from dataclasses import asdict
from types import ModuleType
from typing import Any

from raybook.neural import stages as neural
from raybook.parsers import factory
from raybook.parsers.ensemble import steps as ensemble
from raybook.parsers.registry import PARSERS
from raybook.steps.base import Step


def collect_kinds(*modules: ModuleType) -> dict[str, type[Step]]:
    kinds: dict[str, type[Step]] = {}
    for module in modules:
        for kind, step in module.KINDS.items():
            if kinds.setdefault(kind, step) is not step:
                raise ValueError(f"The kind {kind!r} of {module.__name__} is taken. Rename it.")
    return kinds


KINDS = collect_kinds(factory, *(entry.module for entry in PARSERS.values()), neural, ensemble)
# Some stored ensembles describe a table for these steps, which have none.
_UNUSED_FIELDS = dict.fromkeys(("ballot", "vote"), ("bits", "rate", "update"))


def describe_step(step: Step) -> dict[str, Any]:
    for kind, known in KINDS.items():
        if known is type(step):
            return {"kind": kind, **asdict(step)}
    raise ValueError(f"{type(step).__name__} cannot be stored. Add it to KINDS in its stages.py.")


def step_of(kind: str, **fields: Any) -> Step:
    kept = fields.keys() - _UNUSED_FIELDS.get(kind, ())
    return KINDS[kind](**{name: _frozen(fields[name]) for name in kept})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
