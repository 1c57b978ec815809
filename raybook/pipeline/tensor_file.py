"""Arrays and JSON in one versioned, checksummed safetensors file: models and checkpoints."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import safetensors.numpy
from safetensors import SafetensorError

from raybook.corpus.arrays import Array
from raybook.errors import ModelError
from raybook.storage import Url, locate, open_file, read_bytes, write_bytes
from raybook.storage.retry import with_retries

_LONGEST_HEADER = 100_000_000  # the format's own limit


class TensorFile(NamedTuple):
    metadata: dict[str, Any]
    arrays: Mapping[str, Array]


def write_tensors(url: Url, kind: str, version: int, tensors: TensorFile) -> None:
    arrays = {name: np.ascontiguousarray(array) for name, array in tensors.arrays.items()}
    envelope = {
        "format": f"raybook {kind}",
        "format_version": version,
        "checksum": _checksum(TensorFile(tensors.metadata, arrays)),
        "metadata": tensors.metadata,
    }
    # One key, because safetensors writes several in no fixed order.
    write_bytes(url, safetensors.numpy.save(arrays, {"raybook": json.dumps(envelope)}))


def read_envelope(url: Url, kind: str) -> dict[str, Any]:
    """The header alone, which tells a foreign file however large it is.

    Raises FileNotFoundError if there is no such file.
    """
    fs, path = locate(url)
    fs.invalidate_cache()
    if with_retries(lambda: fs.info(path), f"look up {url}")["type"] == "directory":
        raise ModelError(f"{url} is a folder, but a raybook {kind} is one file. Check the path.")
    with open_file(url) as file:
        size = int.from_bytes(file.read(8), "little")
        envelope = _envelope(file.read(size) if size < _LONGEST_HEADER else b"")
    if envelope.get("format") != f"raybook {kind}":
        raise ModelError(f"{url} is not a raybook {kind}, or its start is damaged. Check the path.")
    return envelope


def read_tensors(url: Url, kind: str, newest_version: int) -> TensorFile:
    """Raises FileNotFoundError if there is no such file. The arrays are read-only."""
    envelope = read_envelope(url, kind)
    if envelope.get("format_version") not in range(1, newest_version + 1):
        raise ModelError(
            f"{url} has format version {envelope.get('format_version')}, and this raybook "
            f"reads up to {newest_version}. Upgrade raybook."
        )
    data = read_bytes(url)
    damaged = ModelError(f"{url} is damaged or cut short. Copy it again.")
    try:
        # Copied, since numpy puts its own large arrays on huge pages, which speed up look-ups.
        arrays = {name: array.copy() for name, array in safetensors.numpy.load(data).items()}
        tensors = TensorFile(dict(envelope["metadata"]), arrays)
    except (SafetensorError, KeyError, TypeError, ValueError) as error:
        raise damaged from error
    if _checksum(tensors) != envelope.get("checksum"):
        raise damaged
    for array in arrays.values():
        array.flags.writeable = False
    return tensors


def _envelope(header: bytes) -> dict[str, Any]:
    try:
        return dict(json.loads(json.loads(header)["__metadata__"]["raybook"]))
    except (KeyError, TypeError, ValueError):
        return {}


def _checksum(tensors: TensorFile) -> int:
    checksum = crc32(json.dumps(tensors.metadata, sort_keys=True).encode())
    for name in sorted(tensors.arrays):
        checksum = crc32(tensors.arrays[name].data, checksum)
    return checksum
