"""The probes of storage that a plan is made from. None of them changes anything."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from raybook.errors import InputError
from raybook.formats.input.parts import is_divisible, most_parts
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.job.output_folder import read_folder
from raybook.job.planning import StorageState, perhaps_deleted
from raybook.job.record import JobRecord
from raybook.job.request import Request
from raybook.job.shards import ENOUGH_SHARDS, count_parts, identity_of
from raybook.storage import (
    DanglingLinkError,
    InputFile,
    join,
    open_file,
    redacted,
    root_of,
    stat_file,
)


def probe_storage(request: Request, files: Sequence[InputFile]) -> StorageState:
    record, sizes = read_folder(request.output)
    gone = set(_gone(request, record, files))
    return StorageState(files, record, sizes, gone, dict(_limits(request, record, files)))


def _gone(request: Request, record: JobRecord, files: Sequence[InputFile]) -> Iterator[str]:
    is_same_input = redacted(record.source) == request.input != STANDARD_STREAM
    if request.prune or request.overwrite or not is_same_input:
        return
    if names := perhaps_deleted(record, files):
        root = root_of(request.input)
        for name in names:
            with suppress(DanglingLinkError):
                if stat_file(join(root, name)) is None:
                    yield name


def _limits(
    request: Request, record: JobRecord, files: Sequence[InputFile]
) -> Iterator[tuple[str, int]]:
    """Only the largest few files are opened. For the others, the name and the size decide."""
    total_bytes = sum(file.size for file in files)
    entries = () if request.overwrite else record.entries.values()
    begun = {entry["identity"] for entry in entries if entry["done"]}
    for file in files:
        if count_parts(file, total_bytes) == 1:
            continue
        if not is_divisible(file.name, request.reading):
            yield file.name, 1
        elif file.size * ENOUGH_SHARDS > total_bytes and identity_of(file) not in begun:
            try:
                with open_file(file.url) as opened:
                    most = most_parts(opened, file.name, request.reading)
            except InputError:
                most = 1  # It will fail alone, when its turn comes.
            if most is not None:
                yield file.name, most
