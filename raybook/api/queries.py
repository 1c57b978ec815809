"""`raybook.search` and `raybook.relations`."""

import os
import tempfile
from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from raybook.api.arguments import INTEGER, PATH, TEXT, check, names_of, wrong_type
from raybook.api.in_memory import run_in_memory
from raybook.api.parser import Parser
from raybook.api.parsing import Path, run
from raybook.api.tables import Table, table_of
from raybook.documents.aliases import load_aliases
from raybook.job.relations import RelationsJob
from raybook.job.search import Matches, query_pattern
from raybook.progress import ProgressCallback
from raybook.queries.relations.selection import Selection


def search(
    input: Any,
    output: Path | None = None,
    model: Path | Parser | None = None,
    *,
    like: str | None = None,
    pattern: str | None = None,
    **options: Any,
) -> Any:
    """Find the sentences that say what the example `like` says, or that hold a `pattern`.

    The input, the output and the options are those of `events`. With an output, return the job's
    report. Without one, return the matches as an Arrow table; the input may then be a path too.
    """
    check(TEXT, optional=True, like=like, pattern=pattern)
    if isinstance(model, Parser):
        product = Matches(query_pattern(like, pattern, model._pipeline.model))
    else:
        check(PATH, optional=True, model=model)
        product = Matches(query_pattern(like, pattern, os.fspath(model) if model else None))
    if output is None and not isinstance(input, str | os.PathLike):
        return run_in_memory(product, input, model, options)
    if isinstance(model, Parser):
        raise wrong_type("`model`, for an input in files,", "a path or a model's name", model)
    if output is not None:
        return run(product, input, output, model, **options)
    with tempfile.TemporaryDirectory() as folder:
        report = run(
            product, input, path := os.path.join(folder, "matches.parquet"), model, **options
        )
        if count := report["counts"]["rejected_rows"]:
            ProgressCallback().notice(f"{count:,} rows were rejected. Name an output to see them.")
        return pq.read_table(path)


def relations(
    events: Path | Table,
    output: Path | None = None,
    *,
    predicate: str | Sequence[str] = (),
    entity: str | Sequence[str] = (),
    type: str | Sequence[str] = (),
    factuality: str | Sequence[str] = (),
    min_count: int = 1,
    by: str | Sequence[str] = (),
    names: Path | None = None,
    address: str | None = None,
) -> pa.Table | None:
    """Group events into counted relations between entities, as `raybook relations` does.

    `events` is a table of them, or a path. Without an output, return an Arrow table.
    """
    check(PATH, optional=True, output=output, names=names)
    check(INTEGER, min_count=min_count)
    given = {
        "predicate": predicate,
        "entity": entity,
        "type": type,
        "factuality": factuality,
        "by": by,
    }
    filters = (names_of(name, [it] if isinstance(it, str) else it) for name, it in given.items())
    aliases = load_aliases(names) if names else None
    job = RelationsJob(Selection(min_count, aliases, *filters), address)
    source = os.fspath(events) if isinstance(events, str | os.PathLike) else table_of(events)
    if source is None:
        raise wrong_type("`events`", "a path or a table", events)
    if output is None:
        result = pa.Table.from_batches(job.tables(source))
    else:
        result = None
        job.run(source, os.fspath(output))
    for notice in job.notices():
        ProgressCallback().notice(notice)
    return result
