"""`raybook relations`."""

import sys
from typing import Annotated, Any

import typer

from raybook.cli.job_command import InputStorage, Names, OutputStorage
from raybook.progress import printable

EXAMPLES = (
    "raybook relations events/ network.html --predicate buy --predicate acquire",
    "raybook relations events.parquet - --entity 'United States' --min-count 2",
    "raybook relations events/ by-year.csv --by year --type ORG:ORG",
)


def _repeatable(name: str, metavar: str, help: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=f"{help} Repeatable.")


def command(
    source: Annotated[
        str, typer.Argument(metavar="EVENTS", help="What `raybook events` wrote, or -.")
    ],
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUTPUT", help="One .html, .graphml, .csv, .tsv, .parquet or .jsonl file, or -."
        ),
    ],
    predicates: Annotated[
        list[str] | None, _repeatable("predicate", "LEMMA", "Only this verb, or this relation.")
    ] = None,
    entities: Annotated[
        list[str] | None, _repeatable("entity", "NAME", "Only relations from or to this.")
    ] = None,
    types: Annotated[
        list[str] | None,
        _repeatable("type", "TYPE", "Only this type at either end, or SOURCE:TARGET at each."),
    ] = None,
    factualities: Annotated[
        list[str] | None,
        _repeatable("factuality", "KIND", "What counts, or all. Default: fact and reported."),
    ] = None,
    min_count: Annotated[
        int, typer.Option(metavar="N", help="Only relations in at least N sentences.")
    ] = 1,
    by: Annotated[list[str] | None, _repeatable("by", "COLUMN", "Split by a kept column.")] = None,
    names: Names = None,
    output_format: Annotated[
        str | None, typer.Option("--to", metavar="FORMAT", help="Override OUTPUT's extension.")
    ] = None,
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="ADDRESS", help="A running Ray cluster to count on."),
    ] = None,
    input_storage: InputStorage = None,
    output_storage: OutputStorage = None,
) -> None:
    """Group events into counted relations between entities, with example sentences."""
    from raybook.documents.aliases import load_aliases
    from raybook.job.relations import RelationsJob
    from raybook.queries.relations.selection import Selection
    from raybook.storage import parse_options

    filters = (tuple(values or ()) for values in (predicates, entities, types, factualities, by))
    aliases = load_aliases(names) if names else None
    job = RelationsJob(Selection(min_count, aliases, *filters), address)
    storage = parse_options(input_storage or ()), parse_options(output_storage or ())
    summary = job.run(source, target, output_format, *storage)
    for line in (*job.notices(), summary, *(f"  {remark}" for remark in job.remarks())):
        print(printable(line), file=sys.stderr)
