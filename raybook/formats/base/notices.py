"""What reading left out, did not use or had to decide, gathered so that each is told once."""

import warnings
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

from raybook.errors import LossWarning
from raybook.formats.streams.lines import printable_name

# All count files, except `reading`, which counts what its text names. `paperwork` is the stored
# value for metadata files, which the report counts and no warning names.
Kind: TypeAlias = Literal["left_out", "paperwork", "unused_option", "reading", "unfinished_input"]

_EXAMPLES = 3


class Notices:
    def __init__(self) -> None:
        self._entries: dict[str, dict[str, Any]] = {}

    def add(self, kind: Kind, text: str, file: str, count: int = 1) -> None:
        """`text` is a fact and perhaps a remedy, a sentence each, and the same for every file."""
        self.update(
            [{"kind": kind, "text": text, "count": count, "examples": [printable_name(file)]}]
        )

    def update(self, other: "Notices | Iterable[dict[str, Any]]") -> None:
        for new in other.as_list() if isinstance(other, Notices) else other:
            entry = self._entries.setdefault(new["text"], new | {"count": 0, "examples": []})
            entry["count"] += new["count"]
            entry["examples"] = [*dict.fromkeys(entry["examples"] + new["examples"])][:_EXAMPLES]

    def as_list(self) -> list[dict[str, Any]]:
        return [dict(entry) for entry in self._entries.values()]

    def __contains__(self, text: str) -> bool:
        return text in self._entries

    def count(self, kind: Kind) -> int:
        return sum(entry["count"] for entry in self._entries.values() if entry["kind"] == kind)

    def messages(self) -> dict[str, str]:
        """What to tell the user, by the notice's text."""
        return {
            text: _message(**entry)
            for text, entry in self._entries.items()
            if entry["kind"] != "paperwork"
        }

    def warn(self) -> None:
        for message in self.messages().values():
            warnings.warn(message, LossWarning, stacklevel=2)


def _message(kind: Kind, text: str, count: int, examples: list[str]) -> str:
    fact, _, remedy = text.partition(". ")
    files = ", ".join(examples)
    if kind == "reading":
        detail = f"{count:,} in {files}{', …' * (len(examples) == _EXAMPLES)}"
    elif count > len(examples):
        detail = f"{count:,} files, such as {files}"
    else:
        detail = files
    return f"{fact.removesuffix('.')} ({detail}). {remedy}".rstrip()
