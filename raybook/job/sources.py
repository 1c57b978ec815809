"""Reading a shard, and sampling a few before a cluster is put to work."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import replace
from typing import BinaryIO

from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.columns import ColumnError
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.input.reading import read_part, standard_input
from raybook.job.shards import InputShard
from raybook.storage import InputFile, join, open_file, open_planned, publish, remove

# Batches of rows, each with the URL of its file.
NamedBatches = Iterator[tuple[str, Validated]]

_STDIN = "_raybook/stdin"


def open_input(file: InputFile) -> AbstractContextManager[BinaryIO]:
    """The version that was planned, or an error by the end of the block."""
    return open_file(file.url) if file.url.endswith(_STDIN) else open_planned(file)


def read_shard(shard: InputShard, reading: Reading, notices: Notices) -> NamedBatches:
    url, name, part = shard.file.url, shard.file.name, (shard.part, shard.parts)
    if shard.kept is not None:
        reading = reading.with_kept(shard.kept)
    with open_input(shard.file) as file:
        for validated in read_part(file, url, name, reading, *part, shard.lines_before, notices):
            yield url, validated


def refuse_unusable(files: Sequence[InputFile], reading: Reading) -> Notices:
    """Fail now if the input as a whole is of no use. One bad file among others fails alone.

    Returns the notices of a first batch, such as options that have no use.
    """
    samples = dict.fromkeys([files[0], files[len(files) // 2], files[-1]])
    errors = []
    for file in samples:
        try:
            return sample(InputShard(file), reading)
        except InputError as error:
            errors.append(error)
    if len(samples) == len(files) or all(isinstance(error, ColumnError) for error in errors):
        raise errors[0]
    return Notices()


def sample(shard: InputShard, reading: Reading) -> Notices:
    notices = Notices()
    # With a filter, the first batch could take a whole file to fill.
    reading = replace(reading, columns=replace(reading.columns, lemmas=()))
    with closing(read_shard(shard, reading, notices)) as rows:  # type: ignore[type-var]
        next(rows, None)
    return notices


@contextmanager
def stored_standard_input(folder: str, is_dry: bool = False) -> Iterator[InputFile]:
    """Standard input, put for the time being where an actor on any node can read it."""
    url, digest, size = join(folder, _STDIN), hashlib.sha256(), 0
    with open(os.devnull, "wb") if is_dry else publish(url) as file:
        stream = standard_input()
        while chunk := stream.read(1 << 20):
            digest.update(chunk)
            size += file.write(chunk)
    try:
        yield InputFile(url, "stdin", size, digest.hexdigest())
    finally:
        remove([] if is_dry else [url])
