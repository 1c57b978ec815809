"""The prescan: what must be known of other shards before one is parsed.

Rows are named by their line, so a part of a text file needs the number of lines before it. And
kept columns get one type in all shards, which only a look at all of them can give.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from raybook.errors import InputError
from raybook.formats.base.kept import widest
from raybook.formats.base.source import Reading
from raybook.formats.input.parts import count_lines, needs_line_numbers
from raybook.formats.input.reading import kept_schema
from raybook.job.shards import LARGEST_SHARD_BYTES, InputShard
from raybook.job.sources import open_input, sample
from raybook.storage import InputFile, open_file


class Prescan(NamedTuple):
    lines: int
    kept: pa.Schema | None


def shards_to_prescan(
    shards: Sequence[InputShard], pending: Sequence[InputShard], reading: Reading
) -> list[InputShard]:
    last_part = {s.file.name: s.part for s in pending if _is_numbered(s, reading)}
    with_kept = set(pending) if reading.columns.keep else ()
    return [s for s in shards if s in with_kept or s.part < last_part.get(s.file.name, 0)]


def prescan_shard(shard: InputShard, reading: Reading) -> Prescan:
    name, part, lines, kept = shard.file.name, (shard.part, shard.parts), 0, None
    with open_input(shard.file) as file:
        if _is_numbered(shard, reading):
            lines = count_lines(file, name, reading, *part)
        if reading.columns.keep:
            file.seek(0)
            kept = kept_schema(file, shard.file.url, name, reading, *part)
    return Prescan(lines, kept)


def widest_kept(
    prescans: Mapping[InputShard, Prescan], reading: Reading, *others: pa.Schema
) -> pa.Schema | None:
    """The types that hold every value. A column that no shard has is a ColumnError."""
    schemas = [
        *others,
        *(prescan.kept for prescan in prescans.values() if prescan.kept is not None),
    ]
    if not schemas:
        return None
    kept = widest(schemas)
    if not set(reading.columns.keep).issubset(kept.names):
        sample(replace(next(iter(prescans)), kept=kept), reading)  # The reader words the error.
    return kept


def refuse_missing_kept(files: Sequence[InputFile], reading: Reading) -> None:
    """A misspelt name should fail before Ray starts, if the input is small enough to tell."""
    if sum(file.size for file in files) > LARGEST_SHARD_BYTES:
        return
    missing, prescans = set(reading.columns.keep), {}
    for shard in map(InputShard, files):
        if not missing:
            return
        with suppress(InputError):  # It will fail alone, when its turn comes.
            prescans[shard] = prescan = prescan_shard(shard, reading)
            missing.difference_update(prescan.kept.names if prescan.kept else ())
    widest_kept(prescans, reading)


def read_schema(url: str) -> pa.Schema:
    """The schema of a finished shard, with its metadata."""
    with open_file(url) as file:
        try:
            return pq.read_schema(file)
        except pa.ArrowException as error:
            raise InputError(f"{url} is damaged ({error}). Delete it, and run again.") from error


def kept_in_output(schema: pa.Schema, reading: Reading) -> pa.Schema:
    return widest([pa.schema(field for field in schema if field.name in reading.columns.keep)])


def with_prescans(
    shards: Sequence[InputShard], prescans: Mapping[InputShard, Prescan], kept: pa.Schema | None
) -> Iterable[InputShard]:
    """All the shards of a job, in order, with what the prescans say."""
    lines: Counter[str] = Counter()
    for shard in shards:
        yield replace(shard, lines_before=lines[shard.file.name], kept=kept)
        if shard in prescans:
            lines[shard.file.name] += prescans[shard].lines


def _is_numbered(shard: InputShard, reading: Reading) -> bool:
    return shard.parts > 1 and needs_line_numbers(shard.file.name, reading)
