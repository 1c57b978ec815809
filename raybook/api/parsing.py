"""`raybook.parse`."""

import os
from collections.abc import Sequence
from typing import Any

from raybook.cluster.parse.job import run_parse
from raybook.cluster.parse.request import ParseOptions, Request
from raybook.pipeline.runner import DEFAULT_MAX_TOKENS


def parse(
    input: str | os.PathLike[str],
    output: str | os.PathLike[str],
    model: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    text_column: str = "text",
    id_column: str = "id",
    keep: Sequence[str] = (),
    max_tokens: int = DEFAULT_MAX_TOKENS,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Parse a corpus as `raybook parse` does, and return the job's report.

    An output with a format's extension is one file, written by this process. Any other is a
    folder of Parquet shards, written by Ray actors, and the same call resumes it. A Ray that is
    already initialised is used and left running. If shards fail, the rest are finished and
    JobError is raised.
    """
    kept = (keep,) if isinstance(keep, str) else tuple(keep)
    return run_parse(
        Request(
            source=os.fspath(input),
            target=os.fspath(output),
            model=None if model is None else os.fspath(model),
            options=ParseOptions(text_column, id_column, kept, encoding, max_tokens=max_tokens),
            workers=workers,
            address=address,
            overwrite=overwrite,
        )
    )
