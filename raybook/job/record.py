"""The job record: which files of an output folder are raybook's, and which shards are finished."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, Self, TypedDict

from raybook.job.provenance import UNRECORDED, Provenance, provenance_of_old_record
from raybook.job.shards import name_in, output_name, rejects_name
from raybook.storage.renaming import backup_path

# Version 2 divides text files too, which a reader of version 1 would parse whole for each part.
# Version 3 lets the shards of a folder differ in their model and rules.
FORMAT_VERSION = 3

Sizes = Mapping[str, int]  # a listing of the output folder


class Completion(TypedDict):
    size: int  # of the output file
    tally: dict[str, float]
    notices: NotRequired[list[dict[str, Any]]]
    id_sample: NotRequired[str]  # see IdSample
    made_by: NotRequired[int]  # an index into the record's `made_by`; 0 if it is missing


class Entry(TypedDict):
    identity: str
    parts: int
    done: Completion | None


@dataclass(frozen=True)
class JobRecord:
    """Shards are known by their stems. One that is not done may still have an earlier output."""

    source: str = ""
    settings: dict[str, Any] | None = None  # all that shaped the last run, but for the input
    made_by: tuple[Provenance, ...] = ()  # the last is that of the last run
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
        if "made_by" in stored:
            made_by = tuple(
                Provenance(*map(it.get, Provenance._fields)) for it in stored["made_by"]
            )
        else:
            version = next(iter(stored.get("raybook_versions", ())), UNRECORDED)
            made_by = (provenance_of_old_record(version, stored["recipe"]),)
        return cls(stored["input"], stored["recipe"], made_by, entries, obsolete)

    def to_json(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "raybook_versions": self.versions(),
            "made_by": [provenance._asdict() for provenance in self.made_by],
            "input": self.source,
            "recipe": self.settings,
            "shards": self.entries,
            "obsolete": self.obsolete,
        }

    def shard_counts(self) -> dict[Provenance, int]:
        """How many of the finished shards each provenance has, the earliest first."""
        done = (entry["done"] for entry in self.entries.values())
        counts = Counter(completion.get("made_by", 0) for completion in done if completion)
        totals: Counter[Provenance] = Counter()
        for index in sorted(counts):
            totals[self.made_by[index]] += counts[index]
        return totals

    def versions(self) -> list[str]:
        """The versions of raybook that have written the finished shards."""
        return list(dict.fromkeys(made.raybook_version for made in self.shard_counts()))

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
        names = (output_name(stem) for stem in self.owned() if stem not in empty)
        return any(name in sizes or backup_path(name) in sizes for name in names)

    def replaced(self) -> list[str]:
        """The obsolete shards that can go: their input is wholly done, or else the whole job is.

        An input that is gone may have been renamed, so any shard could be its replacement.
        """
        undone = {name_in(e["identity"]) for e in self.entries.values() if not e["done"]}
        done = self.inputs() - undone
        return [stem for stem, name in self.obsolete.items() if name in done or not undone]
