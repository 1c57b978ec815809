"""Batches to one file in any format, or to standard output."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO

from raybook.corpus.batch import Batch
from raybook.corpus.notes import unpack
from raybook.corpus.schema import SCHEMA
from raybook.corpus.storage import Url, publish
from raybook.errors import InputError, UsageError
from raybook.formats.base.compression import compressed
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.documents import json_lines
from raybook.formats.graphs import readable, sdp, semeval2016
from raybook.formats.graphs.conll_srl import CONLL_2008, CONLL_2009
from raybook.formats.reading import STANDARD_STREAM
from raybook.formats.registry import (
    PARQUET,
    TEXT_FORMATS,
    checked_format,
    format_of,
    formats_of,
)
from raybook.formats.tables.parquet import write_parquet
from raybook.formats.tables.shards import write_shards

_ROWS_AT_ONCE = 512
_LAYOUT_NOTES = {"layout", "width", "upos"}  # these say how a file looked, and hold no content
# Columns that only say more about another one, such as `ends`, are not worth a word of their own.
_CONTENTS = {
    "doc_id": "document ids",
    "text": "sentence texts",
    "lemmas": "sentences' lemmas",
    "pos": "sentences' tags",
    "frames": "sentences' frames",
    "tree_heads": "syntactic trees",
    "arcs": "graphs",
}


def is_single_file(target: Url) -> bool:
    """Whether an output is one file. Any other is a folder of Parquet shards."""
    return os.fspath(target) == STANDARD_STREAM or format_of(os.fspath(target)) is not None


def write_batches(
    batches: Iterable[Batch],
    target: Url,
    *,
    format: str | None = None,
    shards: int | None = None,
    overwrite: bool = False,
) -> None:
    """Write one file, whole or not at all, or else a folder of shards.

    What the format cannot hold is counted, and reported in one LossWarning.
    """
    format = format and checked_format(format)
    if not format and not is_single_file(target):
        write_shards(batches, target, shards, overwrite=overwrite)
        return
    if shards is not None:
        raise UsageError(f"--shards needs a folder, but {target} names one file.")
    # Input that is missing or wrong from its start fails before anything is created.
    batches = iter(batches)
    first = next(batches, Batch.from_rows([]))
    batches, format = chain([first], batches), format or _default_format(os.fspath(target), first)
    with _opened(os.fspath(target)) as file:
        if format == PARQUET:
            write_parquet(batches, file)
            return
        text_format, losses = TEXT_FORMATS[format], Losses()
        for piece in text_format.write(_rows(batches, format, losses), losses):
            file.write(piece.encode())
    losses.report(f"Left out or changed, because {text_format.title} cannot hold them")


def _default_format(target: str, first: Batch) -> str:
    """Where the target leaves a choice, sentences stay in the format that they came from."""
    origin = unpack(first["source_notes"][0].as_py())[0] if first else None
    if target != STANDARD_STREAM:
        usual = formats_of(target)[0]
        is_srl = origin in (CONLL_2008.name, CONLL_2009.name) and usual == semeval2016.NAME
        return origin if origin and is_srl else usual
    if first["tokens"].null_count:
        return json_lines.NAME
    if sys.stdout.isatty():
        return readable.NAME
    return origin if origin in TEXT_FORMATS else sdp.NAME


@contextmanager
def _opened(target: str) -> Iterator[BinaryIO]:
    if target == STANDARD_STREAM:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with publish(target) as file, compressed(file, target) as stream:
            yield stream


def _rows(batches: Iterable[Batch], format: str, losses: Losses) -> Iterator[Row]:
    text_format = TEXT_FORMATS[format]
    for batch in batches:
        if batch["tokens"].null_count and text_format.needs_tokens:
            raise InputError(
                f"The input holds raw text, and {text_format.title} needs tokens. "
                "Use `raybook parse`."
            )
        if text_format.holds is not None:
            _count_losses(batch, format, text_format.holds, losses)
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            yield from batch.rows.slice(start, _ROWS_AT_ONCE).to_pylist()


def _count_losses(batch: Batch, format: str, holds: tuple[str, ...], losses: Losses) -> None:
    kept = {name: f"values of `{name}`" for name in batch.rows.schema.names[len(SCHEMA) :]}
    for column, contents in (_CONTENTS | kept).items():
        if column not in holds:
            losses.add(contents, len(batch) - batch[column].null_count)
    origins = [unpack(packed) for packed in batch["source_notes"].to_pylist()]
    for origin, notes in origins:
        if origin in TEXT_FORMATS and origin != format and notes.keys() - _LAYOUT_NOTES:
            losses.add(f"sentences' other {TEXT_FORMATS[origin].title} annotation")
    if "id" not in holds:
        losses.add("ids", sum(origin != format for origin, _ in origins))
