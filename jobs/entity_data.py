"""Write the bundled models' entity data in one convention: python jobs/entity_data.py DATA TARGET

DATA is the folder `entities` of docs/reference/model-card.md. Each of its files is written to
TARGET with OntoNotes types, and with names that lack a leading `the` and a trailing `'s`. One row
in fifty of the model-labelled file is set aside, as teacher.dev.jsonl.
"""

import gzip
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from raybook.neural.heads.entities import VALUE_TYPES

# The sets that people labelled have coarser types. Their others, such as MISC, are left out: the
# branch may give any type there that the file does not label.
ONTONOTES_TYPES = {"PER": "PERSON", "ORG": "ORG", "GROUP": "ORG", "LOC": "GPE|LOC|FAC"}
HELD_OUT_EVERY = 50

_HANDLE = re.compile(r"(?<!\w)@\w+")
_CORE = re.compile(r"(?is)(?:the\s+)?(.+?)(?:\s?['’]s?)?")


def normalised(row: dict[str, Any], is_gold: bool) -> Iterator[tuple[int, int, str]]:
    for start, end, label in row["entities"]:
        name = ONTONOTES_TYPES.get(label) if is_gold else label
        core = _CORE.fullmatch(row["text"], start, end)
        if name in VALUE_TYPES:
            yield start, end, name
        elif name and core:
            yield *core.span(1), name


def without_handles(row: dict[str, Any]) -> dict[str, Any]:
    """WNUT does not count a handle as a name, and BTC does. Spaces keep the offsets."""

    def blanked(handle: re.Match[str]) -> str:
        is_labelled = any(a < handle.end() and handle.start() < b for a, b, _ in row["entities"])
        return handle[0] if is_labelled else " " * len(handle[0])

    return row | {"text": _HANDLE.sub(blanked, row["text"])}


def main(data: Path, target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for path in sorted(data.glob("*.jsonl.gz")):
        is_gold = not path.name.startswith("teacher")
        with gzip.open(path, "rt", encoding="utf-8") as file:
            rows = list(map(json.loads, file))
        if path.name.startswith("wnut.train"):
            rows = list(map(without_handles, rows))
        lines = [
            json.dumps({"text": row["text"], "entities": list(normalised(row, is_gold))}) + "\n"
            for row in rows
        ]
        if not is_gold:
            (target / "teacher.dev.jsonl").write_text("".join(lines[::HELD_OUT_EVERY]))
            del lines[::HELD_OUT_EVERY]
        (target / path.stem).write_text("".join(lines))


if __name__ == "__main__":
    typer.run(main)
