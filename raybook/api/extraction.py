"""`raybook.events`."""

from typing import Any

from raybook.api.parsing import Path, run
from raybook.job.events import Events


def events(input: Path, output: Path, model: Path | None = None, **options: Any) -> dict[str, Any]:
    """Write a table of who did what to whom, as `raybook events` does, and return the job's report.

    The options are those of `parse`. Rows that have graphs keep them, and `model` parses the rest.
    The output is a .parquet, .jsonl, .csv or .tsv file, or else a folder of Parquet shards.
    """
    return run(Events(), input, output, model, **options)
