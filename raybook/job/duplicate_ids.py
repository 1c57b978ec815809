"""Noticing rows that share an id, in bounded memory, with a bottom-k sample of the ids' hashes.

Equal ids have equal hashes, so both are in the sample or neither is. Up to `SAMPLE_SIZE` rows the
check is exact. Beyond that it finds ids that repeat often, as when every file counts from 1.
"""

from collections.abc import Iterator
from hashlib import blake2b

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array
from raybook.formats.base.notices import Notices
from raybook.job.sources import NamedBatches

SAMPLE_SIZE = 500_000
_STORED_HASHES = 8  # for each shard in the job record, to compare with input that is added later
_HASH = np.dtype(">u8")

_DUPLICATES = (
    "Some rows have the same id, so their output cannot be told apart by `id` or `doc_id`. "
    "Name a unique column with --id-column, or --keep one that tells them apart."
)


class IdSample:
    def __init__(self) -> None:
        self._file_numbers: dict[str, int] = {}
        self._hashes: list[Array] = [np.empty(0, np.uint64)]
        self._files: list[Array] = [np.empty(0, np.int32)]  # the file number of each hash
        self._size, self._largest = 0, np.iinfo(np.uint64).max
        self._with_duplicates: set[int] = set()

    def watching(self, rows: NamedBatches) -> NamedBatches:
        """The same rows, whose ids are added as they pass."""
        for url, validated in rows:
            ids = validated.batch["id"].drop_null().cast(pa.binary()).to_pylist()
            digests = b"".join([blake2b(id, digest_size=8).digest() for id in ids])
            self.add(np.frombuffer(digests, _HASH), url)
            yield url, validated

    def add(self, hashes: Array, url: str) -> None:
        hashes = hashes[hashes <= self._largest].astype(np.uint64)
        number = self._file_numbers.setdefault(url, len(self._file_numbers))
        self._hashes.append(hashes)
        self._files.append(np.full(len(hashes), number, np.int32))
        self._size += len(hashes)
        if self._size > 2 * SAMPLE_SIZE:
            self._compact()

    def add_stored(self, stored: str, url: str) -> None:
        self.add(np.frombuffer(bytes.fromhex(stored), _HASH), url)

    def hashes(self) -> Array:
        """The sample, in ascending order."""
        self._compact()
        return self._hashes[0]

    def stored(self) -> str:
        return self.hashes()[:_STORED_HASHES].astype(_HASH).tobytes().hex()

    def notices(self) -> Notices:
        notices = Notices()
        notices.update(
            {"kind": "duplicate_ids", "text": _DUPLICATES, "count": 1, "examples": [url]}
            for url in self._urls_with_duplicates()
        )
        return notices

    def _urls_with_duplicates(self) -> Iterator[str]:
        self._compact()
        return (url for url, n in self._file_numbers.items() if n in self._with_duplicates)

    def _compact(self) -> None:
        hashes, files = np.concatenate(self._hashes), np.concatenate(self._files)
        order = np.argsort(hashes)
        hashes, files = hashes[order], files[order]
        repeats = np.flatnonzero(hashes[1:] == hashes[:-1]) + 1
        self._with_duplicates.update(np.union1d(files[repeats], files[repeats - 1]).tolist())
        hashes, files = (np.delete(values, repeats)[:SAMPLE_SIZE] for values in (hashes, files))
        if len(hashes) == SAMPLE_SIZE:
            self._largest = hashes[-1]
        self._hashes, self._files, self._size = [hashes], [files], len(hashes)
