"""Kernels run as Python, which on a few sentences takes far less time than compiling them.

numba computes in 64 bits where numpy keeps the narrower type. So a kernel here reads whole numbers
from arrays as int64, and its floats are float64 unless it casts them.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import CellType, CodeType, FunctionType
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_NARROW = frozenset({np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32})
_deadline: ContextVar[float] = ContextVar("deadline")
_twins: dict[Any, Callable[..., Any]] = {}
_translations: dict[FunctionType, FunctionType] = {}
_translating = threading.Lock()


@dataclass
class Allowance:
    """How much longer this process may interpret the kernels that the cache lacks."""

    seconds: float = 0.0


allowance = Allowance()


@contextmanager
def interpreting(seconds: float = 10.0) -> Iterator[None]:
    """For a command, which is soon over. A long-lived program does better to compile at once."""
    allowance.seconds = seconds
    try:
        yield
    finally:
        allowance.seconds = 0


class OutOfTimeError(Exception):
    pass


def twin_of(compiled: Any) -> Callable[[Function], Function]:
    """Marks the numpy code that stands in for an intrinsic or a kernel, with the same results."""

    def register(twin: Function) -> Function:
        _twins[compiled] = twin
        return twin

    return register


def interpret(kernel: Any, arguments: tuple[Any, ...], seconds: float) -> Any:
    """What the kernel returns. If it fails or takes longer, its arguments are left as they were."""
    originals = [(it, it.copy()) for it in _arrays(arguments) if it.flags.writeable]
    with _translating:
        function = _translated(kernel)
    _deadline.set(time.monotonic() + seconds)
    try:
        with np.errstate(all="ignore"):
            return _plain(function(*_translated(arguments)))
    except Exception:
        for array, original in originals:
            array[...] = original
        raise


class _Array(np.ndarray):
    """Every loop of a kernel reads arrays, so this is also where it is stopped."""

    def __getitem__(self, index: Any) -> Any:
        if time.monotonic() > _deadline.get():
            raise OutOfTimeError
        item = np.ndarray.__getitem__(self, index)
        return np.int64(item) if type(item) in _NARROW else item


def _translated(value: Any) -> Any:
    """An argument, a constant or a global, as an interpreted kernel sees it."""
    if isinstance(value, np.ndarray):
        return value.view(_Array)
    if isinstance(value, tuple):
        return _map_tuple(_translated, value)
    if type(value) is dict:
        return {key: _translated(item) for key, item in value.items()}
    if type(value) is float:
        return np.float64(value)
    if isinstance(value, CodeType):
        return value.replace(co_consts=_translated(value.co_consts))
    if callable(value) and value in _twins:
        return _twins[value]
    function = getattr(value, "py_func", value)
    if isinstance(function, FunctionType) and function.__module__.startswith("raybook."):
        return _translations.get(function) or _translated_function(function)
    return value


def _translated_function(function: FunctionType) -> FunctionType:
    namespace: dict[str, Any] = {}
    cells = tuple(CellType(_translated(it.cell_contents)) for it in function.__closure__ or ())
    code, defaults = _translated((function.__code__, function.__defaults__))
    # Known before its globals are translated, since they may lead back to it.
    result = _translations[function] = FunctionType(code, namespace, None, defaults, cells)
    for name in function.__globals__.keys() & set(_names(code)):
        namespace[name] = _translated(function.__globals__[name])
    return result


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _plain(value: Any) -> Any:
    """A result, as numba would give it to Python."""
    if isinstance(value, tuple):
        return _map_tuple(_plain, value)
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _arrays(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _arrays(item)


def _map_tuple(function: Callable[[Any], Any], items: tuple[Any, ...]) -> tuple[Any, ...]:
    """A named tuple keeps its class."""
    return tuple.__new__(type(items), map(function, items))
