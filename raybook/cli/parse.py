"""`raybook parse`."""

from contextlib import closing
from typing import Annotated

import typer

from raybook.cli.file_options import Encoding, Input, InputFormat, OutputFormat
from raybook.errors import JobError


def command(
    source: Input,
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUTPUT",
            help="A folder for Parquet shards, written on Ray; or one file with a format's "
            "extension, or -, written by this process.",
        ),
    ],
    model: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A trained model, en (the default) or en-fast."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many actors. By default, one for each CPU."),
    ] = None,
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="ADDRESS", help="A running Ray cluster to use."),
    ] = None,
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Replace what raybook wrote in OUTPUT; do not resume."),
    ] = False,
    text_column: Annotated[
        str, typer.Option(metavar="NAME", help="The column that holds the text.")
    ] = "text",
    id_column: Annotated[
        str, typer.Option(metavar="NAME", help="The column that names each row.")
    ] = "id",
    keep: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Copy this column too. Repeatable.")
    ] = None,
    max_tokens: Annotated[
        int, typer.Option(metavar="N", help="Parse longer sentences in pieces, and flag them.")
    ] = 200,
    input_format: InputFormat = None,
    output_format: OutputFormat = None,
    encoding: Encoding = None,
) -> None:
    """Parse a corpus into semantic dependency graphs."""
    from raybook.cli.parse_display import Display
    from raybook.cluster.parse.job import run_parse
    from raybook.cluster.parse.request import ParseOptions, Request

    options = ParseOptions(
        text_column, id_column, tuple(keep or ()), encoding, input_format, max_tokens
    )
    with closing(Display(target)) as display:
        request = Request(
            source, target, model, options, workers, address, overwrite, output_format, display
        )
        try:
            run_parse(request)
        except KeyboardInterrupt:
            advice = " Run the same command to resume." if request.to_folder else ""
            raise JobError(f"Interrupted.{advice}") from None
