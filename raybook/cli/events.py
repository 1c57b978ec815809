"""`raybook events`."""

from typing import TYPE_CHECKING, Annotated

import typer

from raybook.cli.job_command import job_command

if TYPE_CHECKING:
    from raybook.job.product import Product

EXAMPLES = (
    "raybook events letter.txt -",
    "raybook events letters.jsonl events.csv --keep author",
    "raybook events graphs/ events/ --workers 8",
    "raybook events letter.txt - --explain",
)


Explain = Annotated[
    bool,
    typer.Option(
        "--explain",
        help="In place of the table, write each sentence's clause tree and the rule behind each "
        "row, to - or a .txt file.",
    ),
]


def _product(explain: Explain = False) -> "Product":
    from raybook.job.events import Events, Explanations

    return Explanations() if explain else Events()


command = job_command(
    _product,
    output_help="A folder for Parquet shards, written on Ray; or one .parquet, .jsonl, .csv or "
    ".tsv file, or -, written by this process.",
    doc="Make a table of who did what to whom. Rows without graphs are parsed first.",
)
