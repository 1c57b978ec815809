"""`raybook convert`."""

from typing import Annotated

import typer

from raybook.cli.file_options import (
    Companion,
    Encoding,
    IdColumn,
    Input,
    InputFormat,
    Keep,
    OutputFormat,
    TextColumn,
)

EXAMPLES = (
    "raybook convert bank.sdp bank.conllu",
    "raybook convert reviews.csv reviews.parquet --text-column body --keep stars",
    "raybook convert crawl.jsonl.gz shards --shards 64",
)


def command(
    source: Input,
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUTPUT",
            help="A file with a format's extension, -, or a folder for Parquet shards.",
        ),
    ],
    shards: Annotated[
        int | None, typer.Option(metavar="N", help="How many equal shards the folder gets.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the shards already in the folder.")
    ] = False,
    text_column: TextColumn = "text",
    id_column: IdColumn = "id",
    keep: Keep = None,
    companion: Companion = None,
    input_format: InputFormat = None,
    output_format: OutputFormat = None,
    encoding: Encoding = None,
) -> None:
    """Change a corpus's format, or cut it into shards."""
    from raybook.formats.base.columns import ColumnSelection
    from raybook.formats.input.companion import with_companion
    from raybook.formats.input.reading import read_batches
    from raybook.formats.output.writing import write_batches
    from raybook.storage import mark_output

    columns = ColumnSelection(text_column, id_column, tuple(keep or ()))
    batches = read_batches(
        source, format=input_format, encoding=encoding, columns=columns, skip_earlier_outputs=True
    )
    batches = with_companion(batches, companion, encoding)
    write_batches(batches, target, format=output_format, shards=shards, overwrite=overwrite)
    mark_output(source, target)
