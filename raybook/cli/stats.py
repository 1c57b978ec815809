"""`raybook stats`."""

import json
from typing import Any

from raybook.cli.file_options import AsJson, Encoding, Input, InputFormat
from raybook.cli.tables import print_table

EXAMPLES = ("raybook stats bank.sdp", "raybook stats graphs --json")

_CLASSES = {
    "projective": "Projective",
    "noncrossing": "Noncrossing",
    "two_pages": "At most two pages",
}


def command(
    source: Input,
    as_json: AsJson = False,
    input_format: InputFormat = None,
    encoding: Encoding = None,
) -> None:
    """Count sentences, tokens, arcs and pages."""
    from raybook.evaluation.statistics import describe
    from raybook.formats.input.reading import read_sentences

    result = describe(read_sentences(source, format=input_format, encoding=encoding)).as_dict()
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        _display(result)


def _display(result: dict[str, Any]) -> None:
    counts = [[name.title(), result[name]] for name in ("sentences", "tokens", "arcs", "tops")]
    print_table(["Corpus", "Count"], [*counts, ["Labels", len(result["labels"])]])
    if not (graphs := result["graphs"]):
        print("No sentence has a graph.")
        return
    print_table(
        ["Pagenumber", "Graphs", "%"],
        [[pages, count, count / graphs] for pages, count in result["pagenumber"].items()],
    )
    print_table(
        ["Coverage", "Graphs %", "Arcs %"],
        [[title, *result["coverage"][name].values()] for name, title in _CLASSES.items()],
    )
    if result["inexact"]:
        print(
            f"{result['inexact']:,} graphs are too tangled for the exact search: their pagenumber "
            "is an upper bound, and their arcs on two pages are a lower bound."
        )
