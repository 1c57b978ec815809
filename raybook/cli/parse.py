"""`raybook parse`."""

from typing import TYPE_CHECKING

from raybook.cli.job_command import job_command

if TYPE_CHECKING:
    from raybook.job.product import Product

EXAMPLES = (
    "raybook parse letter.txt graphs.jsonl",
    "raybook parse corpus/ graphs/ --workers 8 --keep url",
    "raybook parse corpus/ graphs/ --dry-run",
    "raybook parse s3://public/corpus/ graphs/ --input-storage anon=true",
)


def _graphs() -> "Product":
    from raybook.job.product import Product

    return Product()


command = job_command(
    _graphs,
    output_help="A folder for Parquet shards, written on Ray; or one file with a format's "
    "extension, or -, written by this process.",
    doc="Parse a corpus into semantic dependency graphs.",
)
