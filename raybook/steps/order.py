"""Checking that each step finds what it reads, before any of them runs."""

from collections.abc import Sequence
from dataclasses import fields

from raybook.features.attributes import STAND_INS, attributes_in
from raybook.learning.strings import SPELLINGS
from raybook.steps.analysis import RESULT
from raybook.steps.base import Step

# What holds a value for each candidate or each arc, and is void once those are replaced.
_ALIGNED = {"candidates": ("link_scores",), "arcs": ("labels", "pages", "scores")}


class OrderError(ValueError):
    pass


def check_order(steps: Sequence[Step]) -> None:
    """Each step must come after those that assign what it requires, and the last leave a graph."""
    assigned = set(SPELLINGS)
    stood_in: dict[str, str] = {}  # by attribute, the first step that made do with its stand-in
    for step in steps:
        for name in sorted(inputs_of(step) - assigned):
            if name not in STAND_INS:
                raise OrderError(f"the step {step.name} requires {name}, which none before assigns")
            stood_in.setdefault(name, step.name)
        for name in step.assigns:
            if name in stood_in:
                raise OrderError(
                    f"the step {stood_in[name]} is before {step.name}, but reads {name}"
                )
            assigned.difference_update(_ALIGNED.get(name, ()))
        assigned.update(step.assigns)
        if step.resets:
            assigned, stood_in = set(SPELLINGS), {}
    if missing := [name for name in RESULT if name not in assigned]:
        raise OrderError(f"no step assigns the graph's {', '.join(missing)}")


def inputs_of(step: Step) -> set[str]:
    """What it requires, and what its templates name but it does not assign itself."""
    templates = (getattr(step, it.name) for it in fields(step) if it.name.endswith("templates"))
    named = {name for lines in templates for name in attributes_in(lines)}
    return named.difference(step.assigns).union(step.requires)
