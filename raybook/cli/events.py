"""`raybook events`."""

from typing import TYPE_CHECKING

from raybook.cli.job_command import job_command

if TYPE_CHECKING:
    from raybook.job.product import Product

EXAMPLES = (
    "raybook events letter.txt -",
    "raybook events letters.jsonl events.csv --keep author",
    "raybook events graphs/ events/ --workers 8",
)


def _events() -> "Product":
    from raybook.job.events import Events

    return Events()


command = job_command(
    _events,
    output_help="A folder for Parquet shards, written on Ray; or one .parquet, .jsonl, .csv or "
    ".tsv file, or -, written by this process.",
    doc="Make a table of who did what to whom. Rows without graphs are parsed first.",
)
