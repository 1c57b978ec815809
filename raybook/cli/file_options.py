"""The arguments and options about files that several commands share."""

from typing import Annotated

import typer

Input = Annotated[
    str,
    typer.Argument(metavar="INPUT", help="A file, a folder, a glob or -, local or an fsspec URL."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The encoding of text input that is not UTF-8 or UTF-16."),
]
InputFormat = Annotated[
    str | None,
    typer.Option("--from", metavar="FORMAT", help="The input's format, whatever its extension."),
]
OutputFormat = Annotated[
    str | None,
    typer.Option("--to", metavar="FORMAT", help="Write one file of this format, such as to -."),
]
TextColumn = Annotated[
    str, typer.Option(metavar="NAME", help="The column that holds the text, such as page.body.")
]
IdColumn = Annotated[str, typer.Option(metavar="NAME", help="The column that names each row.")]
Keep = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN", help="Copy this column too, such as meta.url. Repeatable."),
]
Companion = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Syntactic trees of the same sentences, in the same order."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
