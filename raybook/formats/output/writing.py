"""Batches to one file in any format, or to standard output."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO

import pyarrow.compute as pc

from raybook.corpus.batch import Batch
from raybook.corpus.notes import unpack
from raybook.corpus.schema import published
from raybook.errors import InputError, UsageError
from raybook.formats.base.format import Format
from raybook.formats.base.kept import python_rows
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.formats.output.targets import is_single_file, output_format
from raybook.formats.registry import FORMATS, format_of
from raybook.formats.streams.compression import compressed
from raybook.formats.tables.parquet import write_parquet
from raybook.formats.tables.shards import write_shards
from raybook.storage import Url, innermost, publish, redacted

_ROWS_AT_ONCE = 512
_LAYOUT_NOTES = {"layout", "width", "upos", "mentions"}  # how a file looked, not its content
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
    chosen = output_format(format) if format else None
    if not chosen and not is_single_file(target):
        write_shards(batches, target, shards, overwrite=overwrite)
        return
    if shards is not None:
        raise UsageError(f"--shards needs a folder, but {redacted(target)} names one file.")
    # Input that is missing or wrong from its start fails before anything is created.
    batches = iter(batches)
    first = next(batches, Batch.from_rows([]))
    batches, target = chain([first], batches), os.fspath(target)
    written, losses = chosen or _default_format(target, first), Losses()
    # Whoever leaves the format to us has not asked for the texts, which the tokens repeat.
    unasked = ("text",) if not chosen and target == STANDARD_STREAM else ()
    with opened(target) as file:
        if written.write is None:
            write_parquet(batches, file)
            return
        for text in written.write(_rows(batches, written, unasked, losses), losses):
            file.write(text.encode())
    losses.report(f"Left out or changed, because {written.title} cannot hold them")


def _default_format(target: str, first: Batch) -> Format:
    """Where the target leaves a choice, sentences stay in the format that they came from."""
    origin, notes = unpack(first["source_notes"][0].as_py()) if first else (None, {})
    if usual := format_of(target):
        is_srl = origin in ("conll2008", "conll2009") and usual.name == "semeval2016"
        return FORMATS[origin] if origin and is_srl else usual
    if first["tokens"].null_count:
        return FORMATS["jsonl"]
    if sys.stdout.isatty():
        return FORMATS["readable"]
    own = FORMATS.get("conllup" if "plus" in notes else origin or "")
    return own if own and own.write else FORMATS["sdp"]


@contextmanager
def opened(target: str) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears whole and is compressed as its name asks."""
    if target == STANDARD_STREAM:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with publish(target) as file, compressed(file, innermost(target)) as stream:
            yield stream


def _rows(
    batches: Iterable[Batch], format: Format, unasked: tuple[str, ...], losses: Losses
) -> Iterator[Row]:
    for batch in batches:
        if batch["tokens"].null_count and format.needs_tokens:
            raise InputError(
                f"The input holds raw text, and {format.title} needs tokens. Use `raybook parse`."
            )
        if format.holds is not None:
            _count_losses(batch, format, (*format.holds, *unasked), losses)
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            rows = batch.rows.slice(start, _ROWS_AT_ONCE)
            yield from python_rows(published(rows) if format.has_columns else rows)


def _count_losses(batch: Batch, format: Format, holds: tuple[str, ...], losses: Losses) -> None:
    # The id `report-0` holds its document's.
    own_id = pc.binary_join_element_wise(
        batch["doc_id"], batch["sentence_number"].cast("string"), "-"
    )
    is_in_id = pc.equal(own_id, batch["id"]).fill_null(False)
    batch = batch.replace(doc_id=pc.if_else(is_in_id, None, batch["doc_id"]))
    kept = {name: f"values of `{name}`" for name in batch.kept.names}
    for column, contents in (_CONTENTS | kept).items():
        if column not in holds:
            losses.add(contents, len(batch) - batch[column].null_count)
    notes = [unpack(packed) for packed in batch["source_notes"].to_pylist()]
    origins = [(FORMATS.get(name or ""), more) for name, more in notes]
    for origin, more in origins:
        if origin and origin.read is not format.read and more.keys() - _LAYOUT_NOTES:
            losses.add(f"sentences' other {origin.title} annotation")
    if "id" not in holds:
        losses.add("ids", sum(origin is not format for origin, _ in origins))
