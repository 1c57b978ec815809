"""`raybook evaluate`."""

import json
from typing import Annotated, Any

import typer

from raybook.cli.file_options import AsJson, Encoding
from raybook.cli.tables import print_table

EXAMPLES = (
    "raybook evaluate dev.sdp dev.parsed.sdp",
    "raybook evaluate psd.sdp graphs/ --representation psd --json",
)


def command(
    gold: Annotated[str, typer.Argument(metavar="GOLD", help="The right graphs, in any format.")],
    system: Annotated[str, typer.Argument(metavar="SYSTEM", help="The same sentences, parsed.")],
    as_json: AsJson = False,
    representation: Annotated[
        str, typer.Option(metavar="dm|pas|psd", help="Which arguments are core, for PF and FF.")
    ] = "dm",
    encoding: Encoding = None,
) -> None:
    """Score graphs with the official SemEval metrics."""
    from raybook.api.evaluation import evaluate

    result = evaluate(gold, system, representation=representation, encoding=encoding)
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        _display(result)


def _display(result: dict[str, Any]) -> None:
    without = result["without_tops"]
    print_table(
        [f"{result['sentences']:,} sentences", *without],
        [["With tops", *(result[name] for name in without)], ["Without tops", *without.values()]],
    )
    header = ["Gold", "System", "Correct", "P", "R", "F"]
    for title, tallies in (
        ("Crossing arc pairs", result["crossing_pairs"]),
        ("Label", {"(top)": result["tops"], **result["labels"]}),
    ):
        print_table([title, *header], [[name, *tally.values()] for name, tally in tallies.items()])
