"""`raybook search`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from raybook.cli.job_command import job_command

if TYPE_CHECKING:
    from raybook.job.product import Product

EXAMPLES = (
    'raybook search graphs/ deals.csv --like "{buyer/ORG:Acme} bought|acquired {thing:a mill}"',
    'raybook search news.txt - --pattern "{who} <-ARG1- accuse -ARG2-> {whom}"',
)

Like = Annotated[
    str | None,
    typer.Option(
        metavar="SENTENCE",
        help="An example, with {name:sample words} or {name/TYPE:sample words} for each slot, and "
        "| between alternative words. A verb does not find nouns: `events` has those.",
    ),
]
Subgraph = Annotated[
    str | None, typer.Option("--pattern", metavar="ARCS", help="The subgraph itself.")
]
Explain = Annotated[
    bool, typer.Option("--explain", help="First print the pattern that the example became.")
]


def _matches(
    model: str | None, like: Like = None, pattern: Subgraph = None, explain: Explain = False
) -> "Product":
    from raybook.job.search import Matches, query_pattern
    from raybook.progress import printable

    product = Matches(query_pattern(like, pattern, model))
    if explain:
        print(printable(str(product.pattern)), file=sys.stderr, flush=True)
    return product


command = job_command(
    _matches,
    output_help="A folder for Parquet shards, written on Ray; or one .parquet, .jsonl, .csv or "
    ".tsv file, or -, written by this process.",
    doc="Find the sentences that say what an example says. Rows without graphs are parsed first.",
)
