"""What must be known of other shards before one is parsed.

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
from raybook.job.shards import LARGEST_SHARD_BYTES, Shard
from raybook.job.sources import open_input, sample
from raybook.storage import InputFile, open_file


class Survey(NamedTuple):
    lines: int
    kept: pa.Schema | None


def to_survey(shards: Sequence[Shard], pending: Sequence[Shard], reading: Reading) -> list[Shard]:
    last_part = {s.file.name: s.part for s in pending if _is_numbered(s, reading)}
    with_kept = set(pending) if reading.columns.keep else ()
    return [s for s in shards if s in with_kept or s.part < last_part.get(s.file.name, 0)]


def survey_shard(shard: Shard, reading: Reading) -> Survey:
    name, part, lines, kept = shard.file.name, (shard.part, shard.parts), 0, None
    with open_input(shard.file) as file:
        if _is_numbered(shard, reading):
            lines = count_lines(file, name, reading, *part)
        if reading.columns.keep:
            file.seek(0)
            kept = kept_schema(file, shard.file.url, name, reading, *part)
    return Survey(lines, kept)


def widest_kept(
    surveys: Mapping[Shard, Survey], reading: Reading, *others: pa.Schema
) -> pa.Schema | None:
    """The types that hold every value. A column that no shard has is a ColumnError."""
    schemas = [*others, *(survey.kept for survey in surveys.values() if survey.kept is not None)]
    if not schemas:
        return None
    kept = widest(schemas)
    if not set(reading.columns.keep).issubset(kept.names):
        sample(replace(next(iter(surveys)), kept=kept), reading)  # The reader words the error.
    return kept


def refuse_missing_kept(files: Sequence[InputFile], reading: Reading) -> None:
    """A misspelt name should fail before Ray starts, if the input is small enough to tell."""
    if sum(file.size for file in files) > LARGEST_SHARD_BYTES:
        return
    missing, surveys = set(reading.columns.keep), {}
    for shard in map(Shard, files):
        if not missing:
            return
        with suppress(InputError):  # It will fail alone, when its turn comes.
            surveys[shard] = survey = survey_shard(shard, reading)
            missing.difference_update(survey.kept.names if survey.kept else ())
    widest_kept(surveys, reading)


def kept_in_output(url: str, reading: Reading) -> pa.Schema:
    with open_file(url) as file:
        schema = pq.read_schema(file)
    return widest([pa.schema(field for field in schema if field.name in reading.columns.keep)])


def informed(
    shards: Sequence[Shard], surveys: Mapping[Shard, Survey], kept: pa.Schema | None
) -> Iterable[Shard]:
    """All the shards of a job, in order, with what the surveys say."""
    lines: Counter[str] = Counter()
    for shard in shards:
        yield replace(shard, lines_before=lines[shard.file.name], kept=kept)
        if shard in surveys:
            lines[shard.file.name] += surveys[shard].lines


def _is_numbered(shard: Shard, reading: Reading) -> bool:
    return shard.parts > 1 and needs_line_numbers(shard.file.name, reading)
