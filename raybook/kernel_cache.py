"""Compiled kernels on disk, a checked file for each signature.

numba's own files depend on where the source lies, and it runs whatever it finds in them.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_COMPILER = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__)
_CHECKSUM_BYTES = 32


class KernelCache(NullCache):
    """A file that is damaged counts as absent, so its kernel is compiled and stored again."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function, self._folder = function, folder

    def has(self, signature: Any, context: Any) -> bool:
        return self._path(signature, context.codegen()).exists()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own cache refreshes the whole context, which imports most of the compiler.
        rtsys.initialize(context)
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(payload).digest():
            return None
        try:
            stored_signature, parts = pickle.loads(payload)
        except (AttributeError, ImportError):  # An argument's class has moved.
            return None
        return CompileResult._rebuild(context, *parts) if stored_signature == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # Their addresses hold for this process alone.
            return
        path, payload = (
            self._path(signature, compiled.codegen),
            dumps((signature, compiled._reduce())),
        )
        temporary = path.with_suffix(f".{os.getpid()}")
        with suppress(OSError):  # On a full disk the kernel still runs.
            temporary.write_bytes(hashlib.sha256(payload).digest() + payload)
            temporary.replace(path)

    def _path(self, signature: Any, codegen: Any) -> Path:
        cells = [cell.cell_contents for cell in self._function.__closure__ or ()]
        key = repr((self._function.__qualname__, signature, codegen.magic_tuple(), _COMPILER))
        digest = hashlib.sha256(key.encode() + dumps(cells)).hexdigest()
        return self._folder / f"{self._function.__name__}-{digest[:16]}.kernel"
