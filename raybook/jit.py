"""The decorators for compiled code, and when it is loaded, interpreted or compiled.

A command first interprets the kernels that the disk cache lacks, so that a small one never waits
for the compiler. Once it has used up its allowance of time for that, it compiles.
"""

import gc
import hashlib
import logging
import math
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock, Timeout
from numba.core import event

from raybook.interpreter import OutOfTimeError, allowance, interpret
from raybook.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts inside kernels, where the width of a number matters, typed as the numbers they stand for.
i64 = cast(Callable[[Any], int], np.int64)
u64 = cast(Callable[[Any], int], np.uint64)
u32 = cast(Callable[[Any], int], np.uint32)
f32 = cast(Callable[[Any], float], np.float32)

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(rb"^from (raybook[\w.]*) import", re.MULTILINE)
# The kernels of parsing and of what follows it. The tests hold them to equal results either way.
_INTERPRETABLE = re.compile(
    r"raybook\.(corpus|text|neural|documents|extraction|queries"
    r"|learning\.strings|steps\.tops|algorithms\.binding)\b"
)
_LOGGER = logging.getLogger("raybook")
# While `missing_kernels` looks for them: each kernel and signature that the cache lacks.
_missing: ContextVar[list[tuple[Any, Any]] | None] = ContextVar("missing", default=None)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    return _cached(function, nogil=True, error_model="numpy")


def writer(function: Function) -> Function:
    """A kernel that only fills in its arguments. Allocating nothing, it compiles much sooner."""
    return _cached(function, nogil=True, error_model="numpy", _nrt=False)


def _cached(function: Function, **options: Any) -> Function:
    options["no_cfunc_wrapper"] = True
    dispatcher, root = numba.njit(**options)(function), cache_root()
    if numba.config.DISABLE_JIT:
        return function
    if root is not None:
        # Each state of a module's source, and of its imports, gets its own folder.
        folder = root / _digest(function.__module__)
        dispatcher._cache = KernelCache(function, folder)
        dispatcher.compile = partial(_compile_alone, dispatcher.compile, folder / function.__name__)
    if _INTERPRETABLE.match(function.__module__):
        # numba asks this for the function to call, whenever it has none for the arguments.
        dispatcher._compile_for_args = partial(_choose, dispatcher, dispatcher._compile_for_args)
    return cast(Function, dispatcher)


def _choose(
    dispatcher: Any, load_or_compile: Callable[..., Any], *arguments: Any
) -> Callable[..., Any]:
    missing = _missing.get()
    if missing is not None or allowance.seconds > 0:
        signature, cache = tuple(map(numba.typeof, arguments)), dispatcher._cache
        if not (isinstance(cache, KernelCache) and cache.has(signature, dispatcher.targetctx)):
            if missing is not None:
                missing.append((dispatcher, signature))
            return partial(_interpret, dispatcher, load_or_compile)
    return cast(Callable[..., Any], load_or_compile(*arguments))


def _interpret(dispatcher: Any, load_or_compile: Callable[..., Any], *arguments: Any) -> Any:
    started = time.monotonic()
    try:
        return interpret(dispatcher, arguments, math.inf if _missing.get() else allowance.seconds)
    except OutOfTimeError:
        pass
    except Exception:  # Python refuses some things that numba allows.
        _LOGGER.debug("Cannot interpret %s.", dispatcher.__name__, exc_info=True)
    finally:
        allowance.seconds -= time.monotonic() - started
    return load_or_compile(*arguments)(*arguments)


def compile_together(small_task: Callable[[], object]) -> None:
    """Compile the kernels that a task needs.

    The processes of a node that do this at the same time each take different kernels.
    """
    missing = missing_kernels(small_task)
    # The later kernels of a task tend to be the larger ones.
    for dispatcher, signature in reversed(missing) if cache_root() else ():
        with suppress(Timeout):
            dispatcher.compile(signature, wait=False)
    for dispatcher, signature in missing:
        dispatcher.compile(signature)


def missing_kernels(small_task: Callable[[], object]) -> list[tuple[Any, Any]]:
    """Run a task, and list the kernels that had to be interpreted, with their signatures."""
    missing: list[tuple[Any, Any]] = []
    token = _missing.set(missing)
    try:
        small_task()
    finally:
        _missing.reset(token)
    return list(dict.fromkeys(missing))


def _compile_alone(
    load_or_compile: Callable[[Any], Any], name: Path, signature: Any, wait: bool = True
) -> Any:
    """One process on a node compiles a kernel; the others wait for it, and load the result."""
    name.parent.mkdir(exist_ok=True)
    with (
        FileLock(name.with_suffix(".lock"), blocking=wait),
        event.install_listener("numba:compile", _CompileListener()),
        _without_collection(),
    ):
        return load_or_compile(signature)


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes so many objects that looking for garbage among them slows it down."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _CompileListener(event.Listener):
    """Says, once a process, why nothing seems to happen. Loading from the cache is no event."""

    has_spoken = False

    def on_start(self, _: event.Event) -> None:
        if not _CompileListener.has_spoken:
            _CompileListener.has_spoken = True
            _LOGGER.warning("Compiling kernels. Later runs will skip this.")

    def on_end(self, _: event.Event) -> None:
        pass


def routine(function: Function) -> Function:
    """Compile a function that kernels call. It may not allocate, and so counts no references."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def inline(function: Function) -> Function:
    """Like `routine`, for a function so small that it belongs inside its caller's loop."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, **options)(function))


@cache
def cache_root() -> Path | None:
    """The first folder that may hold compiled kernels, or None where nothing is writable."""
    for folder in _cache_candidates():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is run, so another user's folder is no place for it.
        if not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid():
            return folder
    return None


def _cache_candidates() -> Iterator[Path]:
    if chosen := os.environ.get("RAYBOOK_CACHE"):
        yield Path(chosen)
    yield _PACKAGE / "__pycache__" / "kernels"
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "raybook"
    user = os.getuid() if hasattr(os, "getuid") else "user"
    yield Path(tempfile.gettempdir()) / f"raybook-kernels-{user}"


@cache
def _digest(module: str) -> str:
    """A hash of a module's source and of all raybook source that it imports, however indirectly."""
    path = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.exists() else b""
    digest = hashlib.sha256(source + repr(numba.config.BOUNDSCHECK).encode())
    for imported in _IMPORT.findall(source):
        digest.update(_digest(imported.decode()).encode())
    return digest.hexdigest()[:16]
