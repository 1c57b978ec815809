"""Finding the column or field that a name stands for: `text` may be `Text`, `meta.url` a path."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import pyarrow as pa

ABSENT: Any = object()


@lru_cache(256)
def first_step(names: tuple[str, ...], wanted: str) -> tuple[str, str | None] | None:
    """The one of `names` that is or holds `wanted`, and the rest of the path within it."""
    dots = [place for place, letter in enumerate(wanted) if letter == "."]
    for start, rest in [(wanted, None), *((wanted[:dot], wanted[dot + 1 :]) for dot in dots)]:
        alike = [start] if start in names else [n for n in names if _key(n) == _key(start)]
        if len(alike) == 1:
            return alike[0], rest
    return None


def _key(name: str) -> str:
    return name.strip().casefold()


def value_of(row: Any, wanted: str) -> Any:
    """The value in nested dictionaries, or ABSENT."""
    if not isinstance(row, dict):
        return ABSENT
    if wanted in row:
        return row[wanted]
    if (step := first_step(tuple(row), wanted)) is None:
        return ABSENT
    name, rest = step
    return row[name] if rest is None else value_of(row[name], rest)


def path_of(fields: pa.Schema | pa.StructType, wanted: str) -> tuple[pa.Field, ...]:
    """The column, and the fields of structs within it, that lead to `wanted`; none if absent."""
    if (step := first_step(tuple(fields.names), wanted)) is None:
        return ()
    name, rest = step
    field = fields[fields.names.index(name)]
    if rest is None:
        return (field,)
    inner = path_of(field.type, rest) if pa.types.is_struct(field.type) else ()
    return inner and (field, *inner)


def leaf_names(fields: pa.Schema | pa.StructType) -> Iterator[str]:
    for field in fields:
        inner = leaf_names(field.type) if pa.types.is_struct(field.type) else ()
        yield from [f"{field.name}.{name}" for name in inner] or [field.name]
