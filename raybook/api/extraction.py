"""`raybook.events`."""

from collections.abc import Iterable
from os import PathLike
from typing import Any, overload

import pyarrow as pa

from raybook.api.graph import Graph
from raybook.api.in_memory import run_in_memory
from raybook.api.parser import Parser
from raybook.api.parsing import Path, run
from raybook.api.tables import Table
from raybook.errors import UsageError
from raybook.job.events import Events


@overload
def events(
    input: Path, output: Path, model: Path | None = None, **options: Any
) -> dict[str, Any]: ...


@overload
def events(
    input: Table | Iterable[str] | Iterable[Graph],
    output: None = None,
    model: Path | Parser | None = None,
    **options: Any,
) -> pa.Table: ...


def events(input: Any, output: Any = None, model: Any = None, **options: Any) -> Any:
    """Make a table of who did what to whom, as `raybook events` does.

    Rows that have graphs keep them, and `model` parses the rest. The options are those of `parse`.

    With an output, write it and return the job's report. It is a .parquet, .jsonl, .csv or .tsv
    file, or else a folder of Parquet shards.

    Without one, return an Arrow table. The input is then a table, or a list of texts or of graphs,
    and `model` may be a loaded parser. A table's own columns are carried along, or those in `keep`.
    """
    if output is not None:
        return run(Events(), input, output, model, **options)
    if isinstance(input, str | PathLike):
        raise UsageError(
            "A path as the input needs an output. For a table in memory, pass "
            "`raybook.read(path)`; for one text, pass `[text]`."
        )
    return run_in_memory(Events(), input, model, options)
