"""The job record: which files of an output folder are raybook's, and which shards are finished."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, Self, TypedDict

from raybook.job.shards import name_in, output_name, rejects_name

# Version 2 divides text files too, which a reader of version 1 would parse whole for each part.
FORMAT_VERSION = 2
SUCCESS = "_SUCCESS"
UNRECORDED = "unrecorded"  # in place of raybook's version, which version 1 does not give

Sizes = Mapping[str, int]  # a listing of the output folder


class Completion(TypedDict):
    size: int  # of the output file
    tally: dict[str, float]
    notices: NotRequired[list[dict[str, Any]]]


class Entry(TypedDict):
    identity: str
    parts: int
    done: Completion | None


@dataclass(frozen=True)
class JobRecord:
    """Shards are known by their stems. One that is not done may still have an earlier output."""

    source: str = ""
    recipe: dict[str, Any] | None = None  # all that shapes the output, but for the input
    versions: tuple[str, ...] = ()  # of raybook, that have written the shards
    entries: dict[str, Entry] = field(default_factory=dict)
    # Shards that are no longer wanted but await their replacement, each with its input's name.
    obsolete: dict[str, str] = field(default_factory=dict)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        entries = {
            stem: Entry(identity=entry["identity"], parts=entry["parts"], done=entry["done"])
            for stem, entry in stored["shards"].items()
            if "/" not in stem
        }
        obsolete = {s: name for s, name in stored.get("obsolete", {}).items() if "/" not in s}
        versions = tuple(stored.get("raybook_versions", [UNRECORDED]))
        return cls(stored["input"], stored["recipe"], versions, entries, obsolete)

    def to_json(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "raybook_versions": self.versions,
            "input": self.source,
            "recipe": self.recipe,
            "shards": self.entries,
            "obsolete": self.obsolete,
        }

    def inputs(self) -> set[str]:
        return {name_in(entry["identity"]) for entry in self.entries.values()}

    def owned(self) -> dict[str, str]:
        """Every shard whose files are raybook's to replace or remove, with its input's name."""
        return self.obsolete | {s: name_in(entry["identity"]) for s, entry in self.entries.items()}

    def is_intact(self, stem: str, sizes: Sizes) -> bool:
        """Whether a shard is done, and its files are still as they were written."""
        done = self.entries[stem]["done"]
        if not done or sizes.get(output_name(stem)) != done["size"]:
            return False
        return not done["tally"].get("rejected_rows") or rejects_name(stem) in sizes

    def has_results(self, sizes: Sizes) -> bool:
        """Whether the folder holds rows of raybook's, even ones that it had no time to record."""
        empty = {
            stem
            for stem, entry in self.entries.items()
            if entry["done"] and not entry["done"]["tally"].get("sentences")
        }
        return any(output_name(stem) in sizes for stem in self.owned() if stem not in empty)

    def replaced(self) -> list[str]:
        """The obsolete shards that can go: their input is wholly done, or else the whole job is.

        An input that is gone may have been renamed, so any shard could be its replacement.
        """
        undone = {name_in(e["identity"]) for e in self.entries.values() if not e["done"]}
        done = self.inputs() - undone
        return [stem for stem, name in self.obsolete.items() if name in done or not undone]
