"""`raybook events`."""

import inspect
from typing import TYPE_CHECKING, Annotated, Any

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


def _events() -> "Product":
    from raybook.job.events import Events

    return Events()


def _explanations() -> "Product":
    from raybook.job.events import Explanations

    return Explanations()


_HELP = {
    "output_help": "A folder for Parquet shards, written on Ray; or one .parquet, .jsonl, .csv or "
    ".tsv file, or -, written by this process.",
    "doc": "Make a table of who did what to whom. Rows without graphs are parsed first.",
}
Explain = Annotated[
    bool,
    typer.Option(
        "--explain",
        help="In place of the table, write each sentence's clause tree and the rule behind each "
        "row, to - or a .txt file.",
    ),
]


def command(explain: bool = False, **options: Any) -> None:
    job_command(_explanations if explain else _events, **_HELP)(**options)


# typer reads the options from the signature: those of every job, then --explain.
_shared = inspect.signature(job_command(_events, **_HELP)).parameters.values()
_own = inspect.Parameter(
    "explain", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Explain
)
command.__signature__ = inspect.Signature([*_shared, _own])  # type: ignore[attr-defined]
command.__annotations__ = {parameter.name: parameter.annotation for parameter in (*_shared, _own)}
command.__doc__ = _HELP["doc"]
