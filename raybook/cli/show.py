"""`raybook show`."""

import sys
from typing import Annotated

import typer

from raybook.cli.file_options import Encoding, Input, InputFormat

EXAMPLES = (
    "raybook show graphs.parquet graphs.html",
    "raybook show parsed.sdp errors.svg --gold gold.sdp --max-sentences 5",
)


def command(
    source: Input,
    target: Annotated[
        str, typer.Argument(metavar="OUTPUT", help="An .html or .svg file, or - for HTML.")
    ],
    gold: Annotated[
        str | None,
        typer.Option("--gold", metavar="GOLD", help="Mark the errors against these graphs."),
    ] = None,
    max_sentences: Annotated[
        int, typer.Option(metavar="N", min=1, help="Draw at most this many sentences.")
    ] = 100,
    skip: Annotated[
        int, typer.Option(metavar="N", min=0, help="Pass over this many sentences first.")
    ] = 0,
    input_format: InputFormat = None,
    encoding: Encoding = None,
) -> None:
    """Draw graphs, with their events, as one self-contained web page or picture."""
    from raybook.drawing.showing import show

    remarks = show(
        source, target, gold, skip=skip, limit=max_sentences, format=input_format, encoding=encoding
    )
    for remark in remarks:
        print(remark, file=sys.stderr)
