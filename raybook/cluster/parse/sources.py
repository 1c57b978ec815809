"""Reading a shard, and looking at a few before a cluster is put to work."""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from raybook.cluster.parse.request import ParseOptions
from raybook.cluster.parse.shards import Shard, is_divisible
from raybook.corpus.storage import InputFile, absolute, join, open_file, publish, remove
from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.columns import ColumnError
from raybook.formats.reading import STANDARD_STREAM, validate_batches, validate_file
from raybook.formats.tables.parquet import ParquetInput

# Rows, each lot with the name of its file.
Rows = Iterator[tuple[str, Validated]]


def validate_shard(shard: Shard, options: ParseOptions) -> Rows:
    url, name, columns = shard.file.url, shard.file.name, options.columns
    with open_file(url) as file:
        if is_divisible(shard.file):
            table = ParquetInput(file, url, columns, id_prefix=name)
            groups = len(table.row_groups)
            start, stop = (groups * part // shard.parts for part in (shard.part, shard.part + 1))
            rows = table.validate(range(start, stop))
        else:
            format, encoding = options.input_format, options.encoding
            rows = validate_file(file, url, format, encoding, columns, id_prefix=f"{name}:")
        for validated in rows:
            if missing := set(options.keep).difference(validated.batch.rows.schema.names):
                raise ColumnError(f"{url} has no column `{min(missing)}` to keep.")
            yield url, validated


def validate_files(files: Sequence[InputFile], options: ParseOptions) -> Rows:
    for file in files:
        yield from validate_shard(Shard(file), options)


def validate_standard_input(options: ParseOptions) -> Rows:
    return validate_batches(
        STANDARD_STREAM,
        format=options.input_format,
        encoding=options.encoding,
        columns=options.columns,
    )


def refuse_unusable(files: Sequence[InputFile], options: ParseOptions) -> None:
    """Fail now if the input as a whole is of no use. One bad file among others fails alone."""
    samples = dict.fromkeys([files[0], files[len(files) // 2], files[-1]])
    errors = []
    for file in samples:
        try:
            next(validate_shard(Shard(file), options), None)
        except InputError as error:
            errors.append(error)
        else:
            return
    if len(samples) == len(files) or all(isinstance(error, ColumnError) for error in errors):
        raise errors[0]


@contextmanager
def stored_standard_input(folder: str) -> Iterator[InputFile]:
    """Standard input, put for the time being where an actor on any node can read it."""
    url, digest = join(absolute(folder), "_raybook/stdin"), hashlib.sha256()
    with publish(url) as file:
        while chunk := sys.stdin.buffer.read(1 << 20):
            digest.update(chunk)
            file.write(chunk)
        size = file.tell()
    try:
        yield InputFile(url, "stdin", size, digest.hexdigest())
    finally:
        remove([url])
